import type { DraftModel, DraftProperty, DraftType } from '../draft';
import { isKeyPart, isNullable, isView, keyOf, propertiesOf, wholeTypes } from '../draft-types';
import { listNames } from '../problems';
import { INTEGER_KINDS } from './value-types';

/** A single integer or uuid key is generated, unless it comes from a principal or a default. */
export function generateKeys(model: DraftModel): void {
  for (const type of wholeTypes(model)) {
    const [key, ...others] = type.key ?? [];
    if (!key || others.length > 0 || isView(type) || !canBeGenerated(key) || hasDefault(key)) continue;
    const isForeignKey = type.foreignKeys.some(
      ({ foreignKey }) => foreignKey.length === 1 && foreignKey[0] === key,
    );
    if (!isForeignKey && isOwnOrigin(key)) key.settings.suggest('generated', 'identity', 'keyGeneration');
  }
}

function canBeGenerated({ codec, settings }: DraftProperty): boolean {
  if (!codec || codec.type.array || codec.type.values || settings.get('converter')) return false;
  return codec.type.kind === 'uuid' || INTEGER_KINDS.includes(codec.type.kind);
}

function hasDefault({ settings }: DraftProperty): boolean {
  return settings.get('default') !== undefined || settings.get('defaultSql') !== undefined;
}

/** A key that only follows foreign keys leading back to itself is still where its value starts. */
function isOwnOrigin(property: DraftProperty): boolean {
  const reached = new Set(property.follows);
  for (const followed of reached) {
    if (followed.follows.length === 0) return false;
    for (const next of followed.follows) reached.add(next);
  }
  return reached.size === 0 || reached.has(property);
}

/** Checks who makes each value, and works out the stored form of defaults. */
export function checkProperties(model: DraftModel): void {
  for (const type of wholeTypes(model)) {
    for (const property of type.properties.values()) {
      if (!property.codec) continue;
      if (property.settings.get('computedSql') !== undefined)
        property.settings.suggest('generated', 'computed', 'computedSql');
      const fault =
        keyFault(property) ?? generationFault(property) ?? tokenFault(property) ?? settleDefault(property);
      if (fault) model.problems.report('invalidProperty', property, fault);
    }
    checkOneVersion(model, type);
    checkOwnedValues(model, type);
  }
}

function keyFault(property: DraftProperty): string | undefined {
  const { settings, codec, follows } = property;
  if (!isKeyPart(property)) {
    return settings.get('order') !== undefined && follows.length === 0
      ? "is in no key or foreign key, so 'order' has nothing to rank. Remove it, or add @Key()."
      : undefined;
  }
  if (isNullable(property)) return 'is part of the key, so it cannot be nullable.';
  if (codec?.type.kind === 'json' || codec?.type.array)
    return 'is JSON or a list, so it cannot be part of the key.';
  if (settings.get('generated') === 'computed')
    return "is part of the key, so it cannot be computed. Use 'identity' or defaultSql.";
  return settings.get('concurrency') === 'version'
    ? 'is part of the key, so it cannot be a row version.'
    : undefined;
}

function generationFault(property: DraftProperty): string | undefined {
  const { settings, follows, owner } = property;
  const generated = settings.get('generated');
  const makers = (['default', 'defaultSql', 'computedSql'] as const).filter(
    (name) => settings.get(name) !== undefined,
  );
  if (makers.length > 1) return `has both ${makers.join(' and ')}. Keep one.`;
  if (generated === 'computed' && makers[0] === 'default')
    return 'is computed, so it is never written. Use defaultSql in place of default.';
  if (generated === 'computed' && follows.length > 0)
    return 'is a foreign key, which a save must write, so it cannot be computed.';
  if (generated === 'none' && makers[0] === 'computedSql')
    return "has computedSql, so it cannot be @DatabaseGenerated('none').";
  if (generated !== 'identity') return undefined;
  if (!canBeGenerated(property))
    return 'can be an identity only as a plain integer or uuid. Change its type.';
  if (makers.length > 0) return `is an identity, so it cannot have ${makers[0]} too.`;
  if (isNullable(property) || owner)
    return 'is an identity, so it can be neither nullable nor inside an owned value.';
  return isOwnOrigin(property)
    ? undefined
    : "is a foreign key, so its value is its principal's and cannot be generated.";
}

function tokenFault(property: DraftProperty): string | undefined {
  const { settings, codec, owner, follows } = property;
  if (settings.get('concurrency') === 'check' && (codec?.type.kind === 'json' || codec?.type.array)) {
    return 'is JSON or a list, which databases cannot compare alike. Guard the entity with a @RowVersion().';
  }
  if (settings.get('concurrency') !== 'version') return undefined;
  const counts = canBeGenerated(property) && codec?.type.kind !== 'uuid';
  const free = !owner && follows.length === 0 && (settings.get('generated') ?? 'none') === 'none';
  return counts && free && !isNullable(property)
    ? undefined
    : 'is a row version, so it must be a required integer of the entity itself that nothing else sets. For another kind of token, use @ConcurrencyCheck().';
}

function settleDefault(property: DraftProperty): string | undefined {
  const { settings, codec } = property;
  const value = settings.get('default');
  if (value === undefined || !codec) return undefined;
  if (value === null) return isNullable(property) ? undefined : 'has a default of null, but is not nullable.';
  const problem = codec.problem(value);
  if (problem)
    return `has a default that ${problem}. For a value that the database works out, use defaultSql.`;
  property.default = codec.write(value);
  return undefined;
}

function checkOneVersion({ problems }: DraftModel, type: DraftType): void {
  const versions = propertiesOf(type).filter(isVersion);
  if (versions.length > 1 && versions.at(-1)?.declaringType === type) {
    problems.report('invalidProperty', type, `has several row versions ${listNames(versions)}. Keep one.`);
  }
  if (versions.length > 0 && type.root.key && keyOf(type).length === 0) {
    problems.report(
      'invalidProperty',
      versions[0],
      'is a row version of a view with no key. Remove @RowVersion().',
    );
  }
}

export function isVersion({ settings }: DraftProperty): boolean {
  return settings.get('concurrency') === 'version';
}

function checkOwnedValues({ problems }: DraftModel, type: DraftType): void {
  for (const owned of type.ownedValues.values()) {
    if (!owned.nullable || owned.properties.some((property) => isRequiredWithin(property, owned))) continue;
    problems.report(
      'ambiguousAbsence',
      owned,
      'is nullable and so are all its members, so an absent value could not be told from one that holds only nulls. ' +
        'Make a member required, make the value itself required, or store it with json: true.',
    );
  }
}

/** Whether the property has a value whenever the given owned value, or else its entity, is there. */
export function isRequiredWithin(property: DraftProperty, within?: DraftProperty['owner']): boolean {
  for (let owner = property.owner; owner && owner !== within; owner = owner.owner)
    if (owner.nullable) return false;
  return !isNullable(property);
}
