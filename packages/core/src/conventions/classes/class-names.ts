import type { Class } from '../../annotations/options';
import type { DraftModel, DraftType } from '../draft';

const SHORTEST_SAFE_NAME = 4;

/** A minifier that renamed this class also renamed the user's classes in the same bundle. */
class BundleWitness {}

/**
 * A type's name, for a use that ends up in the database. A name that a bundler made up would rename a table
 * or change stored data from one build to the next, so it is refused.
 */
export function lastingName(model: DraftModel, type: DraftType, use: string, remedy: string): string {
  const { setName, entityClass } = type;
  if (setName !== undefined) return setName;
  if (!entityClass || model.catalog.reflectionOf(entityClass)) return type.name;
  const doubt = looksMinified(entityClass)
    ? 'minified'
    : looksNumbered(model, entityClass) && 'numbered by a bundler, to tell it from another class';
  if (doubt) {
    model.problems.report(
      'minifiedName',
      type,
      `has a name that looks ${doubt}, so it cannot name ${use}. ` +
        `${remedy}, use keyweave reflect, or have the bundler keep class names.`,
    );
  }
  return type.name;
}

function looksMinified(named: Class): boolean {
  const { name } = named;
  if (name.length >= SHORTEST_SAFE_NAME) return false;
  if (!/^\p{Lu}[\p{L}\p{N}]*$/u.test(name) || BundleWitness.name.length < SHORTEST_SAFE_NAME) return true;
  // A short name such as Tag is the author's own when the code keeps its layout, or restores the name itself.
  const code = codeOf(named);
  return name.length < 3 && /^class[^{]*\S\{/.test(code) && !code.includes('\n') && !restoresName(named);
}

/** Of two classes called Item, Rollup calls one `Item$1`, and esbuild writes `var Item2 = class {`. */
function looksNumbered({ typeNames }: DraftModel, named: Class): boolean {
  const [, stem, dollar] = /^(.*?)(\$?)\d+$/.exec(named.name) ?? [];
  if (stem === undefined || dollar) return stem !== undefined;
  if (!isUnnamed(named) || restoresName(named)) return false;
  // A series that the author generates starts before 2.
  return /\D[2-9]$/.test(named.name) && typeNames.has(stem) && !typeNames.has(`${stem}1`);
}

function isUnnamed(named: Class): boolean {
  return /^class\s*(\{|extends\b)/.test(codeOf(named));
}

function restoresName(named: Class): boolean {
  return codeOf(named).includes(`"${named.name}"`);
}

function codeOf(named: Class): string {
  return Function.prototype.toString.call(named);
}
