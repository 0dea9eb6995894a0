import { createSandbox } from './sandbox';

const SCHEMA = `
  CREATE TABLE parents (a INT NOT NULL, b INT NOT NULL, CONSTRAINT "pk_parents" PRIMARY KEY (b, a));
  CREATE TABLE children (
    id BIGINT NOT NULL PRIMARY KEY, "order" INT, x INT NOT NULL, done BOOLEAN,
    CONSTRAINT "one_x" UNIQUE (x),
    CONSTRAINT "to_parent" FOREIGN KEY (x, "order") REFERENCES parents (b, a) ON DELETE CASCADE
  );
  CREATE INDEX by_parent ON children (x, "order")`;

test('the suite runs in a zone with daylight saving', () => {
  expect(new Date('2026-01-15').getTimezoneOffset()).toBe(300);
  expect(new Date('2026-07-15').getTimezoneOffset()).toBe(240);
});

test('a sandbox describes its tables alike on every database', async () => {
  const bare = await createSandbox();
  await bare.execute(SCHEMA);

  expect(await bare.tables()).toEqual(['children', 'parents']);
  expect((await bare.table('parents')).primaryKey).toEqual(['b', 'a']);
  expect(await bare.columns('children')).toEqual(['done?', 'id', 'order?', 'x']);
  expect(await bare.foreignKeys('children')).toEqual(['x, order -> parents(b, a) cascade']);
  expect((await bare.table('children')).foreignKeys[0].name).toBe('to_parent');
  expect(await bare.indexes('children')).toEqual(['x unique', 'x, order']);
});

test('a sandbox reads values alike on every database, and checks foreign keys', async () => {
  const bare = await createSandbox();
  await bare.execute(SCHEMA);
  await bare.query('INSERT INTO children (id, x, done) VALUES (?, 1, ?), (2, 2, NULL)', [
    2n ** 60n + 1n,
    true,
  ]);

  expect(await bare.rows('children', 'done', 'id')).toEqual([
    [null, 2],
    [1, 2n ** 60n + 1n],
  ]);
  await expect(bare.execute('UPDATE children SET "order" = 7')).rejects.toThrow(/foreign key/i);
});

test('sandboxes are apart, and one that is used again is empty', async () => {
  const first = await createSandbox();
  await first.execute(SCHEMA);
  expect(await (await createSandbox()).tables()).toEqual([]);

  await first.dispose();
  const again = await createSandbox();
  expect(again.name).toBe(first.name);
  expect(await again.tables()).toEqual([]);
});
