import { describeTable, type Driver, type LiveSchema, type TableName } from '@keyweave/core/driver';
import type * as Migrations from '@keyweave/migrations';
import { CliError, UsageError } from '../errors';
import { isFile } from '../files/search';
import { addressOf } from '../project/databases';
import { loadPackage, shareCore } from '../project/packages';

export interface Selection {
  readonly schema?: readonly string[];
  readonly table?: readonly string[];
  readonly exclude?: readonly string[];
}

/** Describes the chosen tables of a database, with the driver that the project has installed. */
export async function readDatabase(address: string, selection: Selection): Promise<LiveSchema> {
  const { kind, source } = addressOf(address);
  if (kind === 'sqlite' && !isFile(source))
    throw new CliError('missingFile', `There is no SQLite file ${source}.`);

  const directory = process.cwd();
  shareCore(directory);
  const { introspect } = loadPackage<typeof Migrations>('@keyweave/migrations', directory);
  const open = loadPackage<Record<string, (source: unknown) => Driver>>(`@keyweave/${kind}`, directory)[kind];
  const driver = open(kind === 'sqlite' ? { filename: source, readonly: true } : source);
  try {
    return select(await introspect(driver, { schemas: selection.schema }), selection);
  } finally {
    await driver.close();
  }
}

function matches(pattern: string, table: TableName): boolean {
  const parts = pattern.split('*').map((part) => part.replace(/[^\w\s]/g, '\\$&'));
  const expression = new RegExp(`^${parts.join('.*')}$`, 'is');
  return expression.test(table.name) || expression.test(describeTable(table));
}

function select(live: LiveSchema, { schema = [], table: only, exclude = [] }: Selection): LiveSchema {
  const empty = schema.find(
    (name) => !live.tables.some((table) => (table.schema ?? live.defaultSchema) === name),
  );
  if (empty !== undefined) throw new UsageError(`The database has no tables in the schema ${empty}.`);
  const unmatched = only?.find((pattern) => !live.tables.some((table) => matches(pattern, table)));
  if (unmatched !== undefined) throw new UsageError(`No table of the database matches --table ${unmatched}.`);

  const isChosen = (table: TableName): boolean =>
    (only?.some((pattern) => matches(pattern, table)) ?? true) &&
    !exclude.some((pattern) => matches(pattern, table));
  const tables = live.tables.filter(isChosen);
  if (tables.length === 0) throw new CliError('noTables', 'The database has no tables to make classes of.');
  return { ...live, tables, unmapped: live.unmapped.filter(({ table }) => isChosen(table)) };
}
