import type { Driver, Session, Stored, Table } from '@keyweave/core/driver';
import { byFamily, testOn } from '../support';
import { column, inTransaction, insert, range, run, table, withTables } from './tables';

const numbered = (kind: 'smallint' | 'int' | 'bigint') =>
  table('items', [column('id', kind, { identity: true }), column('label', 'int')]);

/** Inserts labelled rows with keys from the database, in whichever way it has, and gives the keys. */
async function insertNew(driver: Driver, session: Session, into: Table, labels: number[]) {
  const { writer } = driver.dialect;
  const [id, label] = into.columns;
  if (!writer.capabilities.reservesIdentities) {
    const batch = insert(
      into,
      labels.map((n) => [n]),
      { columns: [label], generate: id },
    );
    return (await writer.write(session, batch)).generated as Stored[];
  }
  const [keys] = await writer.reserveKeys(session, [
    { table: into, column: id, count: labels.length, sharedWith: [] },
  ]);
  await writer.write(
    session,
    insert(
      into,
      keys.map((key, index) => [key, labels[index]]),
    ),
  );
  return keys;
}

test.each([1, 2, 4500])('each of %i new rows is told its own key', async (count) => {
  const items = numbered('int');
  const { bare, driver, transaction } = await withTables([items]);
  const labels = range(count).reverse();
  const keys = await transaction((session) => insertNew(driver, session, items, labels));
  expect(await bare.rows('items', 'id', 'label')).toEqual(keys.map((key, index) => [key, labels[index]]));
});

test.each([50n, 50_000n, 2n ** 53n + 1n])('new keys follow an imported key of %s', async (imported) => {
  const items = numbered('bigint');
  const { driver, writer, transaction } = await withTables([items]);
  await transaction(async (session) => {
    const request = {
      table: items,
      column: items.columns[0],
      count: 0,
      highestGiven: imported,
      sharedWith: [],
    };
    await writer.reserveKeys(session, [request]);
    await writer.write(session, insert(items, [[imported, 0]]));
  });
  const [first, second] = (await transaction((session) =>
    insertNew(driver, session, items, [1, 2]),
  )) as bigint[];
  expect([first > imported, second - first]).toEqual([true, 1n]);
});

test('the key of a deleted row is not given again', async () => {
  const items = numbered('int');
  const { bare, driver, transaction } = await withTables([items]);
  await transaction((session) => insertNew(driver, session, items, [1]));
  await bare.execute('DELETE FROM items');
  expect(await transaction((session) => insertNew(driver, session, items, [2]))).toEqual([2]);
});

test('a key of zero is stored as zero', async () => {
  const items = numbered('int');
  const { bare, write } = await withTables([items]);
  await write(insert(items, [[0, 1]]));
  expect(await bare.rows('items', 'id')).toEqual([[0]]);
});

test('a column that has run out of keys fails, and wraps nothing around', async () => {
  const items = numbered('smallint');
  const { bare, driver, writer, transaction } = await withTables([items]);
  await transaction(async (session) => {
    await writer.reserveKeys(session, [
      { table: items, column: items.columns[0], count: 0, highestGiven: 32767, sharedWith: [] },
    ]);
    await writer.write(session, insert(items, [[32767, 0]]));
  });
  await expect(transaction((session) => insertNew(driver, session, items, [1]))).rejects.toMatchObject({
    name: 'QueryError',
    message: expect.stringMatching(/run out of/),
  });
  expect(await bare.count('items')).toBe(1);
});

test('tables that share a sequence get distinct keys from concurrent writers, above rows from elsewhere', async () => {
  const tables = ['cats', 'dogs'].map((name) => table(name, [column('id', 'int', { sequence: 'pets' })]));
  const sharedWith = tables.map((each) => ({ table: each, column: each.columns[0] }));
  const { bare, writer } = await withTables(tables, [{ name: 'pets' }]);
  await bare.execute('INSERT INTO dogs (id) VALUES (100)');
  const drivers = [bare.driver(), bare.driver()];
  const drawn = await Promise.all(
    range(8).map((n) =>
      inTransaction(drivers[n % 2], async (session) => {
        const [keys] = await writer.reserveKeys(session, [{ ...sharedWith[n % 2], count: 5, sharedWith }]);
        await writer.write(
          session,
          insert(
            tables[n % 2],
            keys.map((key) => [key]),
          ),
        );
        return keys as number[];
      }),
    ),
  );
  expect(new Set(drawn.flat()).size).toBe(40);
  expect(Math.min(...drawn.flat())).toBeGreaterThan(100);
});

test("a key's SQL default is evaluated once for each row", async () => {
  const defaultSql = byFamily({
    sqlite: 'hex(randomblob(16))',
    postgres: 'gen_random_uuid()::text',
    mysql: 'uuid()',
  });
  const items = table('items', [column('id', { kind: 'string', length: 40 }, { defaultSql })]);
  const { writer, transaction } = await withTables([items]);
  const [keys] = await transaction((session) =>
    writer.reserveKeys(session, [{ table: items, column: items.columns[0], count: 50, sharedWith: [] }]),
  );
  expect(new Set(keys).size).toBe(50);
});

testOn(
  'postgres',
  'mariadb',
  'mysql',
)('a column that the database does not number is named', async () => {
  const { bare, driver, transaction } = await withTables([]);
  await bare.execute('CREATE TABLE items (id int NOT NULL DEFAULT 0, label int)');
  for (const labels of [[1], [1, 2]]) {
    await expect(
      transaction((session) => insertNew(driver, session, numbered('int'), labels)),
    ).rejects.toMatchObject({
      code: 'keyNotGenerated',
      message: expect.stringContaining('items.id'),
    });
  }
});

testOn('postgres')('a sequence that its column does not own is found', async () => {
  const { bare, driver, transaction } = await withTables([]);
  await bare.execute(`CREATE SEQUENCE "Odd one" START 70 INCREMENT 10;
    CREATE TABLE items (id int PRIMARY KEY DEFAULT nextval('"Odd one"'), label int)`);
  expect(await transaction((session) => insertNew(driver, session, numbered('int'), [1, 2]))).toEqual([
    70, 80,
  ]);
});

testOn('mariadb', 'mysql')("keys follow the session's auto_increment_increment", async () => {
  const items = numbered('int');
  const { driver, transaction } = await withTables([items]);
  const keys = await transaction(async (session) => {
    await run(session, 'SET auto_increment_increment = 3, auto_increment_offset = 2');
    return insertNew(driver, session, items, [1, 2, 3]);
  });
  expect(keys).toEqual([2, 5, 8]);
});
