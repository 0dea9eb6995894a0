/* eslint-disable @typescript-eslint/no-require-imports -- a service imports only its own client */
import { type Dialect, Kysely, MysqlDialect, PostgresDialect, sql, SqliteDialect } from 'kysely';
import { chunks } from '../../clients/client';
import type { Conversions } from '../../models/graph';
import type { Row } from '../../models/tables';
import type { Open, Setup } from '../contender';
import {
  attachBooks,
  consecutive,
  findInTurn,
  insertInSteps,
  listConversion,
  readVehiclesInSteps,
  type Steps,
  updateQuantities,
  type Writer,
} from '../by-hand';

type Db = Kysely<Record<string, Row>>;

const ROWS_A_CASE = 250;
const ON_SQLITE: Conversions = { datetime: (date: Date) => date.toISOString(), boolean: Number };

function dialectFor({ database, address }: Setup): Dialect {
  if (database === 'sqlite') return new SqliteDialect({ database: require('better-sqlite3')(address) });
  if (database === 'postgres')
    return new PostgresDialect({ pool: new (require('pg').Pool)({ connectionString: address }) });
  return new MysqlDialect({ pool: require('mysql2').createPool({ uri: address, timezone: 'Z' }) });
}

function writerOn(db: Db, { database }: Setup): Writer {
  return {
    async insert(table, rows, key) {
      const insert = db.insertInto(table.name).values(rows);
      if (key && database === 'postgres')
        return (await insert.returning(key.name).execute()).map((row) => row[key.name]);
      const reported = Number((await insert.executeTakeFirstOrThrow()).insertId);
      return consecutive(database === 'sqlite' ? reported - rows.length + 1 : reported, rows);
    },
    async update({ name, keys: [{ name: id }] }, column, all) {
      if (database !== 'mariadb') {
        const pairs = JSON.stringify(all.map((row) => [row[id], row[column.name]]));
        const elements =
          database === 'sqlite' ? sql`json_each(${pairs})` : sql`jsonb_array_elements(${pairs})`;
        const source = sql<Row>`(select cast(value ->> 0 as int) as k, cast(value ->> 1 as int) as v from ${elements})`;
        return db
          .updateTable(name)
          .from(source.as('u'))
          .set({ [column.name]: sql`u.v` })
          .where(sql<boolean>`${sql.ref(id)} = u.k`)
          .execute();
      }
      for (const rows of chunks(all, ROWS_A_CASE)) {
        const cases = sql.raw(rows.map((row) => `when ${row[id]} then ${row[column.name]}`).join(' '));
        await db
          .updateTable(name)
          .set({ [column.name]: sql`case ${sql.ref(id)} ${cases} end` })
          .where(
            id,
            'in',
            rows.map((row) => row[id]),
          )
          .execute();
      }
      return undefined;
    },
  };
}

export const open: Open = async (setup) => {
  const db: Db = new Kysely({ dialect: dialectFor(setup) });
  const convert = { ...listConversion(setup), ...(setup.database === 'sqlite' && ON_SQLITE) };
  const steps: Steps = { setup, notes: {}, convert, nameOf: (column) => column.name };
  const items = db
    .selectFrom('items')
    .select(['id', 'name', 'email', 'quantity', 'active', 'created_at as createdAt']);

  /** It gives what the client gives, which is no boolean outside PostgreSQL and no date on SQLite. */
  function toItem(row: Row): Row {
    if (setup.database !== 'postgres') row.active = row.active === 1;
    if (setup.database === 'sqlite') row.createdAt = new Date(row.createdAt);
    return row;
  }
  const readItems = async (): Promise<Row[]> => (await items.execute()).map(toItem);

  return {
    notes: steps.notes,
    insert: (graph) =>
      db.transaction().execute((inside) => insertInSteps(steps, writerOn(inside, setup), graph)),
    readItems,
    async readAuthors() {
      steps.notes.byHand = true;
      const books = db.selectFrom('books').select(['id', 'title', 'pages', 'author_id as authorId']);
      return attachBooks(await db.selectFrom('authors').selectAll().execute(), await books.execute());
    },
    findItems: async (keys) =>
      (await findInTurn(keys, (id) => items.where('id', '=', id).executeTakeFirst())).map(toItem),
    async changeItems(edit) {
      const changed = edit(await readItems());
      await db.transaction().execute((inside) => updateQuantities(steps, writerOn(inside, setup), changed));
    },
    readVehicles: () => readVehiclesInSteps(steps, (table) => db.selectFrom(table).selectAll().execute()),
    close: () => db.destroy(),
  };
};
