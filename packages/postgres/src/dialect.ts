import { isolationClause, type Dialect } from '@keyweave/core/driver';
import type * as Migrations from './migrations';
import { PostgresQueryCompiler } from './query-compiler';
import { PostgresRowWriter } from './row-writer';
import { PostgresSchema } from './schema';
import { postgresWire as wire } from './wire';

export function postgresDialect(): Dialect {
  const queries = new PostgresQueryCompiler(wire);
  return {
    name: 'postgres',
    wire,
    queries,
    schema: new PostgresSchema(queries),
    writer: new PostgresRowWriter(queries, wire),
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
    migrations: () => (require('./migrations') as typeof Migrations).postgresMigrations(queries),
    begin: (isolation) => [isolation === undefined ? 'BEGIN' : `BEGIN ${isolationClause(isolation)}`],
  };
}
