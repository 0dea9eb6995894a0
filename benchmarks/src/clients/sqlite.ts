import Sqlite from 'better-sqlite3';
import type { Part } from '../models/graph';
import type { Column, Row, Table } from '../models/tables';
import { type Client, inTransaction, names, setKeys } from './client';
import { isoText } from './instants';
import { insertSql, keyList, valuesStatements } from './statements';

/** Long statements are faster only where many rows go into the indexes of foreign keys. */
function rowsAStatement({ table, objects }: Part): number {
  return objects.length > 10_000 && table.columns.some(({ reference }) => reference) ? 2000 : 100;
}

class SqliteClient implements Client {
  readonly convert = { datetime: isoText, boolean: Number, list: JSON.stringify };
  private readonly statements = new Map<string, Sqlite.Statement>();

  constructor(private readonly handle: Sqlite.Database) {}

  query(sql: string, parameters: unknown[] = []): unknown[][] {
    const statement = this.prepared(sql);
    if (statement.reader) return statement.all(parameters) as unknown[][];
    statement.run(parameters);
    return [];
  }

  rowNow(sql: string, key: number): unknown[] {
    return this.prepared(sql).get(key) as unknown[];
  }

  command(sql: string): void {
    this.handle.exec(sql);
  }

  /** There is one writer, so the next keys can be read, and checks can wait for the commit. */
  insertGraph(parts: readonly Part[]): Promise<void> {
    const write = async (): Promise<void> => {
      if (parts.some(({ cuts }) => cuts.length > 0)) this.command('PRAGMA defer_foreign_keys = ON');
      let shared = 0;
      for (const part of parts)
        if (part.table.sequence) shared = Math.max(shared, this.highestKey(part.table));
      for (const part of parts) {
        if (part.table.sequence) setKeys(part, () => ++shared);
        else this.number(part);
      }
      for (const part of parts) this.insert(part, []);
    };
    return inTransaction(this, write, 'BEGIN IMMEDIATE');
  }

  async insertWithheld(part: Part): Promise<void> {
    this.number(part);
    this.insert(part, part.cuts);
  }

  insertRow(table: Table, columns: readonly Column[], values: unknown[]): number {
    return this.prepared(insertSql(table, columns, 1)).run(values).lastInsertRowid as number;
  }

  async updateRows({ name, keys }: Table, columns: readonly Column[], rows: unknown[][]): Promise<void> {
    // A prepared statement a row is faster here than any joined update.
    const assignments = columns.map((column) => `${column.name} = ?`).join(', ');
    const update = this.prepared(`UPDATE ${name} SET ${assignments} WHERE ${keys[0].name} = ?`);
    for (const row of rows) update.run(row.slice(1), row[0]);
  }

  async deleteRows(table: Table, objects: readonly Row[]): Promise<void> {
    const parts = table.keys.map((_, at) => `value ->> ${at}`).join(', ');
    const sql = `DELETE FROM ${table.name} WHERE (${names(table.keys)}) IN (SELECT ${parts} FROM json_each(?))`;
    this.query(sql, [keyList(table, objects)]);
  }

  async empty(tables: readonly string[]): Promise<void> {
    const deletes = tables.map((table) => `DELETE FROM ${table};`).join(' ');
    this.command(
      `PRAGMA foreign_keys = OFF; ${deletes} PRAGMA foreign_keys = ON; PRAGMA wal_checkpoint(RESTART)`,
    );
  }

  /** Statistics would outlive the rows that they describe. */
  async analyze(): Promise<void> {}

  async close(): Promise<void> {
    this.handle.close();
  }

  private number(part: Part): void {
    if (!part.table.generated) return;
    const first = this.highestKey(part.table) + 1;
    setKeys(part, (place) => first + place);
  }

  private highestKey({ name, keys }: Table): number {
    return this.query(`SELECT coalesce(max(${keys[0].name}), 0) FROM ${name}`)[0][0] as number;
  }

  private insert(part: Part, withheld: readonly Column[]): void {
    const { table, objects } = part;
    const layout = { columns: table.columns, withheld, convert: this.convert };
    for (const { sql, values } of valuesStatements(table, layout, objects, rowsAStatement(part))) {
      // Arguments are bound faster than the elements of an array.
      this.prepared(sql).run(...values);
    }
  }

  private prepared(sql: string): Sqlite.Statement {
    let statement = this.statements.get(sql);
    if (!statement) {
      this.statements.set(sql, (statement = this.handle.prepare(sql)));
      if (statement.reader) statement.raw();
    }
    return statement;
  }
}

export async function connect(file: string): Promise<Client> {
  return new SqliteClient(new Sqlite(file));
}
