import { Client, types } from 'pg';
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

const { BOOL, BYTEA, FLOAT4, FLOAT8, INT2, INT4, INT8 } = types.builtins;
const INVALID_CATALOG_NAME = '3D000';
/** PgBouncer passes the server's words on under a code of its own. */
const isAbsent = (error: { code?: string; message: string }) =>
  error.code === INVALID_CATALOG_NAME || /^database .* does not exist$/.test(error.message);

const PARSERS: Record<number, (text: string) => unknown> = {
  [BOOL]: (text) => Number(text === 't'),
  [BYTEA]: (text) => Buffer.from(text.slice(2), 'hex'),
  [FLOAT4]: Number,
  [FLOAT8]: Number,
  [INT2]: Number,
  [INT4]: Number,
  [INT8]: exactInteger,
};

function numberPlaceholders(sql: string): string {
  let count = 0;
  return sql.replace(/'[^']*'|"[^"]*"|\?/g, (token) => (token === '?' ? `$${++count}` : token));
}

async function connect(url: string): Promise<BareClient> {
  const client = new Client({
    connectionString: url,
    types: { getTypeParser: (id: number) => PARSERS[id] ?? String },
  });
  // Tests end connections on purpose, and an error event with no listener would end the process.
  client.on('error', () => {});
  await client.connect();
  // A pooler would refuse it as a startup option.
  await client.query("SET timezone = 'UTC'");
  // pg is giving up its own queue of statements.
  let previous: Promise<unknown> = Promise.resolve();
  const send = (sql: string, parameters?: unknown[]) => {
    const result = previous.then(() => client.query<Row>(sql, parameters));
    previous = result.catch(() => {});
    return result;
  };
  return {
    query: async (sql, parameters) =>
      (await send(parameters ? numberPlaceholders(sql) : sql, parameters)).rows,
    execute: async (script) => void (await send(script)),
    close: () => client.end(),
  };
}

async function createDatabase(name: string): Promise<void> {
  const server = await connect(target.url!);
  await server.execute(`CREATE DATABASE "${name}" TEMPLATE template0`).finally(() => server.close());
}

/** Emptying a database is far cheaper than dropping it, which forces a checkpoint. */
function emptyingScript(name: string): string {
  return `
    SET synchronous_commit = off;
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
      WHERE datname = '${name}' AND pid <> pg_backend_pid() AND backend_type = 'client backend';
    DO $$ DECLARE found text; BEGIN
      FOR found IN SELECT nspname FROM pg_namespace WHERE nspname !~ '^(pg_|information_schema$)' LOOP
        EXECUTE format('DROP SCHEMA %I CASCADE', found);
      END LOOP;
    END $$;
    CREATE SCHEMA public;
    ALTER DATABASE "${name}" RESET ALL;
    ALTER DATABASE "${name}" SET synchronous_commit = off;
    ALTER DATABASE "${name}" SET timezone = 'Australia/Adelaide'`;
}

export const engine: Engine = {
  urlOf: (name) => withDatabase(target.url!, name),
  connect,

  async openEmpty(name) {
    const client = await connect(this.urlOf(name)).catch(async (error) => {
      if (!isAbsent(error)) throw error;
      await createDatabase(name);
      return connect(this.urlOf(name));
    });
    await client.execute(emptyingScript(name));
    return client;
  },

  driver: (url) =>
    jest.requireActual<typeof import('@keyweave/postgres')>('@keyweave/postgres').postgres(url),

  async tables(client) {
    return texts(
      await client.query(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`),
      'tablename',
    );
  },

  async table(client, name) {
    const read = (sql: string) => client.query(sql, [`"${name.replaceAll('"', '""')}"`]);
    const columns = await read(
      `SELECT attname, format_type(atttypid, atttypmod) AS type, attnotnull FROM pg_attribute
       WHERE attrelid = ?::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum`,
    );
    const references = await read(
      `SELECT c.conname, own.attname AS own, other.attname AS other, principal.relname,
         CASE c.confdeltype WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' END AS rule
       FROM pg_constraint c
       CROSS JOIN unnest(c.conkey, c.confkey) WITH ORDINALITY part(own, other, place)
       JOIN pg_class principal ON principal.oid = c.confrelid
       JOIN pg_attribute own ON own.attrelid = c.conrelid AND own.attnum = part.own
       JOIN pg_attribute other ON other.attrelid = c.confrelid AND other.attnum = part.other
       WHERE c.conrelid = ?::regclass AND c.contype = 'f' ORDER BY c.conname, part.place`,
    );
    const indexed = await read(
      `SELECT c.relname, i.indisunique, i.indisprimary, a.attname FROM pg_index i
       CROSS JOIN unnest(i.indkey) WITH ORDINALITY part(attnum, place)
       JOIN pg_class c ON c.oid = i.indexrelid
       LEFT JOIN pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = part.attnum
       WHERE i.indrelid = ?::regclass ORDER BY c.relname, part.place`,
    );
    const key = indexed.filter((part) => part.indisprimary);
    return {
      columns: columns.map((column) => ({
        name: column.attname as string,
        type: column.type as string,
        nullable: !column.attnotnull,
      })),
      primaryKey: texts(key, 'attname'),
      primaryKeyName: texts(key, 'relname')[0],
      foreignKeys: groupRows(references, 'conname').map((parts) => ({
        name: parts[0].conname as string,
        columns: texts(parts, 'own'),
        principal: parts[0].relname as string,
        principalColumns: texts(parts, 'other'),
        onDelete: deleteAction(parts[0].rule),
      })),
      indexes: groupRows(indexed, 'relname')
        .filter((parts) => !parts[0].indisprimary)
        .map((parts) => ({
          name: parts[0].relname as string,
          columns: texts(parts, 'attname'),
          unique: parts[0].indisunique === 1,
        })),
    };
  },
};
