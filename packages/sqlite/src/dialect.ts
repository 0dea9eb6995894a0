import type { Dialect } from '@keyweave/core/driver';
import type * as Migrations from './migrations';
import { SqliteQueryCompiler } from './query-compiler';
import { SqliteRowWriter } from './row-writer';
import { SqliteSchema } from './schema';
import { sqliteWire as wire } from './wire';

export function sqliteDialect(): Dialect {
  const queries = new SqliteQueryCompiler(wire);
  return {
    name: 'sqlite',
    wire,
    queries,
    schema: new SqliteSchema(queries),
    writer: new SqliteRowWriter(queries, wire),
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
    migrations: () => (require('./migrations') as typeof Migrations).sqliteMigrations(queries),
    // Every transaction is serializable. Taking the write lock first means that none fails for it half-way.
    begin: () => ['BEGIN IMMEDIATE'],
  };
}
