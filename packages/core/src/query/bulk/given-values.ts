import { QueryError } from '../../errors/errors';
import type { EntityType, Navigation, OwnedValue, Property } from '../../model/entity-model';
import { isUnset, readPath } from '../../tracking/members';
import type { Stored } from '../../values/value-type';
import type { Bound } from '../binding/bound';
import { findHeld, noSuchMember } from '../binding/members';

const NULL: Bound = { kind: 'constant', value: null };
/** The null of a property whose owned value is null, which even a required one may take. */
const ABSENT: Bound = { ...NULL };

/**
 * What an object of new values says about each property, through owned values and references. It skips
 * `undefined`. A `whole` entity may also hold unmapped members, and navigations as its initializers left them.
 */
export function givenValues(type: EntityType, values: Bound, whole: boolean = false): Map<Property, Bound> {
  const given = new Map<Property, Bound>();
  const navigations = new Map<Navigation, Bound>();
  const visit = (owner: OwnedValue | undefined, holder: Bound): void => {
    for (const [name, value] of membersOf(holder, [type.name, ...(owner?.path ?? [])].join('.'))) {
      if (isConstant(value, undefined) || (whole && (owner ?? type).ignoredMembers.has(name))) continue;
      const held = findHeld(type, owner, name);
      const navigation = owner ? undefined : type.navigations.find((candidate) => candidate.name === name);
      if (navigation) navigations.set(navigation, value);
      else if (!held) throw noSuchMember(type, owner, name);
      else if ('codec' in held) given.set(held, value);
      else if (!isConstant(value, null)) visit(held, value);
      else if (held.nullable) for (const property of held.properties) given.set(property, ABSENT);
      else throw required(`${type.name}.${held.path.join('.')}`);
    }
  };
  visit(undefined, values);
  for (const [navigation, value] of navigations) {
    const { kind, relationship } = navigation;
    const saidElsewhere =
      kind !== 'principal' || relationship.foreignKey.every((property) => given.has(property));
    if (!(whole && saidElsewhere && isEmpty(value))) setForeignKey(given, navigation, value);
  }
  return given;
}

function isEmpty(bound: Bound): boolean {
  return (
    bound.kind === 'constant' &&
    (bound.value === null || (Array.isArray(bound.value) && bound.value.length === 0))
  );
}

/** As in a save, a reference overrides a foreign key that is unset, and must agree with one that is not. */
function setForeignKey(given: Map<Property, Bound>, navigation: Navigation, value: Bound): void {
  const { declaringType: type, name } = navigation;
  for (const [property, part] of foreignKeyOf(navigation, value)) {
    const own = given.get(property) ?? NULL;
    const agrees =
      own.kind === 'constant' &&
      (isUnset(own.value) || storedValue(type, property, own) === storedValue(type, property, part));
    if (!agrees)
      throw new QueryError(
        'invalidValue',
        `${type.name}.${name} and ${property.name} disagree. Give only one of them.`,
      );
    given.set(property, part);
  }
}

function isConstant(bound: Bound, value: unknown): boolean {
  return bound.kind === 'constant' && bound.value === value;
}

function membersOf(holder: Bound, subject: string): Iterable<readonly [string, Bound]> {
  if (holder.kind === 'shape' && !holder.array) return holder.fields;
  if (holder.kind === 'constant' && Object.prototype.toString.call(holder.value) === '[object Object]') {
    return Object.entries(holder.value as object).map(([name, value]: [string, unknown]) => [
      name,
      { kind: 'constant', value },
    ]);
  }
  throw new QueryError('invalidValue', `The values for ${subject} must be an object.`);
}

function foreignKeyOf(
  { kind, name, declaringType, relationship, target }: Navigation,
  given: Bound,
): [Property, Bound][] {
  const member = `${declaringType.name}.${name}`;
  const value = given.kind === 'constant' ? given.value : undefined;
  if (kind !== 'principal') {
    throw new QueryError(
      'invalidValue',
      `${member} is stored in other rows, which a bulk write does not reach. Use saveChanges().`,
    );
  }
  const { foreignKey, principalKey, clearable } = relationship;
  if (value === null && clearable.length === 0) throw required(member);
  if (value === null) return clearable.map((property) => [property, NULL]);
  const parts =
    target.entityClass && value instanceof target.entityClass
      ? principalKey.map(({ path }) => readPath(value, path))
      : [undefined];
  if (parts.includes(undefined)) {
    throw new QueryError(
      'invalidValue',
      `${member} takes a stored ${target.name}, such as db.ref() gives, or null.`,
    );
  }
  return foreignKey.map((property, part) => [property, { kind: 'constant', value: parts[part] }]);
}

export function storedValue(type: EntityType, property: Property, given: Bound): Stored {
  const member = `${type.name}.${property.name}`;
  const value = given.kind === 'constant' ? given.value : undefined;
  if (value === null && !property.nullable && given !== ABSENT) throw required(member);
  if (value === null) return null;
  const problem = property.codec.problem(value);
  if (problem) throw new QueryError('invalidValue', `${member} ${problem}.`);
  return property.codec.write(value);
}

function required(member: string): QueryError {
  return new QueryError('nullValue', `${member} is required, so it cannot be set to null.`);
}

/** Why a write may not change a property, as the end of a sentence. */
export function whyFixed(type: EntityType, property: Property): string | undefined {
  if (type.key.includes(property)) return 'is part of the key';
  if (property.concurrency === 'version') return 'is the row version, which every write increments';
  if (property.generated === 'computed' || property.generated === 'identity')
    return 'is made by the database';
  const marks = ({ fragments }: EntityType): boolean =>
    fragments.some(({ discriminator }) => discriminator?.property === property);
  return type.concreteTypes.some(marks) ? 'is the discriminator, which the class decides' : undefined;
}
