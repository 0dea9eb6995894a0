import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { ConcurrencyError, View } from '@keyweave/core';
import { createDatabase, make, testOn } from '../support';
import { ids, refusal } from './results';
import { createShop, Product } from './shop';

function heapInUse(): number {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc()');
  return process.memoryUsage().heapUsed;
}

test('[Q8] a stream of a million rows uses flat memory, and frees its connection on break', async () => {
  class Digit {
    id = 0;
  }
  @View('readings')
  class Reading {
    id = 0;
    note = '';
  }
  const { bare, context, save } = await createDatabase([Digit, Reading]);
  await save(...Array.from({ length: 1000 }, () => make(Digit)));
  await bare.execute(
    "CREATE VIEW readings AS SELECT a.id * 1000 + b.id AS id, 'a note on the reading' AS note FROM digits a, digits b",
  );

  const db = context();
  const heap: number[] = [];
  let count = 0;
  for await (const reading of db.set(Reading).stream()) {
    if (reading instanceof Reading && ++count % 450_000 === 10_000) heap.push(heapInUse());
  }
  expect(count).toBe(1_000_000);
  // Keeping the rows would take some 100 MB.
  expect(Math.max(...heap) - heap[0]).toBeLessThan(20e6);

  // More often than the pool has connections.
  for (let round = 0; round < 12; round++) {
    for await (const { id } of db.set(Digit).stream()) if (id > 0) break;
  }
  expect(await db.set(Digit).count()).toBe(1000);
}, 180_000);

test('forUpdate refreshes a tracked entity, and fails when a modified one is stale', async () => {
  const { context } = await createShop();
  const db = context();
  const [anvil, bolt] = await db.set(Product).take(2).toArray();
  bolt.name = 'Edited';
  await context().set(Product).executeUpdate({ stock: 1 }, { all: true });
  await db.transaction(async () => {
    const locking = db.set(Product).forUpdate();
    expect(await locking.include('tags').find(1)).toBe(anvil);
    expect(anvil).toMatchObject({ stock: 1, version: 2, tags: [{ name: 'metal' }] });
    await expect(locking.find(2)).rejects.toThrow(ConcurrencyError);
    expect((await refusal(() => locking.count())).code).toBe('invalidQuery');
  });
});

test.each([1, 0])(
  'forUpdate keeps concurrent read-modify-writes apart (%i derived tables)',
  async (derived) => {
    const { context, database } = await createShop();
    const takeOne = () =>
      database.transaction(async (db) => {
        const locking = db.set(Product).forUpdate();
        const product = await (derived ? locking.take(2) : locking).single({ id: 1 });
        await setTimeout(5);
        product.stock--;
        await db.saveChanges();
      });
    await Promise.all([takeOne(), takeOne(), takeOne()]);
    expect((await context().set(Product).find(1))?.stock).toBe(7);
  },
);

testOn(
  'postgres',
  'mariadb',
  'mysql',
)('skipLocked passes over the rows that another transaction holds', async () => {
  const { database } = await createShop();
  await database.transaction(async (first) => {
    expect(await ids(first.set(Product).forUpdate({ skipLocked: true }).take(1))).toEqual([1]);
    await database.transaction(async (second) => {
      expect(await ids(second.set(Product).forUpdate({ skipLocked: true }).take(1))).toEqual([2]);
    });
  });
});
