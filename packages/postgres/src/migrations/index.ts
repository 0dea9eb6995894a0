import type { MigrationDialect } from '@keyweave/core/driver';
import type { PostgresQueryCompiler } from '../query-compiler';
import { PostgresSchema } from '../schema';
import { PostgresControl } from './control';
import { PostgresEditor } from './editor';
import { PostgresInspector } from './inspector';
import { convert, elements, misfits } from './values';

export function postgresMigrations(queries: PostgresQueryCompiler): MigrationDialect {
  const inspector = new PostgresInspector(queries);
  return {
    inspector,
    editor: new PostgresEditor(queries, new PostgresSchema(queries), inspector),
    values: {
      now: "date_trunc('milliseconds', clock_timestamp())",
      convert,
      misfits,
      elements,
      looselyTyped: false,
    },
    control: new PostgresControl(queries),
  };
}
