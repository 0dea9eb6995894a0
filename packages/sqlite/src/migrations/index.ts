import type { MigrationDialect } from '@keyweave/core/driver';
import type { SqliteQueryCompiler } from '../query-compiler';
import { SqliteInspector } from './inspector';

export function sqliteMigrations(queries: SqliteQueryCompiler): MigrationDialect {
  return { inspector: new SqliteInspector(queries) };
}
