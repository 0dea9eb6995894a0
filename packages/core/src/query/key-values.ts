import { QueryError } from '../errors/errors';
import type { EntityType, Property } from '../model/entity-model';
import { readPath } from '../tracking/members';
import type { Stored } from '../values/value-type';
import { requirePresent, storedLike } from './binding/operands';

/** A caller's key in stored form: one value, or an object that holds the parts of a composite key. */
export function keyValues(type: EntityType, key: unknown): Stored[] {
  return partsOf(type, key).map((value, part) => {
    const { codec, name } = type.key[part];
    const problem = codec.problem(value);
    if (problem) throw new QueryError('invalidValue', `The key ${type.name}.${name} ${problem}.`);
    return codec.write(value);
  });
}

/** Nothing for a key of the right type that is too large for its column, which no row can have. */
export function searchedKey(type: EntityType, key: unknown): Stored[] | undefined {
  const values = partsOf(type, key).map((value, part) => {
    const { codec, name } = type.key[part];
    if (codec.problem(value) === undefined) return codec.write(value);
    storedLike({ codec, label: `the key ${type.name}.${name}` }, [value]);
    return null;
  });
  return values.includes(null) ? undefined : values;
}

function partsOf(type: EntityType, key: unknown): unknown[] {
  if (type.key.length === 0)
    throw new QueryError('invalidQuery', `${type.name} has no key. Use where() and first().`);
  if (key === undefined || key === null) requirePresent(key, `The key of ${type.name}`);
  if (type.key.length === 1) return [key];
  if (typeof key !== 'object' || Array.isArray(key)) {
    const names = type.key.map((property) =>
      property.hidden ? (referenceOver(type, property)?.name ?? property.name) : property.name,
    );
    throw new QueryError(
      'invalidValue',
      `${type.name} has a composite key, so give an object: { ${[...new Set(names)].join(', ')} }.`,
    );
  }
  return type.key.map((property) => {
    const value = partIn(type, property, key as object);
    requirePresent(value, `The key ${type.name}.${property.name}`);
    return value;
  });
}

/** A part that is a foreign key may also come under its reference's name, as the principal or as its key. */
function partIn(type: EntityType, property: Property, key: object): unknown {
  const direct = readPath(key, property.path);
  const reference = direct === undefined ? referenceOver(type, property) : undefined;
  if (!reference) return direct;
  const { foreignKey, principal, principalKey } = reference.relationship;
  const given = readPath(key, [reference.name]);
  const { entityClass } = principal.root;
  if (foreignKey.length === 1 && !(entityClass && given instanceof entityClass)) return given;
  return typeof given === 'object' && given !== null
    ? partIn(principal, principalKey[foreignKey.indexOf(property)], given)
    : undefined;
}

function referenceOver(
  { navigations }: EntityType,
  property: Property,
): EntityType['navigations'][number] | undefined {
  return navigations.find(
    ({ kind, relationship }) => kind === 'principal' && relationship.foreignKey.includes(property),
  );
}
