import type { Session } from '@keyweave/core/driver';
import { byFamily } from '../support';
import { begin, column, connect, insert, numbers, range, run, statement, table, withTables } from './tables';

const items = table('items', [column('id', 'int')]);
const ALL = 'SELECT id FROM items ORDER BY id';

async function withItems(count: number) {
  const made = await withTables([items]);
  await made.write(
    insert(
      items,
      range(count).map((n) => [n]),
    ),
  );
  return made;
}

async function streamed(session: Session, onBatch?: () => Promise<unknown>) {
  const batches: number[][] = [];
  for await (const { rows } of session.stream(statement(ALL))) {
    batches.push(rows.map(([value]) => Number(value)));
    await onBatch?.();
  }
  return batches;
}

test('a stream gives its rows in bounded batches', async () => {
  const { driver } = await withItems(2500);
  const batches = await streamed(await connect(driver, 'read'));
  expect(batches.map((batch) => batch.length)).toEqual([1000, 1000, 500]);
  expect(batches.flat()).toEqual(range(2500));
});

test('a transaction may write while it streams', async () => {
  const { bare, transaction } = await withItems(2500);
  let next = 0;
  const batches = await transaction((session) =>
    streamed(session, () => run(session, 'INSERT INTO items VALUES (?)', --next)),
  );
  expect(batches.flat()).toEqual(range(2500));
  expect(await bare.count('items')).toBe(2503);
});

test('a stream that is left early frees its connection', async () => {
  const { driver } = await withItems(20_000);
  for (let round = 0; round < 12; round++) {
    const connection = await driver.connect({ intent: 'read' });
    for await (const batch of connection.stream(statement(ALL))) if (batch) break;
    if (round % 2) expect(await numbers(connection, 'SELECT max(id) FROM items')).toEqual([20_000]);
    connection.release();
  }
});

test('a transaction left open is rolled back, not lent to the next user', async () => {
  const { bare, driver, write } = await withItems(1);
  const connection = await driver.connect({ intent: 'write' });
  await begin(driver, connection);
  await run(connection, 'INSERT INTO items VALUES (2)');
  connection.release();
  await expect(run(connection, ALL)).rejects.toMatchObject({ code: 'closed' });
  await write(insert(items, [[3]]));
  expect(await bare.rows('items', 'id')).toEqual([[1], [3]]);
});

test('a prepared statement outlives a change to its table', async () => {
  const { bare, driver } = await withItems(1);
  const connection = await connect(driver);
  const query = { ...statement('SELECT * FROM items WHERE id = ?', 1), reusable: true };
  await connection.execute(query);
  await bare.execute("ALTER TABLE items ADD note varchar(5) DEFAULT 'new'");
  const { rows, columns } = await connection.execute(query);
  expect([columns, rows[0][1]]).toEqual([['id', 'note'], 'new']);
});

test('a connection keeps a bounded number of prepared statements', async () => {
  const { driver } = await withItems(1);
  const connection = await connect(driver);
  for (const n of range(400)) {
    const { rows } = await connection.execute({
      ...statement(`SELECT id + ${n} FROM items WHERE id = ?`, 1),
      reusable: true,
    });
    expect(Number(rows[0][0])).toBe(n + 1);
  }
  const counter = (name: string) =>
    run(connection, `SHOW SESSION STATUS LIKE '${name}'`).then(({ rows }) => Number(rows[0][1]));
  const kept = await byFamily({
    sqlite: async () => 0,
    postgres: async () => (await numbers(connection, 'SELECT count(*) FROM pg_prepared_statements'))[0],
    mysql: async () => (await counter('Com_stmt_prepare')) - (await counter('Com_stmt_close')),
  })();
  expect(kept).toBeLessThanOrEqual(256);
});

test('raw SQL gives values as a user expects them', async () => {
  const kinds = ['bigint', 'long', 'boolean', 'datetime', 'date'] as const;
  const values = table(
    'vals',
    kinds.map((kind) => column(`a_${kind}`, kind)),
  );
  const { driver, write } = await withTables([values]);
  const instant = Date.UTC(2026, 2, 8, 7, 30);
  await write(insert(values, [[2n ** 60n + 1n, 5, true, instant, '2026-03-08']]));
  const { rows } = await (
    await connect(driver)
  ).execute({ ...statement('SELECT * FROM vals'), natural: true });
  expect(rows).toEqual([[2n ** 60n + 1n, 5, true, new Date(instant), '2026-03-08']]);
});
