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
import { columnType } from '../column-types';
import type { Server } from '../server';
import { mysqlWire } from '../wire';
import { additionsTo } from './additions';
import { readCatalog, type CatalogRows } from './catalog-rows';
import { canonicalType, quoted } from './live-types';
import { TableReader } from './table-reader';

const REWRITTEN_QUERY = 1003;
const NOW = /^\(*(?:current_timestamp|now|localtime(?:stamp)?)[(\d)]*$/i;

export class MysqlInspector implements SchemaInspector {
  private foldsCase = false;

  constructor(
    private readonly spelling: SqlSpelling,
    private readonly server: () => Server,
  ) {}

  async introspect(session: Session, { schemas = [], table }: InspectionScope = {}): Promise<LiveSchema> {
    const sql = 'SELECT DATABASE() AS own, @@lower_case_table_names AS folding';
    const [{ own, folding }] = await selectRows<{ own: string | null; folding: number }>(session, sql);
    this.foldsCase = Number(folding) === 1;
    const { mariadb } = this.server();
    const catalog = new LiveCatalog(mysqlWire, own ?? undefined);
    for (const schema of new Set(table ? [table.schema ?? own] : [own, ...schemas])) {
      if (schema === null) continue;
      const rows = await readCatalog(session, mariadb, schema, table?.name);
      if (mariadb) await this.restoreDefaults(session, schema, rows);
      for (const { name, type } of rows.tables) {
        const qualified = catalog.nameOf(name, schema);
        if (type === 'SEQUENCE') catalog.leave('table', qualified, name, 'is a sequence');
        else {
          const draft = catalog.add(qualified, type.includes('VIEW') ? 'view' : 'table');
          new TableReader(catalog, this.spelling, mariadb, draft).read(rows);
        }
      }
    }
    return catalog.finish();
  }

  additions(table: Table): Additions {
    return additionsTo(table, this.spelling);
  }

  liveName(table: TableName, { defaultSchema }: LiveSchema): TableName {
    const [name, schema] = [table.name, table.schema].map((part) =>
      this.foldsCase ? part?.toLowerCase() : part,
    );
    return { name: name!, schema: schema === defaultSchema ? undefined : schema };
  }

  async sameType(_session: Session, { type }: Column, { liveType }: LiveColumn): Promise<boolean> {
    return canonicalType(columnType(type)) === liveType;
  }

  sameNumbering(_table: Table, column: Column, live: LiveColumn): boolean {
    return (column.identity === true) === (live.identity === true);
  }

  /** After an EXPLAIN, a note holds the query as the server understood it. */
  async normalize(session: Session, table: TableName, sql: string, column?: LiveColumn): Promise<string> {
    // As a default, it takes its column's precision.
    if (column && NOW.test(sql.trim())) return 'now';
    const explain = this.server().mariadb ? 'EXPLAIN EXTENDED' : 'EXPLAIN';
    await selectRows(session, `${explain} SELECT (${sql}) AS value FROM ${this.spelling.tableName(table)}`);
    const notes = await selectRows<{ Code: number; Message: string }>(session, 'SHOW WARNINGS');
    return notes.find(({ Code }) => Code === REWRITTEN_QUERY)?.Message ?? sql;
  }

  /** MariaDB's catalog shows a question mark for each byte or character that it cannot hold. */
  private async restoreDefaults(
    session: Session,
    schema: string,
    { tables, columns }: CatalogRows,
  ): Promise<void> {
    const stored = new Set(tables.flatMap(({ name, type }) => (type.includes('VIEW') ? [] : name)));
    for (const column of columns) {
      if (
        !stored.has(column.table) ||
        !/char|binary/.test(column.type) ||
        !/^'.*\?.*'$/s.test(column.fallback ?? '')
      )
        continue;
      const none = `SELECT ${this.spelling.quote(column.name)} FROM ${this.spelling.tableName({ schema, name: column.table })} LIMIT 0`;
      const sql = `SELECT DEFAULT(t.${this.spelling.quote(column.name)}) AS value FROM (SELECT 1) AS one LEFT JOIN (${none}) AS t ON FALSE`;
      const [{ value }] = await selectRows<{ value: string | Buffer | null }>(session, sql);
      if (value !== null)
        column.fallback = typeof value === 'string' ? quoted(value) : `X'${value.toString('hex')}'`;
    }
  }
}
