import { MigrationError } from '@keyweave/core';
import type { TableModel } from '@keyweave/core/driver';
import { readList, readOptions, readRecord, readText } from '../definitions/arguments';
import type { TableDefinition, TableReference } from '../definitions/definitions';
import { readTable, readTableName } from '../definitions/read-definitions';
import { writeTable, writeTableName } from '../definitions/write-definitions';
import { invalidMigration, messageOf } from '../errors';
import { JSON_STYLE, printValue } from '../files/print-value';
import { unlessEmpty } from '../schema/plain-data';
import { findTable, requireColumn, requireTable } from '../schema/tables';
import { validateSchema } from '../schema/validate';
import { readClass, writeClass, type ClassEntry } from './class-format';
import type { JournalEntry, SavedSnapshot } from './journal';
import type { Part } from './snapshot';

const FORMAT = 1;

interface MigrationEntry {
  readonly id: string;
  readonly checksum: string;
  readonly added?: readonly string[];
  readonly former?: readonly ClassEntry[];
}

interface SnapshotFile {
  readonly format: number;
  readonly tables: readonly ({ readonly table: TableReference } & TableDefinition)[];
  readonly sequences: readonly TableReference[];
  readonly classes: readonly ClassEntry[];
  readonly migrations: readonly MigrationEntry[];
}

export function printSnapshot({ tables, sequences, layouts, journal }: SavedSnapshot): string {
  const file: SnapshotFile = {
    format: FORMAT,
    tables: tables.map((table) => ({ table: writeTableName(table), ...writeTable(table) })),
    sequences: sequences.map(writeTableName),
    classes: layouts.map(writeClass),
    migrations: journal.map(({ id, checksum, added, former }) => ({
      id,
      checksum,
      added: unlessEmpty(added),
      former: unlessEmpty(former.map(writeClass)),
    })),
  };
  return `${printValue(file, JSON_STYLE)}\n`;
}

function requireColumns(
  { table: name, key, cells, discriminator, presence }: Part,
  schema: TableModel,
): void {
  const table = requireTable(schema, name);
  for (const column of [...key, ...cells.map((cell) => cell.column), discriminator?.column, presence]) {
    if (column !== undefined) requireColumn(table, column);
  }
}

function readMigration(entry: MigrationEntry): JournalEntry {
  const id = readText(readRecord(entry, 'A migration').id, "A migration's id");
  return {
    id,
    checksum: readText(entry.checksum, `The checksum of ${id}`),
    added: readList(entry.added, `The classes that ${id} added`).map((name) =>
      readText(name, "A class's name"),
    ),
    former: readList(entry.former, `The classes before ${id}`).map(readClass),
  };
}

function readSnapshot(file: SnapshotFile): SavedSnapshot {
  readOptions(file, 'The snapshot', ['format', 'tables', 'sequences', 'classes', 'migrations']);
  if (file.format !== FORMAT || !file.tables || !file.migrations)
    throw invalidMigration('It has no format, no tables or no migrations.');
  const schema = {
    tables: readList(file.tables, 'The tables').map(({ table, ...definition }) =>
      readTable(table, definition),
    ),
    sequences: readList(file.sequences, 'The sequences').map(readTableName),
  };
  const twice = schema.tables.find((table) => findTable(schema.tables, table) !== table);
  if (twice) throw invalidMigration(`It has the table ${twice.name} twice.`);
  validateSchema(schema);
  const layouts = readList(file.classes, 'The classes').map(readClass);
  for (const part of layouts.flatMap(({ parts }) => parts)) requireColumns(part, schema);
  return { ...schema, layouts, journal: readList(file.migrations, 'The migrations').map(readMigration) };
}

export const SNAPSHOT_REMEDY =
  'Restore it from version control, or delete it: the next add then compares the model with what the ' +
  'migrations make, and writes a new one.';

export function parseSnapshot(text: string, path: string): SavedSnapshot {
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
