import type { EntityType, OwnedValue, Property } from '../../model/entity-model';
import { cached } from '../../values/collections';
import { uuidV7 } from '../../values/uuid';
import type { Stored } from '../../values/value-type';
import { generate } from '../generate';
import { isSame, isUnset, readPath } from '../members';
import { mapperOf } from '../object-mapper';
import { type Snapshot, withValue } from '../snapshot';
import { type Cell, PendingValue } from './cell';
import type { Change } from './change';
import { profileOf, type PropertyProfile } from './type-profile';

/** The hidden foreign keys that clones took from their originals, by property index. */
export const hiddenValues = new WeakMap<object, unknown[]>();

/** Fills a new entity's cells. An unset foreign key stays `undefined`, for its navigation to decide. */
export function captureNew(change: Change): void {
  const { type, entity } = change;
  const { properties, hasHidden } = profileOf(type);
  const cloned = entity && hasHidden ? hiddenValues.get(entity) : undefined;
  const compiled = entity && !cloned ? compiledCaptureOf(type) : undefined;
  change.after = compiled
    ? compiled(change, entity as object)
    : properties.map((profile) => newCell(change, profile, heldValue(change, profile.property)));
  if (entity) checkShape(change, entity);
}

/** Straight-line code takes each ordinary, valid value with its own codec inlined. The rest go to `newCell`. */
const compiledCaptureOf = cached((type: EntityType) => {
  const { properties: profiles } = profileOf(type);
  const cells = profiles.map(({ property, fixed }) => {
    const { hidden, owner, path, index, generated, codec } = property;
    const value = hidden
      ? 'undefined'
      : owner
        ? `readPath(entity, profiles[${index}].property.path)`
        : `entity[${JSON.stringify(path[0])}]`;
    const general = (held: string): string => `newCell(change, profiles[${index}], ${held})`;
    if (hidden || fixed !== undefined || generated === 'computed') return general(value);
    const stored = codec.plain ? 'value' : `codec${index}.write(value)`;
    return `(value = ${value}) && codec${index}.problem(value) === undefined ? ${stored} : ${general('value')}`;
  });
  const codecs = Object.fromEntries(type.properties.map(({ index, codec }) => [`codec${index}`, codec]));
  return generate<(change: Change, entity: object) => Cell[]>(
    { profiles, newCell, readPath, ...codecs },
    `return (change, entity) => { let value; return [${cells.join(', ')}]; };`,
  );
});

/** What a new entity's object holds for a property. */
export function heldValue({ entity }: Change, { hidden, index, path }: Property): unknown {
  return entity && (hidden ? hiddenValues.get(entity)?.[index] : readPath(entity, path));
}

function newCell(change: Change, profile: PropertyProfile, value: unknown): Cell {
  const { property, table, column, fixed } = profile;
  if (fixed !== undefined) return fixed;
  if (property.generated === 'computed') return undefined;
  if (isUnset(value)) {
    if (property.generated === 'identity' && table && column) return new PendingValue(table, column);
    if (property.generated === 'uuid') return uuidV7();
    if (property.concurrency === 'version') return property.codec.type.kind === 'bigint' ? 1n : 1;
    if (profile.inForeignKey) return undefined;
  }
  return cellOf(change, profile, value);
}

/** The cell that a new entity's own value, or the lack of one, gives. */
export function ownCell(change: Change, profile: PropertyProfile): Cell {
  return cellOf(change, profile, heldValue(change, profile.property));
}

function cellOf(change: Change, profile: PropertyProfile, value: unknown): Cell {
  const { property, table, column, identifying } = profile;
  if (value !== undefined) return checked(change, property, value);
  if (isAbsent(change.entity, property.owner)) return null;
  if (property.default !== undefined) return property.default;
  if (!table || column?.defaultSql === undefined) return null;
  return identifying ? new PendingValue(table, column) : undefined;
}

/** Records how a stored entity differs from its snapshot. */
export function captureStored(change: Change, entity: object): void {
  const values = (change.values = mapperOf(change.type).read(entity));
  let expectedVersion: [number, Stored] | undefined;
  for (const { property, fixed } of profileOf(change.type).properties) {
    const { index } = property;
    if (property.hidden || fixed !== undefined || isSame(property, values[index], change.before[index]))
      continue;
    if (property.generated === 'computed') {
      change.report('computedValue', property.name, 'is computed by the database. Do not assign it.');
    } else if (property.concurrency !== 'version') {
      change.set(index, checked(change, property, values[index] ?? null));
    } else if (values[index] !== undefined) {
      const version = checked(change, property, values[index]);
      if (version !== undefined) expectedVersion = [index, version];
    }
  }
  // A version that a client sent back is the one that the row must still have.
  if (expectedVersion) {
    // Another one than was read is a conflict, also where only the entity's collections changed.
    if (change.before[expectedVersion[0]] !== undefined) change.touched = true;
    change.set(...expectedVersion);
    change.before = withValue(change.before, ...expectedVersion);
  }
  checkShape(change, entity);
}

/** What an object that was not read here says about its row. A value that does not fit is unknown. */
export function snapshotOf(type: EntityType, entity: object): Snapshot {
  return mapperOf(type)
    .read(entity)
    .map((value, index) => {
      const { codec } = type.properties[index];
      if (value === undefined || value === null) return value;
      return codec.problem(value) === undefined ? codec.write(value) : undefined;
    });
}

export function isAbsent(entity: object | undefined, owned: OwnedValue | undefined): boolean {
  if (!owned || !entity) return false;
  const value = readPath(entity, owned.path);
  return value === undefined || value === null;
}

function checked(change: Change, property: Property, value: unknown): Stored | undefined {
  if (value === null) return null;
  const problem = property.codec.problem(value);
  if (problem === undefined) return property.codec.write(value);
  change.report('invalidValue', property.name, `${problem}.`);
  return undefined;
}

function checkShape(change: Change, entity: object): void {
  const { type } = change;
  for (const owned of type.ownedValues) {
    const value = readPath(entity, owned.path);
    if (value === undefined || value === null) {
      const unread = value === undefined && change.entry?.unread;
      if (owned.nullable || unread || isAbsent(entity, owned.owner)) continue;
      change.report('required', owned.name, 'is required. Give it a value, or declare it nullable.');
    } else if (typeof value !== 'object' || Array.isArray(value)) {
      change.report('invalidValue', owned.name, 'must be an object.');
    }
  }
  for (const name of strangersOn(type, entity)) {
    change.report(
      'unknownProperty',
      name,
      'is set but is not in the model, so its value would be lost. Declare it with @Column() or @NotMapped().',
    );
  }
}

/** An instance of a `@NotMapped()` subclass may hold whatever it likes. */
export function strangersOn(type: EntityType, entity: object): readonly string[] {
  const strangers = mapperOf(type).strangers(entity);
  if (strangers.length === 0 || !type.entityClass) return strangers;
  return entity instanceof type.entityClass && entity.constructor !== type.entityClass ? [] : strangers;
}
