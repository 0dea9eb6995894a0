import type { EntityType, Navigation, OwnedValue, Property } from '../model/entity-model';
import type { Stored } from '../values/value-type';
import type { Snapshot } from './snapshot';

export type Members = Record<string, unknown>;

/** Null for a member of an owned value that is null, and undefined for one of a value that is undefined. */
export function readPath(entity: object, path: readonly string[]): unknown {
  let value: unknown = entity;
  for (const name of path) {
    if (value === undefined || value === null) return value;
    value = (value as Members)[name];
  }
  return value;
}

export function readNavigation(entity: object, navigation: Navigation): unknown {
  return (entity as Members)[navigation.name];
}

/** The object that holds the members of an owned value, made if need be; or the entity itself. */
export function holderOf(entity: object, owner: OwnedValue | undefined): Members {
  if (!owner) return entity as Members;
  return (holderOf(entity, owner.owner)[lastOf(owner.path)] ??= owner.create()) as Members;
}

export function lastOf(path: readonly string[]): string {
  return path[path.length - 1];
}

export function fromStored(property: Property, stored: Stored | undefined): unknown {
  return stored === null || stored === undefined ? stored : property.codec.read(stored);
}

export function isSame(property: Property, value: unknown, stored: Stored | undefined): boolean {
  if (value === undefined) return stored === undefined || stored === null;
  if (stored === null || stored === undefined) return value === stored;
  // A JSON column that holds JSON's own null reads as null too.
  if (value === null) return stored === 'null' && property.codec.type.kind === 'json';
  return property.codec.same(value, stored);
}

/** On a new entity, these values leave a key or a foreign key to the save. */
export function isUnset(value: unknown): boolean {
  return value === undefined || value === null || value === 0 || value === 0n || value === '';
}

/** Sets the chosen properties, and makes or clears the owned values around them. */
export function assignProperties(
  type: EntityType,
  entity: object,
  snapshot: Snapshot,
  chosen: (property: Property) => boolean,
): void {
  const absent = new Set<OwnedValue | undefined>();
  for (const owned of type.ownedValues) {
    if (absent.has(owned.owner)) {
      absent.add(owned);
    } else if (
      owned.properties.every((property) => chosen(property) && isMissing(owned, property, snapshot))
    ) {
      const unknown = owned.properties.some(({ index }) => snapshot[index] === undefined);
      holderOf(entity, owned.owner)[lastOf(owned.path)] = unknown ? undefined : null;
      absent.add(owned);
    }
  }
  for (const property of type.properties) {
    if (property.hidden || absent.has(property.owner) || !chosen(property)) continue;
    holderOf(entity, property.owner)[lastOf(property.path)] = fromStored(property, snapshot[property.index]);
  }
}

function isMissing(owned: OwnedValue, property: Property, snapshot: Snapshot): boolean {
  const stored = snapshot[property.index];
  return stored === undefined || (stored === null && owned.nullable);
}
