import type { DraftModel, DraftType } from '../draft';

const SHORTEST_SAFE_NAME = 4;

/**
 * A type's name, for a use that ends up in the database. A minifier's name would rename a table or change
 * stored data from one build to the next, so it is refused.
 */
export function lastingName(model: DraftModel, type: DraftType, use: string, remedy: string): string {
  if (type.setName !== undefined) return type.setName;
  if (type.entityClass && looksMinified(type.entityClass)) {
    model.problems.report(
      'minifiedName',
      type,
      `has a name that looks minified, so it cannot name ${use}. ${remedy}, or have the bundler keep class names.`,
    );
  }
  return type.name;
}

function looksMinified(named: { readonly name: string }): boolean {
  const { name } = named;
  if (name.length >= SHORTEST_SAFE_NAME) return false;
  if (!/^\p{Lu}[\p{L}\p{N}]*$/u.test(name)) return true;
  // A short name such as Tag is the author's own when the code keeps its layout, or restores the name itself.
  const code = Function.prototype.toString.call(named);
  return (
    name.length < 3 && /^class[^{]*\S\{/.test(code) && !code.includes('\n') && !code.includes(`"${name}"`)
  );
}
