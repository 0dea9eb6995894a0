import { isolationClause, type Dialect } from '@keyweave/core/driver';
import type * as Migrations from './migrations';
import { MysqlQueryCompiler } from './query-compiler';
import { MysqlRowWriter } from './row-writer';
import { MysqlSchema } from './schema';
import type { Server } from './server';
import { mysqlWire as wire } from './wire';

/** `server` is asked only while a connection is in use. */
export function mysqlDialect(server: () => Server): Dialect {
  const queries = new MysqlQueryCompiler(wire);
  return {
    name: 'mysql',
    wire,
    queries,
    schema: new MysqlSchema(queries),
    writer: new MysqlRowWriter(queries, wire, server),
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
    migrations: () => (require('./migrations') as typeof Migrations).mysqlMigrations(queries, server),
    begin: (isolation) =>
      isolation === undefined
        ? ['START TRANSACTION']
        : [`SET TRANSACTION ${isolationClause(isolation)}`, 'START TRANSACTION'],
  };
}
