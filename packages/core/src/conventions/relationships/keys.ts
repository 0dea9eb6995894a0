import type { DraftModel, DraftNavigation, DraftProperty, DraftType } from '../draft';
import { addHiddenProperty, findNavigation, isView } from '../draft-types';
import { append } from '../../values/collections';
import { complete, distinct } from '../lists';
import { keyNames, looseName } from '../naming';
import { listNames } from '../problems';
import type { MemberSettings } from '../setting-types';
import { Settings } from '../settings';
import { givenName } from '../tables/draft-table';
import { foreignKeyFor, principalKeyOf } from './foreign-keys';
import { ranked } from './ranking';

type KeyPart = DraftProperty | DraftNavigation;

/** With no `@Key()`, the key is `id`, or else `<class>Id`, in any letter case. */
export function findKeysByName(model: DraftModel): void {
  for (const type of model.types) {
    if (type.kind !== 'entity' || type.base || type.settings.get('keyless') || declaredParts(type).length > 0)
      continue;
    const scalars = [...type.properties.values()].filter((property) => !property.owner && !property.document);
    for (const wanted of keyNames(type.name)) {
      const found = scalars.filter((property) => looseName(property.name) === wanted);
      if (found.length === 1) type.settings.suggest('keyParts', [found[0].name], 'keyByName');
      if (found.length > 0) break;
    }
  }
}

/** Turns each key's parts into properties. A key that holds a reference waits for its principal's key. */
export function settleKeys(model: DraftModel): void {
  const partsOf = new Map<DraftType, readonly KeyPart[]>();
  for (const type of model.types) {
    if (type.kind === 'ownedList') type.key = [addListKey(type)];
    const parts = type.kind === 'entity' ? keyPartsOf(model, type) : undefined;
    if (parts) partsOf.set(type, parts);
  }

  const awaited = new Map<DraftType, Set<DraftType>>();
  const waiting = new Map<DraftType, DraftType[]>();
  const ready: DraftType[] = [];
  for (const [type, parts] of partsOf) {
    const principals = new Set(
      parts.filter(isReference).flatMap((end) => (needsKeyOfTarget(end) ? [end.target.root] : [])),
    );
    for (const principal of principals) {
      if (partsOf.has(principal)) append(waiting, principal, type);
      else principals.delete(principal);
    }
    if (principals.size === 0) ready.push(type);
    else awaited.set(type, principals);
  }
  for (const type of ready) {
    const properties = complete((partsOf.get(type) ?? []).map((part) => propertiesOfPart(model, part)));
    type.key = properties && distinct(properties.flat());
    for (const next of waiting.get(type) ?? []) {
      awaited.get(next)?.delete(type);
      if (awaited.get(next)?.size === 0 && awaited.delete(next)) ready.push(next);
    }
  }
  for (const end of [...partsOf.values()].flat().filter(isReference)) end.refused = !end.keyForeignKey;
  for (const [type, principals] of awaited) {
    model.problems.report(
      'circularKey',
      type,
      `has a key that holds a reference to ${listNames([...principals])}, which never leads to a key of plain values. ` +
        'Give one of these classes a key of its own.',
    );
  }
}

function isReference(part: KeyPart): part is DraftNavigation {
  return 'target' in part;
}

function needsKeyOfTarget({ settings, target }: DraftNavigation): boolean {
  return settings.get('principalKey')?.some((name) => findNavigation(target, name)) ?? true;
}

function declaredParts(type: DraftType): KeyPart[] {
  return (type.declaration?.members ?? []).flatMap(({ name }) => {
    const part = type.properties.get(name) ?? type.navigations.get(name);
    return part?.settings.get('key') && !(isReference(part) && part.narrows) ? [part] : [];
  });
}

function keyPartsOf(model: DraftModel, type: DraftType): readonly KeyPart[] | undefined {
  const { problems } = model;
  const declared = declaredParts(type);
  const listed = type.settings.setting('keyParts');
  if (type.base) {
    if (declared.length === 0 && !type.settings.isStated('keyParts')) return undefined;
    return problems.report(
      'keyOnSubtype',
      type,
      `declares a key, but shares that of ${type.root.name}. Move it there, or use @Inheritance('none').`,
    );
  }
  const outranked = declared.some((part) => (part.settings.setting('key')?.rank ?? 0) > (listed?.rank ?? -1));
  const parts =
    listed && !outranked
      ? listedParts(model, type, listed.value ?? [])
      : ranked(model, type, 'key', declared);
  if (!parts) return undefined;
  if (parts.length > 0 && type.settings.get('keyless')) {
    return problems.report(
      'conflictingSettings',
      type,
      'is a keyless view, but declares a key. Keep one of the two.',
    );
  }
  // A member that could not be mapped has been reported, and may have been meant as the key.
  const lostKey = type.declaration?.members.some(
    ({ name, settings }) => settings.get('key') && type.ignored.has(name),
  );
  if (lostKey) return undefined;
  if (parts.length === 0 && !isView(type)) {
    return problems.report(
      'missingKey',
      type,
      `has no key. Name a property id or ${type.name[0].toLowerCase()}${type.name.slice(1)}Id, or mark one with @Key(). ` +
        'If the class is only a base or an owned value, leave it out of entities, and configure it with model.shape().',
    );
  }
  nameKeyConstraint(model, type, parts);
  return parts;
}

function listedParts(model: DraftModel, type: DraftType, names: readonly string[]): KeyPart[] | undefined {
  return complete(
    names.map((name) => {
      const part = type.properties.get(name) ?? type.navigations.get(name);
      if (part && !(isReference(part) ? part.many : part.owner)) return part;
      return model.problems.report(
        'unknownMember',
        type,
        `has '${name}' in its key, which is no scalar or reference of it.`,
      );
    }),
  );
}

function nameKeyConstraint({ problems }: DraftModel, type: DraftType, parts: readonly KeyPart[]): void {
  const given = parts.flatMap((part) => part.settings.setting('keyConstraint') ?? []);
  const highest = given.filter(({ rank }) => given.every((other) => other.rank <= rank));
  if (distinct(highest.map(({ value }) => value)).length > 1) {
    problems.report('conflictingSettings', type, 'names its key constraint in several ways. Keep one.');
  }
  type.keyConstraint = givenName(highest.at(0));
}

function propertiesOfPart(model: DraftModel, part: KeyPart): readonly DraftProperty[] | undefined {
  if (!isReference(part)) return [part];
  const principalKey = principalKeyOf(model, part, part.target, part.settings.get('principalKey'));
  const ends = { dependent: part.declaringType, principal: part.target, reference: part };
  part.keyForeignKey = principalKey && foreignKeyFor(model, ends, principalKey);
  return part.keyForeignKey;
}

function addListKey(type: DraftType): DraftProperty {
  const settings = new Settings<MemberSettings>();
  settings.suggest('type', 'long', 'ownedList');
  settings.suggest('generated', 'identity', 'ownedList');
  return addHiddenProperty(type, 'id', settings);
}
