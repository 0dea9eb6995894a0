import type { Class } from '../../annotations/options';
import { type Catalog, chainOf } from '../classes/catalog';
import type { DraftModel } from '../draft';
import { isKeyPart } from '../draft-types';
import { keyNames, looseName } from '../naming';
import type { MemberSettings } from '../setting-types';
import type { Settings } from '../settings';
import { type ReflectedMember, REFLECTION } from './reflection';

const ENTITY_TWINS = ['key', 'table', 'view', 'partialOf'];

export function isReflected<T>(settings: Settings<T>, name: keyof T & string): boolean {
  const source = settings.setting(name)?.source;
  return source?.origin === 'convention' && source.name === REFLECTION;
}

/** Says what kind of member the declaration makes, and whether it is nullable, unless an annotation has. */
export function applyDeclaration(
  catalog: Catalog,
  settings: Settings<MemberSettings>,
  { class: target, array, nullable }: ReflectedMember,
): void {
  if (target && (['role', 'type', 'converter'] as const).every((name) => !settings.get(name))) {
    const navigation = array ? 'collection' : 'reference';
    settings.suggest('role', looksLikeEntity(catalog, target) ? navigation : 'owned', REFLECTION);
    settings.suggest('target', target, REFLECTION);
  }
  // Rows cannot tell a null list from an empty one.
  const listsRows = settings.get('role') === 'collection' || (array && settings.get('table') !== undefined);
  if (nullable && !listsRows) settings.suggest('nullable', true, REFLECTION);
}

/** Any other class has no key, and so can only be an owned value. */
function looksLikeEntity(catalog: Catalog, target: Class): boolean {
  const chain = chainOf(target);
  const wanted = keyNames(catalog.nameOf(target));
  return (
    chain.some((link) => catalog.isListed(link)) ||
    chain.some((link) => catalog.layerOf(link).statements.some(({ twin }) => ENTITY_TWINS.includes(twin))) ||
    (catalog.reflectionOf(target)?.members ?? []).some(({ name }) => wanted.includes(looseName(name)))
  );
}

/** Takes back each `| null` that speaks only of the object, and not of its row. */
export function withdrawDeclaredNulls(model: DraftModel): void {
  // These are null until the first save.
  for (const property of model.types.flatMap((type) => [...type.properties.values()])) {
    const { settings } = property;
    const made = settings.get('generated') === 'identity' || settings.get('concurrency') === 'version';
    if (isReflected(settings, 'nullable') && (made || isKeyPart(property))) settings.delete('nullable');
  }
  // A reference is also null when its target is filtered out, so a foreign key that is declared decides.
  for (const { settings, foreignKey } of model.relationships) {
    if (isReflected(settings, 'nullable') && foreignKey.some((part) => !part.hidden || isKeyPart(part)))
      settings.delete('nullable');
  }
}
