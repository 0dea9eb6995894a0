import {
  BaseSchema,
  creationOrder,
  derivedName,
  storedTables,
  tableKey,
  type Column,
  type ForeignKey,
  type Index,
  type LiveObject,
  type LiveReference,
  type SchemaProblem,
  type Session,
  type Table,
  type TableModel,
  type TableName,
} from '@keyweave/core/driver';
import { withStoredLengths } from './column-sizes';
import { columnType } from './column-types';
import { tableProblems } from './schema-problems';

/** Each server reads only its own comment. Both collations compare code points, trailing spaces included. */
const TABLE_OPTIONS =
  ' ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 /*!80017 COLLATE=utf8mb4_0900_bin */ /*M! COLLATE=utf8mb4_nopad_bin */';

const TABLES =
  "SELECT table_name FROM information_schema.tables WHERE table_schema = ? AND table_type <> 'VIEW'";

const REFERENCES =
  'SELECT @@lower_case_table_names, constraint_name, constraint_schema, table_name, unique_constraint_schema, ' +
  'referenced_table_name FROM information_schema.referential_constraints';

/** Whether letter case tells tables apart is a setting of the server. */
function liveId(table: TableName, foldsCase: unknown): string {
  return foldsCase ? tableKey(table).toLowerCase() : tableKey(table);
}

export function filterColumn(index: Pick<Index, 'name'>): string {
  return derivedName(`${index.name}_filter`);
}

/** The pieces take tables from `withStoredLengths`, since a column's length depends on the rest of the model. */
export class MysqlSchema extends BaseSchema {
  readonly transactional = false;

  problems(model: TableModel): SchemaProblem[] {
    return storedTables(withStoredLengths(model)).flatMap(tableProblems);
  }

  override create(model: TableModel): string[] {
    return super.create(withStoredLengths(model));
  }

  createSchema(name: string): string[] {
    return [`CREATE DATABASE IF NOT EXISTS ${this.spelling.quote(name)}`];
  }

  /** Indexes come with the table, or the server would first make its own for the foreign keys. */
  override createTable(table: Table, foreignKeys: readonly ForeignKey[] = table.foreignKeys): string[] {
    return [
      this.tableStatement(
        table,
        foreignKeys,
        table.indexes.flatMap((index) => this.indexElements(table, index)),
      ),
    ];
  }

  override createIndex(table: Table, index: Index): string[] {
    return [
      `ALTER TABLE ${this.spelling.tableName(table)} ADD ${this.indexElements(table, index).join(', ADD ')}`,
    ];
  }

  columnType(column: Column): string {
    return columnType(column.type);
  }

  protected identityClause(): string {
    return 'AUTO_INCREMENT';
  }

  /** MariaDB does not take NOT NULL on a generated column. */
  protected override isRequired(column: Column): boolean {
    return !column.nullable && column.computedSql === undefined;
  }

  protected override tableOptions(): string {
    return TABLE_OPTIONS;
  }

  protected async locate(session: Session, names: readonly TableName[]): Promise<LiveObject[]> {
    const sql = 'SELECT DATABASE(), @@lower_case_table_names';
    const [[database, foldsCase]] = (await session.execute({ sql, parameters: [] })).rows;
    const idFor = ({ schema = String(database), name }: TableName): string =>
      liveId({ schema, name }, foldsCase);
    const live = new Set<string>();
    for (const schema of new Set(names.map((name) => name.schema ?? database))) {
      const { rows } = await session.execute({ sql: TABLES, parameters: [schema] });
      for (const [name] of rows) live.add(idFor({ schema: String(schema), name: String(name) }));
    }
    return names.map((name) => ({ name, id: idFor(name) })).filter(({ id }) => live.has(id));
  }

  protected async references(session: Session): Promise<LiveReference[]> {
    const { rows } = await session.execute({ sql: REFERENCES, parameters: [] });
    return rows.map(([foldsCase, ...names]) => {
      const [constraint, schema, name, principalSchema, principal] = names.map(String);
      return {
        name: constraint,
        dependent: { name: { schema, name }, id: liveId({ schema, name }, foldsCase) },
        principalId: liveId({ schema: principalSchema, name: principal }, foldsCase),
      };
    });
  }

  /** Dependents go first, once the foreign keys that close cycles are gone. */
  protected async dropObjects(
    session: Session,
    tables: readonly LiveObject[],
    sequences: readonly LiveObject[],
    references: readonly LiveReference[],
  ): Promise<void> {
    const byId = new Map(tables.map((table) => [table.id, table]));
    const order = creationOrder(tables, ({ id }) =>
      references.flatMap(
        ({ dependent, principalId }) => (dependent.id === id && byId.get(principalId)) || [],
      ),
    );
    const position = new Map(order.map(({ id }, index) => [id, index]));
    for (const { name, dependent, principalId } of references) {
      if (position.get(principalId)! <= position.get(dependent.id)!) continue;
      const sql = `ALTER TABLE ${this.spelling.tableName(dependent.name)} DROP FOREIGN KEY ${this.spelling.quote(name)}`;
      await session.execute({ sql, parameters: [] });
    }
    await session.execute({
      sql: `DROP TABLE IF EXISTS ${this.objectList([...order.reverse(), ...sequences])}`,
      parameters: [],
    });
  }

  /**
   * There are no filtered indexes. A unique one gains a hidden column that is null outside the filter, and
   * rows with a null never conflict. Any other simply covers all rows.
   */
  indexElements(table: Table, index: Index): string[] {
    const head = `${index.unique ? 'UNIQUE ' : ''}INDEX ${this.spelling.quote(index.name)}`;
    if (!index.unique || !index.where) return [`${head} (${this.nameList(index.columns)})`];
    const flag = filterColumn(index);
    const value = `CASE WHEN ${this.spelling.rowExpression(index.where, table)} THEN 1 END`;
    return [
      `${this.spelling.quote(flag)} TINYINT GENERATED ALWAYS AS (${value}) VIRTUAL INVISIBLE`,
      `${head} (${this.nameList([...index.columns, flag])})`,
    ];
  }
}
