/* eslint-disable @typescript-eslint/no-require-imports, @typescript-eslint/no-explicit-any --
   a service imports only its own dialect, and the three have no common type */
import { eq, inArray, sql } from 'drizzle-orm';
import { chunks } from '../../clients/client';
import type { Column, Row, Table } from '../../models/tables';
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

const ROWS_A_CASE = 250;

interface Flavour {
  readonly table: (name: string, columns: Row) => Row;
  readonly types: Record<Column['kind'], (name: string) => any>;
  readonly generatedKey: (name: string) => unknown;
  readonly connect: (address: string) => any;
}

const FLAVOURS: Record<Setup['database'], () => Flavour> = {
  postgres() {
    const {
      pgTable,
      smallint,
      integer,
      text,
      numeric,
      boolean,
      timestamp,
      date,
    } = require('drizzle-orm/pg-core');
    return {
      table: pgTable,
      types: {
        smallint,
        int: integer,
        string: text,
        decimal: numeric,
        boolean,
        date,
        datetime: (name) => timestamp(name, { withTimezone: true }),
        list: (name) => text(name).array(),
      },
      generatedKey: (name) => integer(name).primaryKey().generatedByDefaultAsIdentity(),
      connect: (address) => require('drizzle-orm/node-postgres').drizzle(address),
    };
  },
  mariadb() {
    const {
      mysqlTable,
      smallint,
      int,
      text,
      decimal,
      boolean,
      datetime,
      date,
    } = require('drizzle-orm/mysql-core');
    return {
      table: mysqlTable,
      types: {
        smallint,
        int,
        string: text,
        decimal,
        boolean,
        list: text,
        datetime: (name) => datetime(name, { fsp: 3 }),
        date: (name) => date(name, { mode: 'string' }),
      },
      generatedKey: (name) => int(name).primaryKey().autoincrement(),
      connect: (address) => require('drizzle-orm/mysql2').drizzle(address),
    };
  },
  sqlite() {
    const { sqliteTable, integer, text, customType } = require('drizzle-orm/sqlite-core');
    const datetime = customType({
      dataType: () => 'datetime',
      toDriver: (date: Date) => date.toISOString(),
      fromDriver: (stored: string) => new Date(stored),
    });
    return {
      table: sqliteTable,
      types: {
        smallint: integer,
        int: integer,
        string: text,
        decimal: text,
        date: text,
        list: text,
        datetime,
        boolean: (name) => integer(name, { mode: 'boolean' }),
      },
      generatedKey: (name) => integer(name).primaryKey(),
      connect: (address) => require('drizzle-orm/better-sqlite3').drizzle(address),
    };
  },
};

function declareTable(flavour: Flavour, table: Table): Row {
  const columns = table.columns.map((column) => [
    column.property,
    column === table.generated && !table.sequence
      ? flavour.generatedKey(column.name)
      : flavour.types[column.kind](column.name),
  ]);
  return flavour.table(table.name, Object.fromEntries(columns));
}

function writerOn(db: any, schema: Row, { database }: Setup): Writer {
  return {
    async insert(table, rows, key) {
      const insert = db.insert(schema[table.name]).values(rows);
      if (database === 'mariadb') return consecutive((await insert)[0].insertId, rows);
      if (!key) return insert;
      return (await insert.returning({ key: schema[table.name][key.property] })).map((row: Row) => row.key);
    },
    async update({ name, keys }, { property }, all) {
      const [table, id] = [schema[name], keys[0].property];
      if (database !== 'mariadb') {
        const pairs = JSON.stringify(all.map((row) => [row[id], row[property]]));
        const elements =
          database === 'sqlite' ? sql`json_each(${pairs})` : sql`jsonb_array_elements(${pairs})`;
        const source = sql`(select cast(value ->> 0 as int) as k, cast(value ->> 1 as int) as v from ${elements}) as u`;
        return db
          .update(table)
          .set({ [property]: sql`u.v` })
          .from(source)
          .where(eq(table[id], sql`u.k`));
      }
      for (const rows of chunks(all, ROWS_A_CASE)) {
        const cases = sql.raw(rows.map((row) => `when ${row[id]} then ${row[property]}`).join(' '));
        await db
          .update(table)
          .set({ [property]: sql`case ${table[id]} ${cases} end` })
          .where(
            inArray(
              table[id],
              rows.map((row) => row[id]),
            ),
          );
      }
    },
  };
}

export const open: Open = async (setup) => {
  const flavour = FLAVOURS[setup.database]();
  const schema: Row = Object.fromEntries(
    Object.values(setup.tables).map((table) => [table.name, declareTable(flavour, table)]),
  );
  const db = flavour.connect(setup.address);
  const steps: Steps = { setup, notes: {}, convert: listConversion(setup) };
  const read = (table: string): Promise<Row[]> => db.select().from(schema[table]).execute();
  let findItem: any;

  async function inTransaction(work: (writer: Writer) => Promise<unknown>): Promise<void> {
    if (setup.database !== 'sqlite')
      return db.transaction((inside: unknown) => work(writerOn(inside, schema, setup)));
    // Its transactions on SQLite cannot wait for a promise.
    db.run(sql`begin`);
    await work(writerOn(db, schema, setup)).then(
      () => db.run(sql`commit`),
      (error: unknown) => (db.run(sql`rollback`), Promise.reject(error)),
    );
  }

  return {
    notes: steps.notes,
    insert: (graph) => inTransaction((writer) => insertInSteps(steps, writer, graph)),
    readItems: () => read('items'),
    // Two selects are faster than its relational query, which has the database build JSON.
    async readAuthors() {
      steps.notes.byHand = true;
      return attachBooks(await read('authors'), await read('books'));
    },
    async findItems(keys) {
      findItem ??= db
        .select()
        .from(schema.items)
        .where(eq(schema.items.id, sql.placeholder('id')))
        .prepare('find_item');
      if (setup.database === 'sqlite') return keys.map((id) => findItem.get({ id }));
      return (await findInTurn(keys, (id) => findItem.execute({ id }))).flat();
    },
    async changeItems(edit) {
      const changed = edit(await read('items'));
      await inTransaction((writer) => updateQuantities(steps, writer, changed));
    },
    readVehicles: () => readVehiclesInSteps(steps, read),
    close: async () => (setup.database === 'sqlite' ? db.$client.close() : db.$client.end()),
  };
};
