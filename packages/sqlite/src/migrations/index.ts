import type { MigrationDialect } from '@keyweave/core/driver';
import type { SqliteQueryCompiler } from '../query-compiler';
import { SqliteSchema } from '../schema';
import { SqliteControl } from './control';
import { SqliteEditor } from './editor';
import { SqliteInspector } from './inspector';
import { convert, elements, misfits } from './values';

export function sqliteMigrations(queries: SqliteQueryCompiler): MigrationDialect {
  const inspector = new SqliteInspector(queries);
  return {
    inspector,
    editor: new SqliteEditor(queries, new SqliteSchema(queries), inspector),
    values: { now: "strftime('%Y-%m-%dT%H:%M:%fZ')", convert, misfits, elements, looselyTyped: true },
    control: new SqliteControl(queries),
  };
}
