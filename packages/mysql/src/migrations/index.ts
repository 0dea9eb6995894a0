import type { MigrationDialect } from '@keyweave/core/driver';
import type { MysqlQueryCompiler } from '../query-compiler';
import { MysqlSchema } from '../schema';
import type { Server } from '../server';
import { MysqlControl } from './control';
import { MysqlEditor } from './editor';
import { MysqlInspector } from './inspector';
import { convert, elements, misfits } from './values';

export function mysqlMigrations(queries: MysqlQueryCompiler, server: () => Server): MigrationDialect {
  const inspector = new MysqlInspector(queries, server);
  return {
    inspector,
    editor: new MysqlEditor(queries, new MysqlSchema(queries), inspector, server),
    values: { now: 'UTC_TIMESTAMP(3)', convert, misfits, elements, looselyTyped: false },
    control: new MysqlControl(queries),
  };
}
