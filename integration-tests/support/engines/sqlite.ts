import { rmSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { target } from '../target';
import {
  type BareClient,
  deleteAction,
  type Engine,
  exactInteger,
  groupRows,
  type Row,
  texts,
} from './engine';

function narrowIntegers(row: Row): Row {
  return Object.fromEntries(
    Object.entries(row).map(([name, value]) => [
      name,
      typeof value === 'bigint' ? exactInteger(value) : value,
    ]),
  );
}

/** better-sqlite3 is synchronous, and its errors come from outside jest's realm, where `toThrow` misses them. */
function settle<T>(work: () => T): Promise<T> {
  try {
    return Promise.resolve(work());
  } catch (cause) {
    return Promise.reject(new Error((cause as Error).message, { cause }));
  }
}

function connect(path: string): Promise<BareClient> {
  const handle = new Sqlite(path);
  handle.defaultSafeIntegers().pragma('foreign_keys = ON');
  return Promise.resolve({
    query: (sql, parameters = []) =>
      settle(() => {
        const statement = handle.prepare<unknown[], Row>(sql);
        const values = parameters.map((value) => (typeof value === 'boolean' ? Number(value) : value));
        if (statement.reader) return statement.all(...values).map(narrowIntegers);
        statement.run(...values);
        return [];
      }),
    execute: (script) => settle(() => void handle.exec(script)),
    close: () => settle(() => void handle.close()),
  });
}

/** SQLite keeps the names of constraints only in the text of the table's definition. */
function constraintName(definition: string, kind: string, columns: string[]): string | undefined {
  const pattern = new RegExp(`CONSTRAINT "([^"]+)" ${kind}(?: ?\\(([^)]*)\\))?`, 'g');
  return [...definition.matchAll(pattern)].find(
    ([, , list]) => list === undefined || list.replace(/"/g, '') === columns.join(', '),
  )?.[1];
}

export const engine: Engine = {
  urlOf: (name) => join(target.directory, `${name}.db`),
  connect,

  openEmpty(name) {
    const path = this.urlOf(name);
    for (const suffix of ['', '-wal', '-shm', '-journal']) rmSync(path + suffix, { force: true });
    return connect(path);
  },

  driver: (path) => jest.requireActual<typeof import('@keyweave/sqlite')>('@keyweave/sqlite').sqlite(path),

  async tables(client) {
    const sql = `SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'sqlite_*'`;
    return texts(await client.query(sql), 'name');
  },

  async table(client, name) {
    const [definition] = texts(
      await client.query('SELECT sql FROM sqlite_schema WHERE name = ?', [name]),
      'sql',
    );
    const columns = await client.query('SELECT * FROM pragma_table_xinfo(?)', [name]);
    const key = await client.query('SELECT name FROM pragma_table_info(?) WHERE pk > 0 ORDER BY pk', [name]);
    const references = await client.query('SELECT * FROM pragma_foreign_key_list(?) ORDER BY id, seq', [
      name,
    ]);
    const indexed = await client.query(
      `SELECT i.name, i."unique", c.name AS "column" FROM pragma_index_list(?) i, pragma_index_info(i.name) c
       WHERE i.origin <> 'pk' ORDER BY i.name, c.seqno`,
      [name],
    );
    const isRowId = (column: Row) => key.length === 1 && column.pk === 1 && column.type === 'INTEGER';
    return {
      columns: columns.map((column) => ({
        name: column.name as string,
        type: (column.type as string).toLowerCase(),
        nullable: column.notnull === 0 && !isRowId(column),
      })),
      primaryKey: texts(key, 'name'),
      primaryKeyName: constraintName(definition, 'PRIMARY KEY', texts(key, 'name')),
      foreignKeys: groupRows(references, 'id').map((parts) => ({
        name: constraintName(definition, 'FOREIGN KEY', texts(parts, 'from')),
        columns: texts(parts, 'from'),
        principal: parts[0].table as string,
        principalColumns: texts(parts, 'to'),
        onDelete: deleteAction(parts[0].on_delete),
      })),
      indexes: groupRows(indexed, 'name').map((parts) => ({
        name: parts[0].name as string,
        columns: texts(parts, 'column'),
        unique: parts[0].unique === 1,
      })),
    };
  },
};
