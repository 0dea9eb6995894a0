import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Column, Table } from '../models/tables';
import { BENCHMARKS } from '../paths';
import type { Setup } from './contender';

const PROVIDERS = { postgres: 'postgresql', mariadb: 'mysql', sqlite: 'sqlite' };

export function directoryFor({ database, model }: Setup): string {
  return join(BENCHMARKS, 'node_modules/.prisma-clients', `${database}-${model}`);
}

function typeOf({ kind, nullable }: Column, { database }: Setup): string {
  const [onPostgres, onSqlite] = [database === 'postgres', database === 'sqlite'];
  const [type, native = ''] = {
    smallint: ['Int', onSqlite ? '' : '@db.SmallInt'],
    int: ['Int'],
    string: ['String'],
    decimal: [onSqlite ? 'String' : 'Decimal'],
    boolean: ['Boolean'],
    datetime: ['DateTime', onPostgres ? '@db.Timestamptz' : ''],
    date: onSqlite ? ['String'] : ['DateTime', '@db.Date'],
    list: [onPostgres ? 'String[]' : 'String'],
  }[kind];
  return `${type}${nullable ? '?' : ''} ${native}`;
}

/** Only the relation that a workload follows is declared. The others would add to its cold start. */
const RELATIONS: Record<string, string> = {
  authors: 'books books[]',
  books: 'author authors @relation(fields: [authorId], references: [id])',
};

function modelText(table: Table, setup: Setup): string {
  const fields = table.columns.map((column) => {
    const numbered = column === table.generated && !table.sequence ? '@default(autoincrement())' : '';
    const id = table.keys.length === 1 && table.keys[0] === column ? '@id' : '';
    return `${column.property} ${typeOf(column, setup)} ${id} ${numbered} @map("${column.name}")`;
  });
  const composite =
    table.keys.length > 1 ? `@@id([${table.keys.map((key) => key.property).join(', ')}])` : '';
  return `model ${table.name} {\n${[...fields, RELATIONS[table.name] ?? '', composite].join('\n')}\n}`;
}

/** Runs `prisma generate`, unless the client is there already. */
export function generateClient(setup: Setup): void {
  const schema = [
    'generator client {\nprovider = "prisma-client-js"\noutput = "./client"\n}',
    `datasource db {\nprovider = "${PROVIDERS[setup.database]}"\n}`,
    ...Object.values(setup.tables).map((table) => modelText(table, setup)),
  ].join('\n');
  const directory = directoryFor(setup);
  const file = join(directory, 'schema.prisma');
  if (existsSync(join(directory, 'client/index.js')) && readFileSync(file, 'utf8') === schema) return;
  rmSync(directory, { recursive: true, force: true });
  mkdirSync(directory, { recursive: true });
  writeFileSync(file, schema);
  // Generating needs no schema engine. Naming any file as one keeps Prisma from downloading it.
  const env = { ...process.env, CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: file };
  const command = join(BENCHMARKS, 'node_modules/prisma/build/index.js');
  execFileSync(process.execPath, [command, 'generate', '--schema', file], {
    cwd: BENCHMARKS,
    env,
    stdio: 'pipe',
  });
}
