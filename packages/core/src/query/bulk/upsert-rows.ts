import { QueryError } from '../../errors/errors';
import type { EntityType, Property } from '../../model/entity-model';
import { hiddenValues } from '../../tracking/changes/capture';
import { classOf, typeWithin } from '../../tracking/entity-class';
import { Entry } from '../../tracking/entry';
import { Journal } from '../../tracking/journal';
import { assignProperties, fromStored, isUnset } from '../../tracking/members';
import type { Snapshot } from '../../tracking/snapshot';
import type { Tracker } from '../../tracking/tracker';
import { keyToken, type KeyToken } from '../../values/key-token';
import type { Stored } from '../../values/value-type';
import { placesOf } from '../binding/layout';
import { quoted } from '../limits';
import type { QueryScope } from '../query-host';
import { givenValues, storedValue, whyFixed } from './given-values';

export interface UpsertOptions {
  readonly on?: unknown;
  readonly update?: unknown;
}

export interface UpsertRow {
  readonly type: EntityType;
  readonly values: ReadonlyMap<Property, Stored>;
  /** Its values of `on`. Absent when one is null or yet to be generated, so that it can only be new. */
  readonly match: Stored[] | undefined;
  /** Those of its values that an existing row takes. */
  readonly updates: ReadonlyMap<Property, Stored>;
}

/** The properties that an option names, where a reference stands for its foreign key and an owned value for its members. */
function propertiesNamed(type: EntityType, option: string, names: unknown): Property[] {
  return (Array.isArray(names) ? (names as unknown[]) : [names]).flatMap((name) => {
    const found = type.concreteTypes.flatMap(({ properties, navigations }) => [
      ...properties.filter(({ name: own, path }) => own === name || path[0] === name),
      ...navigations.flatMap((each) =>
        each.name === name && each.kind === 'principal' ? each.relationship.foreignKey : [],
      ),
    ]);
    if (found.length > 0) return [...new Set(found)];
    throw new QueryError(
      'unknownMember',
      `The option '${option}' of upsert() names ${quoted(String(name))}, which is no property of ${type.name}.`,
    );
  });
}

export function conflictKey(type: EntityType, { on }: UpsertOptions): readonly Property[] {
  const properties = on === undefined ? type.key : [...new Set(propertiesNamed(type, 'on', on))];
  if (properties.length > 0 && type.concreteTypes.every((concrete) => isUnique(concrete, properties)))
    return properties;
  const names = properties.map(({ name }) => name).join(', ');
  throw new QueryError(
    'invalidArgument',
    `upsert() matches rows on a unique key, and (${names}) is none of ${type.name}. Give it @Index({ unique: true }).`,
  );
}

function isUnique(type: EntityType, properties: readonly Property[]): boolean {
  if (!properties.every((property) => type.properties.includes(property))) return false;
  const places = placesOf(type);
  return type.fragments.some(({ table, keyColumns }) => {
    const names = properties.map((property) => {
      const { column } = places[property.index];
      return (keyColumns[type.key.indexOf(property)] ?? (table.columns.includes(column) ? column : undefined))
        ?.name;
    });
    const keys = [
      table.primaryKey,
      ...table.alternateKeys,
      ...table.indexes.filter(({ unique, where }) => unique && !where),
    ];
    return keys.some(
      (key) => key?.columns.length === names.length && key.columns.every((name) => names.includes(name)),
    );
  });
}

export function upsertRows(
  { model }: QueryScope,
  base: EntityType,
  given: readonly unknown[],
  on: readonly Property[],
  { update }: UpsertOptions,
): UpsertRow[] {
  const chosen = update === undefined ? undefined : new Set(propertiesNamed(base, 'update', update));
  const matches = new Set<KeyToken>();
  return Array.from(given, (row, index) => {
    const subject = `The row at index ${index} of an upsert of ${base.name}`;
    const literal = typeof row === 'object' && row !== null && !classOf(row);
    const type =
      literal && base.fragments.length > 0
        ? base
        : typeof row === 'object' && row !== null && typeWithin(model, base, row);
    if (!type)
      throw new QueryError('invalidValue', `${subject} must be an instance of one of its mapped classes.`);

    const values = new Map<Property, Stored>();
    for (const [property, value] of givenValues(type, { kind: 'constant', value: row }, true)) {
      const unset = property.generated && value.kind === 'constant' && isUnset(value.value);
      if (unset || property.generated === 'computed' || property.concurrency === 'version') continue;
      values.set(property, storedValue(type, property, value));
    }
    const missing = on.find((property) => !values.has(property) && !property.generated);
    if (missing)
      throw new QueryError('undefinedValue', `${subject} has no ${missing.name} to be matched on.`);
    const parts = on.map((property) => values.get(property) ?? null);
    const match = parts.includes(null) ? undefined : parts;
    if (match && matches.size === matches.add(keyToken(match)).size) {
      throw new QueryError(
        'repeatedKey',
        `${subject} has the same (${on.map(({ name }) => name).join(', ')}) as an earlier one. Give each key once.`,
      );
    }
    const updates = [...values].filter(
      ([property]) => !on.includes(property) && !whyFixed(type, property) && (chosen?.has(property) ?? true),
    );
    return { type, values, match, updates: new Map(updates) };
  });
}

/** Adds a new entity with the row's values, and the class's initial ones for the rest. The caller's object is left alone. */
export function addAsNew(tracker: Tracker, { type, values }: UpsertRow): Entry {
  const entity = type.create();
  const snapshot: Snapshot = [];
  const hidden: unknown[] = [];
  for (const [property, value] of values) {
    snapshot[property.index] = value;
    if (property.hidden) hidden[property.index] = fromStored(property, value);
  }
  assignProperties(type, entity, snapshot, (property) => values.has(property));
  if (hidden.length > 0) hiddenValues.set(entity, hidden);
  const entry = new Entry(type, entity, 'added', []);
  tracker.track(entry, Journal.none);
  return entry;
}
