import type { MigrationDialect } from '@keyweave/core/driver';
import type { MysqlQueryCompiler } from '../query-compiler';
import type { Server } from '../server';
import { MysqlInspector } from './inspector';

export function mysqlMigrations(queries: MysqlQueryCompiler, server: () => Server): MigrationDialect {
  return { inspector: new MysqlInspector(queries, server) };
}
