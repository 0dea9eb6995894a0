import {
  describeTable,
  storedToJson,
  tableKey,
  type TableModel,
  type TableName,
  type ValueType,
} from '@keyweave/core/driver';
import type { Model } from '@keyweave/core/internal';
import { readTable, readType } from '../definitions/read-definitions';
import { writeTable, writeTableName, writeType } from '../definitions/write-definitions';
import { compact, compareText } from '../schema/plain-data';
import { nameOf } from '../schema/tables';

type EntityType = Model['entityTypes'][number];
type Fragment = EntityType['fragments'][number];

/** A member of an owned value that is kept as JSON. */
export interface Member {
  readonly name: string;
  readonly key: string;
  readonly type: ValueType;
  readonly nullable: boolean;
  readonly document?: Document;
}

/** An owned value, or a list of them, as JSON. */
export interface Document {
  readonly list: boolean;
  readonly members: readonly Member[];
}

/** Where one property is kept. */
export interface Cell {
  readonly property: string;
  readonly column: string;
  /** Set when the column is a JSON object that several properties share. */
  readonly json?: { readonly key: string; readonly type: ValueType };
  /** Every entity of the class has a value here, though the column may be nullable for other classes. */
  readonly required: boolean;
  readonly document?: Document;
}

/** One property of a foreign key, whether a constraint guards it or not. */
export interface Reference {
  readonly property: string;
  /** The classes whose rows it may name. */
  readonly classes: readonly string[];
  /** Their property whose values it holds. */
  readonly key: string;
}

/** A fragment, by names alone. */
export interface Part {
  readonly table: TableName;
  readonly row: 'required' | 'optional' | 'guest';
  readonly key: readonly string[];
  readonly cells: readonly Cell[];
  /** The value is in its JSON form. */
  readonly discriminator?: { readonly column: string; readonly value: unknown };
  readonly presence?: string;
}

/** Where the entities of exactly one class are kept. */
export interface Layout {
  /** Unique in its snapshot. */
  readonly name: string;
  /** The key's properties, in the order of each part's key columns. */
  readonly key: readonly string[];
  readonly parts: readonly Part[];
  readonly references: readonly Reference[];
}

/** All that is remembered of a model: its tables, and enough of its mapping to carry rows to another. */
export interface Snapshot extends TableModel {
  readonly layouts: readonly Layout[];
}

function isAlwaysThere({ nullable, owner }: EntityType['properties'][number]): boolean {
  for (let value = owner; value; value = value.owner) if (value.nullable) return false;
  return !nullable;
}

function documentOf({ list, members }: NonNullable<EntityType['properties'][number]['document']>): Document {
  return {
    list,
    members: members.map(({ name, jsonKey, codec, nullable, document }) =>
      compact({
        name,
        key: jsonKey,
        type: readType(writeType(codec.type), name),
        nullable,
        document: document && documentOf(document),
      }),
    ),
  };
}

function partOf({ table, row, keyColumns, mappings, discriminator, presence }: Fragment): Part {
  return compact({
    table: nameOf(table),
    row,
    key: keyColumns.map(({ name }) => name),
    cells: mappings.map(({ property, column, jsonKey }) =>
      compact({
        property: property.name,
        column: column.name,
        json:
          jsonKey === undefined
            ? undefined
            : { key: jsonKey, type: readType(writeType(property.codec.type), property.name) },
        required: isAlwaysThere(property),
        document: property.document && documentOf(property.document),
      }),
    ),
    discriminator: discriminator && {
      column: discriminator.column.name,
      value: storedToJson(discriminator.column.type, discriminator.value),
    },
    presence: presence?.name,
  });
}

function referencesOf({ foreignKeys }: EntityType, names: ReadonlyMap<EntityType, string>): Reference[] {
  return foreignKeys.flatMap(({ foreignKey, principal, principalKey }) => {
    const { concreteTypes } = principal.partialOf ?? principal;
    // A view has no layout, and an abstract class may have no subclass yet.
    const classes = (concreteTypes.length > 0 ? concreteTypes : [principal])
      .map((type) => names.get(type) ?? type.name)
      .sort(compareText);
    return foreignKey.map(({ name }, index) => ({ property: name, classes, key: principalKey[index].name }));
  });
}

function layoutsOf(model: Model): Layout[] {
  const types = model.entityTypes.filter(
    ({ fragments, partialOf }) =>
      !partialOf && fragments.length > 0 && fragments.every(({ table }) => table.kind === 'table'),
  );
  const label = ({ name, setName }: EntityType): string =>
    setName === undefined ? name : `${name}(${setName})`;
  const labels = types.map(label);
  const stored = types.map((type, index) => {
    const parts = type.fragments.map(partOf);
    const shared = labels.indexOf(labels[index]) !== labels.lastIndexOf(labels[index]);
    const places = parts.map(({ table, discriminator }) =>
      discriminator ? `${describeTable(table)}=${JSON.stringify(discriminator.value)}` : describeTable(table),
    );
    const name = shared ? `${labels[index]} in ${places.join(', ')}` : labels[index];
    return { type, name, parts };
  });
  const names = new Map(stored.map(({ type, name }) => [type, name]));
  return stored.map(({ type, name, parts }) => ({
    name,
    key: type.key.map((property) => property.name),
    parts,
    references: referencesOf(type, names),
  }));
}

/** Views are left out, since nothing here makes them. Tables pass through their written form, to compare alike. */
export function takeSnapshot(model: Model): Snapshot {
  const byName = (left: TableName, right: TableName): number => compareText(tableKey(left), tableKey(right));
  return {
    tables: model.tables
      .filter(({ kind }) => kind === 'table')
      .map((table) => readTable(writeTableName(table), writeTable(table)))
      .sort(byName),
    sequences: model.sequences.map(nameOf).sort(byName),
    layouts: layoutsOf(model).sort((left, right) => compareText(left.name, right.name)),
  };
}
