import type { MigrationDialect } from '@keyweave/core/driver';
import type { PostgresQueryCompiler } from '../query-compiler';
import { PostgresInspector } from './inspector';

export function postgresMigrations(queries: PostgresQueryCompiler): MigrationDialect {
  return { inspector: new PostgresInspector(queries) };
}
