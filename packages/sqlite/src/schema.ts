import {
  BaseSchema,
  limitProblems,
  storedTables,
  type Column,
  type ForeignKey,
  type Index,
  type LiveObject,
  type LiveReference,
  type SchemaLimits,
  type SchemaProblem,
  type Session,
  type Table,
  type TableModel,
  type TableName,
} from '@keyweave/core/driver';
import { columnType } from './column-types';
import { hasCounters, isWholeKey, storedName } from './key-source';

const LIMITS: SchemaLimits = {
  database: 'SQLite',
  columns: 2000,
  indexColumns: 2000,
  foldsCase: true,
  nameProblem: () => undefined,
};

/** `sqlite_sequence` cannot be created by name. It comes with the first AUTOINCREMENT table, and stays. */
export const MAKE_COUNTERS = [
  'CREATE TABLE keyweave_first_counter (id INTEGER PRIMARY KEY AUTOINCREMENT)',
  'DROP TABLE keyweave_first_counter',
];

/** SQLite ignores the case of ASCII letters in names. */
export function foldName(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

function isRowId(table: Table, column: Column): boolean {
  return column.identity === true && isWholeKey(table, column);
}

export class SqliteSchema extends BaseSchema {
  readonly transactional = true;
  protected override readonly referencesAhead = true;

  problems(model: TableModel): SchemaProblem[] {
    const seen = new Set<string>();
    return storedTables(model).flatMap((table) => {
      const problems = limitProblems(table, LIMITS);
      const id = foldName(storedName(table));
      if (id.startsWith('sqlite_')) {
        problems.push({
          code: 'invalidName',
          message: "SQLite reserves names that start with 'sqlite_'. Choose another.",
          table,
        });
      }
      if (seen.has(id)) {
        problems.push({
          code: 'duplicateTable',
          message: 'SQLite takes table names that differ only in letter case for one. Rename one.',
          table,
        });
      }
      seen.add(id);
      return problems;
    });
  }

  createSchema(): string[] {
    return [];
  }

  override createTable(table: Table, foreignKeys?: readonly ForeignKey[]): string[] {
    const countsByHand = table.columns.some((column) => column.identity && !isRowId(table, column));
    return [...(countsByHand ? MAKE_COUNTERS : []), ...super.createTable(table, foreignKeys)];
  }

  /** AUTOINCREMENT takes no other type. */
  columnType(column: Column): string {
    return column.identity ? 'INTEGER' : columnType(column.type);
  }

  /** AUTOINCREMENT keeps the key of a deleted row from being used again. */
  protected identityClause(table: Table, column: Column): string | undefined {
    if (!table.primaryKey || !isRowId(table, column)) return undefined;
    return `CONSTRAINT ${this.spelling.quote(table.primaryKey.name)} PRIMARY KEY AUTOINCREMENT`;
  }

  protected override primaryKeyElements(table: Table): string[] {
    return table.columns.some((column) => isRowId(table, column)) ? [] : super.primaryKeyElements(table);
  }

  protected override indexName(table: Table, index: Index): string {
    return this.spelling.tableName({ schema: table.schema, name: index.name });
  }

  protected async locate(session: Session, names: readonly TableName[]): Promise<LiveObject[]> {
    const { rows } = await session.execute({
      sql: "SELECT name FROM sqlite_schema WHERE type = 'table'",
      parameters: [],
    });
    const live = new Set(rows.map(([name]) => foldName(name as string)));
    return names.map((name) => ({ name, id: foldName(storedName(name)) })).filter(({ id }) => live.has(id));
  }

  protected async references(session: Session): Promise<LiveReference[]> {
    const sql = `SELECT s.name, f."table" FROM sqlite_schema AS s, pragma_foreign_key_list(s.name) AS f WHERE s.type = 'table'`;
    const { rows } = await session.execute({ sql, parameters: [] });
    return (rows as string[][]).map(([name, principal]) => ({
      name: '',
      dependent: { name: { name }, id: foldName(name) },
      principalId: foldName(principal),
    }));
  }

  protected async dropObjects(
    session: Session,
    tables: readonly LiveObject[],
    sequences: readonly LiveObject[],
  ): Promise<void> {
    const run = (sql: string, ...parameters: unknown[]): Promise<unknown> =>
      session.execute({ sql, parameters });
    const counted = await hasCounters(session);
    // With checks on, DROP TABLE first deletes every row, cascades and all. The pragma works only outside a transaction.
    await run('PRAGMA foreign_keys = OFF');
    try {
      await run('BEGIN IMMEDIATE');
      for (const { name } of [...tables, ...sequences]) {
        await run(`DROP TABLE IF EXISTS ${this.spelling.tableName(name)}`);
        if (counted) await run('DELETE FROM sqlite_sequence WHERE name = ?', storedName(name));
      }
      await run('COMMIT');
    } catch (error) {
      await run('ROLLBACK');
      throw error;
    } finally {
      await run('PRAGMA foreign_keys = ON');
    }
  }
}
