import { createConnection } from 'mysql2/promise';
import { target } from '../target';
import {
  type BareClient,
  deleteAction,
  type Engine,
  exactInteger,
  groupRows,
  type Row,
  texts,
  withDatabase,
} from './engine';

async function connect(url: string): Promise<BareClient> {
  const connection = await createConnection({
    uri: url,
    multipleStatements: true,
    supportBigNumbers: true,
    dateStrings: true,
    jsonStrings: true,
    typeCast(field, next) {
      const value = next();
      return field.type === 'LONGLONG' && typeof value === 'string' ? exactInteger(value) : value;
    },
  });
  // Tests end connections on purpose, and an error event with no listener would end the process.
  connection.on('error', () => {});
  await connection.query(`SET sql_mode = CONCAT(@@sql_mode, ',ANSI_QUOTES'), time_zone = '+00:00'`);
  return {
    async query(sql, parameters) {
      const [rows] = await connection.query(sql, parameters);
      return Array.isArray(rows) ? (rows as Row[]).map((row) => ({ ...row })) : [];
    },
    execute: async (script) => void (await connection.query(script)),
    close: () => connection.end(),
  };
}

export const engine: Engine = {
  urlOf: (name) => withDatabase(target.url!, name),
  connect,

  async openEmpty(name) {
    const client = await connect(target.url!);
    // A connection that a failed test left in a transaction would block the drop.
    for (const { id } of await client.query(
      'SELECT id AS id FROM information_schema.processlist WHERE db = ?',
      [name],
    )) {
      await client.query('KILL ?', [id]).catch(() => {});
    }
    await client.execute(`DROP DATABASE IF EXISTS "${name}"; CREATE DATABASE "${name}"; USE "${name}"`);
    return client;
  },

  driver: (url) => jest.requireActual<typeof import('@keyweave/mysql')>('@keyweave/mysql').mysql(url),

  async tables(client) {
    const sql = `SELECT table_name AS name FROM information_schema.tables
                 WHERE table_schema = DATABASE() AND table_type = 'BASE TABLE'`;
    return texts(await client.query(sql), 'name');
  },

  async table(client, name) {
    const read = (sql: string) => client.query(sql, [name]);
    const columns = await read(
      `SELECT column_name AS name, column_type AS type, is_nullable AS nullable FROM information_schema.columns
       WHERE table_schema = DATABASE() AND table_name = ? ORDER BY ordinal_position`,
    );
    const references = await read(
      `SELECT constraint_name AS name, column_name AS own, referenced_table_name AS principal,
         referenced_column_name AS other
       FROM information_schema.key_column_usage
       WHERE table_schema = DATABASE() AND table_name = ? AND referenced_table_name IS NOT NULL
       ORDER BY constraint_name, ordinal_position`,
    );
    const rules = await read(
      `SELECT constraint_name AS name, delete_rule AS rule FROM information_schema.referential_constraints
       WHERE constraint_schema = DATABASE() AND table_name = ?`,
    );
    const indexed = await read(
      `SELECT index_name AS name, column_name AS part, non_unique AS repeats FROM information_schema.statistics
       WHERE table_schema = DATABASE() AND table_name = ? ORDER BY index_name, seq_in_index`,
    );
    const key = indexed.filter((part) => part.name === 'PRIMARY');
    return {
      columns: columns.map((column) => ({
        name: column.name as string,
        type: String(column.type),
        nullable: column.nullable === 'YES',
      })),
      primaryKey: texts(key, 'part'),
      primaryKeyName: texts(key, 'name')[0],
      foreignKeys: groupRows(references, 'name').map((parts) => ({
        name: parts[0].name as string,
        columns: texts(parts, 'own'),
        principal: parts[0].principal as string,
        principalColumns: texts(parts, 'other'),
        onDelete: deleteAction(rules.find((rule) => rule.name === parts[0].name)?.rule),
      })),
      indexes: groupRows(indexed, 'name')
        .filter((parts) => parts[0].name !== 'PRIMARY')
        .map((parts) => ({
          name: parts[0].name as string,
          columns: texts(parts, 'part'),
          unique: parts[0].repeats === 0,
        })),
    };
  },
};
