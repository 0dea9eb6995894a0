import {
  LiveCatalog,
  selectRows,
  type Additions,
  type Column,
  type InspectionScope,
  type LiveColumn,
  type LiveSchema,
  type SchemaInspector,
  type Session,
  type SqlSpelling,
  type Table,
  type TableName,
} from '@keyweave/core/driver';
import { isWholeKey, storedName } from '../key-source';
import { sqliteWire } from '../wire';
import { additionsTo } from './additions';
import { storesAlike } from './live-types';
import { TableReader } from './table-reader';
import { sameName } from './tokens';

interface ObjectRow {
  readonly type: 'table' | 'view' | 'trigger' | 'virtual' | 'shadow';
  readonly name: string;
  readonly owner: string;
  readonly sql: string;
}

const OBJECTS = `SELECT coalesce(l.type, s.type) AS type, s.name, s.tbl_name AS owner, s.sql FROM sqlite_schema AS s
  LEFT JOIN pragma_table_list AS l ON l.schema = 'main' AND l.name = s.name AND s.type = 'table'
  WHERE s.type <> 'index' AND s.name NOT LIKE 'sqlite\\_%' ESCAPE '\\'
    AND s.tbl_name = coalesce(?, s.tbl_name) COLLATE NOCASE ORDER BY s.name`;

/** Fails for a view that names something that is gone, or a function of another program. */
export function compiles(session: Session, sql: string): Promise<boolean> {
  return selectRows(session, `EXPLAIN ${sql}`).then(
    () => true,
    (error: { code?: string }) => {
      if (error.code === 'databaseError') return false;
      throw error;
    },
  );
}

export class SqliteInspector implements SchemaInspector {
  constructor(private readonly spelling: SqlSpelling) {}

  async introspect(session: Session, { table }: InspectionScope = {}): Promise<LiveSchema> {
    const catalog = new LiveCatalog(sqliteWire);
    const objects = await selectRows<ObjectRow>(session, OBJECTS, table ? storedName(table) : null);
    for (const { type, name, owner, sql } of objects) {
      if (type === 'shadow') continue;
      if (type === 'trigger') catalog.leave('trigger', { name: owner }, name, 'is a trigger');
      else if (type === 'virtual') catalog.leave('table', { name }, name, 'is a virtual table');
      else if (type === 'view' && !(await compiles(session, `SELECT * FROM ${this.spelling.quote(name)}`))) {
        catalog.leave('table', { name }, name, 'is a view that cannot be read');
      } else await new TableReader(session, catalog, catalog.add({ name }, type), sql).read();
    }
    return catalog.finish();
  }

  additions(table: Table): Additions {
    return additionsTo(table, this.spelling);
  }

  liveName(table: TableName, { tables }: LiveSchema): TableName {
    const name = storedName(table);
    return { name: tables.find((live) => sameName(live.name, name))?.name ?? name };
  }

  async sameType(_session: Session, { type }: Column, live: LiveColumn): Promise<boolean> {
    return storesAlike(type, live.liveType);
  }

  /** A whole key of the type INTEGER numbers rows unasked, and the driver numbers any other column itself. */
  sameNumbering(table: Table, column: Column, live: LiveColumn): boolean {
    return !column.identity || !isWholeKey(table, column) || live.identity === true;
  }

  /** Expressions that parse alike compile to the same program. */
  async normalize(session: Session, table: TableName, sql: string): Promise<string> {
    const explain = `EXPLAIN SELECT (${sql}) FROM ${this.spelling.tableName(table)}`;
    return (await session.execute({ sql: explain, parameters: [] })).rows.join('\n');
  }
}
