import mysql from 'mysql2';
import { type Part, withoutGenerated } from '../models/graph';
import type { Column, Row, Table } from '../models/tables';
import { chunks, type Client, inTransaction, setKeys } from './client';
import { sqlText } from './instants';
import { insertSql, keyList, updateCuts, valuesStatements } from './statements';

const ROWS_A_STATEMENT = 2000;
/** Keeps a list of keys within the default packet size. */
const ROWS_A_LIST = 200_000;

function jsonTable(columns: readonly Column[]): string {
  const paths = columns.map(({ name }, at) => `${name} INT PATH '$[${at}]'`).join(', ');
  return `JSON_TABLE(?, '$[*]' COLUMNS (${paths})) AS u`;
}

function sameKey({ keys }: Table): string {
  return keys.map(({ name }) => `t.${name} = u.${name}`).join(' AND ');
}

class MariadbClient implements Client {
  readonly convert = { datetime: sqlText, boolean: Number, list: JSON.stringify };

  constructor(private readonly connection: mysql.Connection) {}

  query<T = unknown[][]>(sql: string, parameters: unknown[] = []): Promise<T> {
    return new Promise((resolve, reject) =>
      this.connection.execute(sql, parameters as string[], (error, result) =>
        error ? reject(error) : resolve(result as T),
      ),
    );
  }

  /** For a prepared statement, mysql2 spells each instant out in JavaScript. Here the server does. */
  async scan(sql: string): Promise<unknown[][]> {
    return (await this.connection.promise().query(sql))[0] as unknown[][];
  }

  command(sql: string): Promise<unknown> {
    return this.connection.promise().query(sql);
  }

  /** Keys cannot be had in advance, so a cut foreign key is filled in afterwards, with the checks on. */
  insertGraph(parts: readonly Part[]): Promise<void> {
    return inTransaction(this, async () => {
      await this.drawSharedKeys(parts.filter(({ table }) => table.sequence));
      for (const part of parts)
        await this.insert(
          part,
          part.cuts.some((cut) => !cut.nullable),
        );
      for (const part of parts) await updateCuts(this, part);
    });
  }

  insertWithheld(part: Part): Promise<void> {
    return this.insert(part, false);
  }

  async insertRow(table: Table, columns: readonly Column[], values: unknown[]): Promise<number> {
    return (await this.query<mysql.ResultSetHeader>(insertSql(table, columns, 1), values)).insertId;
  }

  async updateRows(table: Table, columns: readonly Column[], rows: unknown[][]): Promise<void> {
    const sql =
      `UPDATE ${jsonTable([...table.keys, ...columns])} STRAIGHT_JOIN ${table.name} AS t ON ${sameKey(table)} ` +
      `SET ${columns.map(({ name }) => `t.${name} = u.${name}`).join(', ')}`;
    for (const some of chunks(rows, ROWS_A_LIST)) await this.query(sql, [JSON.stringify(some)]);
  }

  async deleteRows(table: Table, objects: readonly Row[]): Promise<void> {
    const sql = `DELETE t FROM ${jsonTable(table.keys)} STRAIGHT_JOIN ${table.name} AS t ON ${sameKey(table)}`;
    for (const some of chunks(objects, ROWS_A_LIST)) await this.query(sql, [keyList(table, some)]);
  }

  async empty(tables: readonly string[]): Promise<void> {
    for (const table of tables)
      await this.command(`SET STATEMENT foreign_key_checks = 0 FOR TRUNCATE ${table}`);
  }

  async analyze(tables: readonly string[]): Promise<void> {
    await this.command(`ANALYZE TABLE ${tables.join(', ')}`);
  }

  close(): Promise<void> {
    return this.connection.promise().end();
  }

  private async drawSharedKeys(parts: readonly Part[]): Promise<void> {
    if (parts.length === 0) return;
    const count = parts.reduce((sum, { objects }) => sum + objects.length, 0);
    const { insertId } = await this.query<mysql.ResultSetHeader>(
      `INSERT INTO ${parts[0].table.sequence} VALUES (1, LAST_INSERT_ID(?)) ` +
        'ON DUPLICATE KEY UPDATE last_key = LAST_INSERT_ID(last_key + ?)',
      [count, count],
    );
    let key = insertId - count;
    for (const part of parts) setKeys(part, () => ++key);
  }

  /** With `unchecked`, a cut foreign key holds 0 for now. */
  private async insert({ table, objects, cuts }: Part, unchecked: boolean): Promise<void> {
    const numbers = table.generated && !table.sequence;
    const columns = numbers ? withoutGenerated(table) : table.columns;
    const layout = { columns, withheld: cuts, convert: this.convert };
    const prefix = unchecked ? 'SET STATEMENT foreign_key_checks = 0 FOR ' : '';
    for (const { sql, values, start, end } of valuesStatements(table, layout, objects, ROWS_A_STATEMENT)) {
      const bound = unchecked ? values.map((value) => value ?? 0) : values;
      const { insertId } = await this.query<mysql.ResultSetHeader>(prefix + sql, bound);
      if (numbers) setKeys({ table, objects: objects.slice(start, end) }, (place) => insertId + place);
    }
  }
}

export async function connect(uri: string): Promise<Client> {
  const connection = mysql.createConnection({
    uri,
    rowsAsArray: true,
    dateStrings: true,
    jsonStrings: true,
    trace: false,
  });
  await connection.promise().connect();
  return new MariadbClient(connection);
}
