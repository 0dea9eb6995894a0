import { inspect } from 'node:util';
import { mysql } from '@keyweave/mysql';
import { postgres } from '@keyweave/postgres';
import { sqlite } from '@keyweave/sqlite';
import Sqlite from 'better-sqlite3';
import { createPool } from 'mysql2/promise';
import { Client, Pool } from 'pg';
import type { Driver } from '@keyweave/core/driver';
import { byFamily, onCleanUp, testOn } from '../support';
import { column, inTransaction, insert, run, table, withTables } from './tables';

const events = table('events', [column('id', 'bigint'), column('at', 'datetime')]);
const ROW = [2n ** 53n + 1n, Date.UTC(2026, 2, 8, 7, 30)];

async function expectExactRoundTrip(driver: Driver) {
  const { writer } = driver.dialect;
  const lookup = {
    table: events,
    key: [events.columns[0]],
    tokens: [],
    rows: [[ROW[0]]],
    select: events.columns,
    lock: false,
  };
  await inTransaction(driver, (session) => writer.write(session, insert(events, [ROW])));
  expect(await inTransaction(driver, (session) => writer.find(session, lookup))).toEqual([ROW]);
  await driver.close();
}

testOn('postgres')('a pg pool is used whatever its parsers, and left open and as it was', async () => {
  const { bare } = await withTables([events]);
  const pool = new Pool({ connectionString: bare.url, max: 1, types: { getTypeParser: () => Number } });
  onCleanUp(() => pool.end());
  await pool.query("SET timezone = 'Asia/Tokyo'; SET datestyle = 'German'");
  await expectExactRoundTrip(postgres(pool));
  const { rows } = await pool.query(
    "SELECT (current_setting('timezone') = 'Asia/Tokyo' AND current_setting('datestyle') LIKE 'German%')::int AS kept",
  );
  expect(rows).toEqual([{ kept: 1 }]);
  expect(pool.listenerCount('error')).toBe(0);
});

for (const kind of ['promise', 'callback']) {
  testOn('mariadb', 'mysql')(
    `a mysql2 ${kind} pool is used whatever its options, and left open and as it was`,
    async () => {
      const { bare } = await withTables([events]);
      const pool = createPool({
        uri: bare.url,
        connectionLimit: 1,
        timezone: '+09:00',
        nestTables: true,
        typeCast: () => 'cast',
      });
      onCleanUp(() => pool.end());
      await pool.query("SET time_zone = '+09:00', sql_mode = 'ANSI'");
      await expectExactRoundTrip(mysql(kind === 'promise' ? pool : pool.pool));
      const [rows] = await pool.query({
        sql: 'SELECT @@time_zone, @@sql_mode',
        rowsAsArray: true,
        nestTables: false,
        typeCast: (field) => field.string(),
      });
      expect(rows).toEqual([['+09:00', expect.stringContaining('ANSI')]]);
    },
  );
}

testOn('mariadb', 'mysql')('options that would lose data are refused', async () => {
  const { bare } = await withTables([]);
  for (const options of [{ charset: 'latin1' }, { flags: ['-FOUND_ROWS'] }]) {
    const driver = bare.closing(mysql({ uri: bare.url, ...options }));
    await expect(driver.connect({ intent: 'read' })).rejects.toMatchObject({ code: 'invalidOptions' });
  }
});

testOn('sqlite')('an open handle is used, and left open', async () => {
  const { bare } = await withTables([events]);
  const handle = bare.closing(new Sqlite(bare.url));
  await expectExactRoundTrip(sqlite(handle));
  expect(handle.prepare('SELECT count(*) FROM events').pluck().get()).toBe(1);
});

testOn('sqlite')('each :memory: driver is one database of its own', async () => {
  const [first, second] = [sqlite(':memory:'), sqlite(':memory:')];
  await inTransaction(first, (session) => run(session, 'CREATE TABLE notes (id)'));
  const read = (driver: Driver) => inTransaction(driver, (session) => run(session, 'SELECT * FROM notes'));
  await expect(read(first)).resolves.toMatchObject({ rows: [] });
  await expect(read(second)).rejects.toThrow('no such table');
  await Promise.all([first.close(), second.close()]);
});

test('what cannot lend connections is refused at once', () => {
  const [create, sources] = byFamily<[(source: never) => Driver, unknown[]]>({
    sqlite: [sqlite, [{}, { filename: 'a.db', timeout: -1 }]],
    postgres: [postgres, ['mysql://127.0.0.1/a', new Client()]],
    mysql: [mysql, ['postgres://127.0.0.1/a', { query() {} }]],
  });
  for (const source of [undefined, '', ...sources]) {
    expect(() => create(source as never)).toThrow(expect.objectContaining({ code: 'invalidOptions' }));
  }
  if (create !== sqlite) expect(() => create('' as never)).toThrow('was given no URL');
});

testOn(
  'postgres',
  'mariadb',
  'mysql',
)('printing a driver shows no password', () => {
  const drivers = [postgres('postgres://app:hunter2@127.0.0.1/a'), mysql({ password: 'hunter2' })];
  expect(inspect(drivers, { depth: 8 })).not.toContain('hunter2');
});
