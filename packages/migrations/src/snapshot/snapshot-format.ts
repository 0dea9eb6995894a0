import { MigrationError } from '@keyweave/core';
import type { TableModel } from '@keyweave/core/driver';
import {
  readChoice,
  readFlag,
  readList,
  readNames,
  readOptions,
  readRecord,
  readText,
} from '../definitions/arguments';
import type { TableDefinition, TableReference, TypeDefinition } from '../definitions/definitions';
import { readTable, readTableName, readType } from '../definitions/read-definitions';
import { writeTable, writeTableName, writeType } from '../definitions/write-definitions';
import { invalidMigration, messageOf } from '../errors';
import { JSON_STYLE, printValue } from '../files/print-value';
import { compact } from '../schema/plain-data';
import { findTable, requireColumn, requireTable } from '../schema/tables';
import { validateSchema } from '../schema/validate';
import type { Cell, Layout, Part, Snapshot } from './snapshot';

const FORMAT = 1;

interface CellEntry extends Partial<TypeDefinition> {
  readonly property: string;
  readonly column: string;
  readonly jsonKey?: string;
  readonly required?: boolean;
}

interface PartEntry extends Pick<Part, 'key' | 'discriminator' | 'presence'> {
  readonly table: TableReference;
  readonly row?: Part['row'];
  readonly properties: readonly CellEntry[];
}

interface SnapshotFile {
  readonly format: number;
  readonly tables: readonly ({ readonly table: TableReference } & TableDefinition)[];
  readonly sequences: readonly TableReference[];
  readonly classes: readonly (Omit<Layout, 'parts'> & { readonly parts: readonly PartEntry[] })[];
}

function writePart({ table, row, key, discriminator, presence, cells }: Part): PartEntry {
  const properties = cells.map(({ property, column, json, required }) =>
    compact({
      property,
      column,
      jsonKey: json?.key,
      ...(json && writeType(json.type)),
      required: required || undefined,
    }),
  );
  const kind = row === 'required' ? undefined : row;
  return compact({ table: writeTableName(table), row: kind, key, discriminator, presence, properties });
}

export function printSnapshot({ tables, sequences, layouts }: Snapshot): string {
  const file: SnapshotFile = {
    format: FORMAT,
    tables: tables.map((table) => ({ table: writeTableName(table), ...writeTable(table) })),
    sequences: sequences.map(writeTableName),
    classes: layouts.map(({ name, key, parts }) => ({ name, key, parts: parts.map(writePart) })),
  };
  return `${printValue(file, JSON_STYLE)}\n`;
}

function readCell(entry: CellEntry): Cell {
  const property = readText(readRecord(entry, 'A property').property, "A property's name");
  const { column, jsonKey, required } = entry;
  return compact({
    property,
    column,
    json:
      jsonKey === undefined ? undefined : { key: jsonKey, type: readType(entry as TypeDefinition, property) },
    required: readFlag(required, `The option required of ${property}`),
  });
}

function readPart(entry: PartEntry, schema: TableModel): Part {
  const { row = 'required', discriminator, presence } = readRecord(entry, 'A part of a class');
  const part = compact({
    table: readTableName(entry.table),
    row: readChoice(row, 'The row of a part', ['required', 'optional', 'guest']),
    key: readNames(entry.key, 'The key of a part'),
    cells: readList(entry.properties, 'The properties of a part').map(readCell),
    discriminator,
    presence,
  });
  const table = requireTable(schema, part.table);
  for (const name of [
    ...part.key,
    ...part.cells.map(({ column }) => column),
    discriminator?.column,
    presence,
  ]) {
    if (name !== undefined) requireColumn(table, name);
  }
  return part;
}

function readSnapshot(file: SnapshotFile): Snapshot {
  readOptions(file, 'The snapshot', ['format', 'tables', 'sequences', 'classes']);
  if (file.format !== FORMAT || !file.tables) throw invalidMigration('It has no format or no tables.');
  const schema = {
    tables: readList(file.tables, 'The tables').map(({ table, ...definition }) =>
      readTable(table, definition),
    ),
    sequences: readList(file.sequences, 'The sequences').map(readTableName),
  };
  const twice = schema.tables.find((table) => findTable(schema.tables, table) !== table);
  if (twice) throw invalidMigration(`It has the table ${twice.name} twice.`);
  validateSchema(schema);
  const layouts = readList(file.classes, 'The classes').map(({ name, key, parts }) => ({
    name: readText(name, "A class's name"),
    key: readNames(key, `The key of ${name}`),
    parts: readList(parts, `The parts of ${name}`).map((part) => readPart(part, schema)),
  }));
  return { ...schema, layouts };
}

export const SNAPSHOT_REMEDY =
  'Restore it from version control, or delete it: the next add then compares the model with what the ' +
  'migrations make, and writes a new one.';

export function parseSnapshot(text: string, path: string): Snapshot {
  let file: SnapshotFile | undefined;
  try {
    if (/^<{7} /m.test(text)) throw invalidMigration('It holds the markers of a merge conflict.');
    file = JSON.parse(text) as SnapshotFile;
    if (!(file?.format > FORMAT)) return readSnapshot(file);
  } catch (cause) {
    const reason = messageOf(cause).replace(/\.?$/, '.');
    throw new MigrationError('invalidSnapshot', `${path} cannot be read. ${reason} ${SNAPSHOT_REMEDY}`, {
      cause,
    });
  }
  throw new MigrationError(
    'newerFormat',
    `${path} has format ${file.format}, and this release reads format ${FORMAT}. Upgrade @keyweave/migrations.`,
  );
}
