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
  type TableDraft,
  type TableName,
} from '@keyweave/core/driver';
import { formatArray } from '../array-text';
import { columnType } from '../column-types';
import { postgresWire } from '../wire';
import { additionsTo } from './additions';
import * as queries from './catalog-queries';
import { constantIn, shortName, valueTypeOf } from './live-types';

const ACTIONS: Record<string, string> = {
  a: 'NO ACTION',
  r: 'RESTRICT',
  c: 'CASCADE',
  n: 'SET NULL',
  d: 'SET DEFAULT',
};

const SERIALS: Record<string, string | undefined> = {
  smallserial: 'smallint',
  serial: 'integer',
  bigserial: 'bigint',
};

function names(json: string): string[] {
  return JSON.parse(json) as string[];
}

function readColumn(catalog: LiveCatalog, row: queries.ColumnRow): LiveColumn {
  const { name, expression, labels } = row;
  const type = valueTypeOf(row.declared, row.base, row.list === 't', labels ? names(labels) : undefined);
  const column = {
    name,
    type,
    nullable: row.required === 'f',
    liveType: shortName(row.declared),
    ...(row.collation !== null && { collation: row.collation }),
  };
  if (row.identity === 't') return { ...column, identity: true };
  if (expression === null || /^NULL(?:::|$)/.test(expression)) return column;
  if (row.computed === 't') return { ...column, computedSql: expression };
  if (/^nextval\('(?:[^']|'')*'::regclass\)$/.test(expression)) {
    return { ...column, identity: true, liveDefault: expression };
  }
  return { ...column, ...catalog.defaultOf(expression, constantIn(expression), type) };
}

function readConstraint(catalog: LiveCatalog, table: TableDraft, row: queries.ConstraintRow): void {
  const { name, kind } = row;
  if (kind === 'c') table.checks.push({ name, predicate: catalog.condition(row.condition) });
  else if (kind === 'p') table.primaryKey = { name, columns: names(row.columns) };
  else if (kind === 'u') table.alternateKeys.push({ name, columns: names(row.columns) });
  else if (kind === 'x') catalog.leave('constraint', table, name, 'is an exclusion constraint');
  else if (kind === 'f') {
    const options = [
      row.onUpdate !== 'a' && `ON UPDATE ${ACTIONS[row.onUpdate]}`,
      row.deferrable === 't' && 'DEFERRABLE',
      row.deferred === 't' && 'INITIALLY DEFERRED',
    ].filter(Boolean);
    const key = {
      name,
      columns: names(row.columns),
      principal: catalog.nameOf(row.principal, row.principalSchema),
      principalColumns: names(row.principalColumns),
      ...(options.length > 0 && { options: options.join(' ') }),
    };
    catalog.addForeignKey(table, key, ACTIONS[row.onDelete]);
  }
}

function readIndex(catalog: LiveCatalog, table: TableDraft, row: queries.IndexRow): void {
  const { name, filter, oddity } = row;
  if (oddity !== null) return catalog.leave('index', table, name, oddity);
  const index = { name, columns: names(row.columns), unique: row.unique === 't' };
  table.indexes.push(filter === null ? index : { ...index, where: catalog.condition(filter) });
}

export class PostgresInspector implements SchemaInspector {
  constructor(private readonly spelling: SqlSpelling) {}

  async introspect(session: Session, { schemas = [], table }: InspectionScope = {}): Promise<LiveSchema> {
    const [{ own }] = await selectRows<{ own: string | null }>(session, 'SELECT current_schema() AS own');
    const catalog = new LiveCatalog(postgresWire, own ?? undefined);
    const tables = new Map<string, TableDraft>();
    const scope = [formatArray(schemas), table ? this.spelling.tableName(table) : null];
    for (const row of await selectRows<queries.RelationRow>(session, queries.RELATIONS, ...scope)) {
      const name = catalog.nameOf(row.name, row.schema);
      if (row.kind === 'S') catalog.sequences.push(name);
      else if (row.partition === 't')
        catalog.leave('table', name, row.name, 'is a partition of another table');
      else tables.set(row.id, catalog.add(name, 'vm'.includes(row.kind) ? 'view' : 'table'));
    }

    const ids = formatArray([...tables.keys()]);
    const each = async <Row extends { id: string }>(
      sql: string,
      read: (table: TableDraft, row: Row) => unknown,
    ): Promise<void> => {
      for (const row of await selectRows<Row>(session, sql, ids)) read(tables.get(row.id)!, row);
    };
    await each<queries.ColumnRow>(queries.COLUMNS, (owner, row) =>
      owner.columns.push(readColumn(catalog, row)),
    );
    await each<queries.ConstraintRow>(queries.CONSTRAINTS, (owner, row) =>
      readConstraint(catalog, owner, row),
    );
    await each<queries.IndexRow>(queries.INDEXES, (owner, row) => readIndex(catalog, owner, row));
    await each<{ id: string; name: string }>(queries.TRIGGERS, (owner, { name }) =>
      catalog.leave('trigger', owner, name, 'is a trigger'),
    );
    return catalog.finish();
  }

  additions(table: Table): Additions {
    return additionsTo(table, this.spelling);
  }

  liveName({ name, schema }: TableName, { defaultSchema }: LiveSchema): TableName {
    return schema === defaultSchema ? { name } : { name, schema };
  }

  /** Only the server knows every spelling of a type. */
  async sameType(session: Session, { type }: Column, { liveType }: LiveColumn): Promise<boolean> {
    const wanted = columnType(type).replace(/\s+COLLATE\s.*/is, '');
    if ((SERIALS[wanted.toLowerCase()] ?? wanted) === liveType) return true;
    if (type.dbType === undefined) return false;
    const [mine, theirs] = [wanted, liveType].map((name) => `CAST(NULL AS ${name})`);
    return (await this.explain(session, mine)) === (await this.explain(session, theirs));
  }

  sameNumbering(_table: Table, column: Column, live: LiveColumn): boolean {
    if (column.sequence !== undefined) {
      const name = this.spelling.quote(column.sequence).slice(1, -1).replaceAll("'", "''");
      return live.liveDefault?.includes(name) === true;
    }
    const numbered =
      column.identity ||
      /^nextval\(/i.test(column.defaultSql ?? '') ||
      /serial$/i.test(column.type.dbType ?? '');
    return numbered === (live.identity === true);
  }

  normalize(session: Session, table: TableName, sql: string, column?: LiveColumn): Promise<string> {
    const value = column ? `CAST((${sql}) AS ${column.liveType})` : `(${sql})`;
    return this.explain(session, `${value} FROM ONLY ${this.spelling.tableName(table)}`);
  }

  private async explain(session: Session, selection: string): Promise<string> {
    const sql = `EXPLAIN (VERBOSE, COSTS OFF, FORMAT JSON) SELECT ${selection}`;
    const { rows } = await session.execute({ sql, parameters: [] });
    const [{ Plan }] = JSON.parse(rows[0][0] as string) as { Plan: { Output: string[] } }[];
    return Plan.Output.join();
  }
}
