import { sql } from '@keyweave/core';
import { createDatabase, make, type TestDatabase } from '../support';
import { idsOf, refusal, sortedIds, untyped } from './results';
import { createShop, Customer, Order } from './shop';

// Queries of one shape share a plan. Each test runs one shape with values that need different SQL.
let shop: TestDatabase;
beforeAll(async () => void (shop = await createShop()));
const orders = () => shop.context().set(Order);

async function inTurn<T>(values: readonly T[], run: (value: T) => Promise<unknown>): Promise<unknown[]> {
  const results: unknown[] = [];
  for (const value of values) results.push(await run(value));
  return results;
}

test('a value may be null, too large, too fine or of the wrong type the next time', async () => {
  const byPriority = (priority: number | null) => sortedIds(orders().where((o) => o.priority.eq(priority)));
  expect(await inTurn([2, 1, null, 2 ** 40, 1], byPriority)).toEqual([[1, 4], [3], [2, 5], [], [3]]);
  expect((await refusal(() => byPriority(untyped('1')))).code).toBe('invalidValue');
  const below = (total: string) => sortedIds(orders().where((o) => o.total.lt(total)));
  expect(await inTurn(['10', '20.25', '20.251', '9.5'], below)).toEqual([[1], [1], [1, 3, 5], []]);
  expect((await refusal(() => below('1 or 1'))).code).toBe('invalidValue');
});

test('a list may be longer, empty or hold null the next time', async () => {
  const among = (list: (number | null)[]) => sortedIds(orders().where((o) => o.priority.in(list)));
  expect(await inTurn([[1], [2, 7, 2], [], [null, 1], [2]], among)).toEqual([
    [3],
    [1, 4],
    [],
    [2, 3, 5],
    [1, 4],
  ]);
  expect((await refusal(() => among(untyped({ length: 1, 0: 1 })))).code).toBe('invalidValue');
});

test('counts, constants, operands of arithmetic and values in fragments are not kept', async () => {
  const run = (n: number) =>
    orders()
      .where((o) => sql`${o.id} > ${n}`)
      .select((o) => [o.id.add(n), n])
      .skip(n)
      .take(n)
      .toArray();
  expect(await inTurn([1, 2], run)).toEqual([[[4, 1]], [[7, 2]]]);
  const shifted = (n: number) =>
    orders()
      .select((o) => o.id.add(n))
      .first();
  expect(await inTurn([1, 2, 2], shifted)).toEqual([2, 3, 3]);
  expect(
    await inTurn([1, 2], (n) =>
      orders()
        .skip(n)
        .select((o) => o.id)
        .first(),
    ),
  ).toEqual([2, 3]);
});

test('an include gets its own values, also beside a key and while other runs are under way', async () => {
  const run = async ([id, least]: readonly [number, string]) => {
    const query = shop
      .context()
      .set(Customer)
      .include('orders', (q) => q.where((o) => o.total.gt(least)));
    return idsOf((await query.find(id))?.orders);
  };
  expect(
    await Promise.all(
      (
        [
          [1, '0'],
          [1, '50'],
          [2, '50'],
        ] as const
      ).map(run),
    ),
  ).toEqual([[1, 2, 3], [2], [4]]);
});

test('one condition used twice is told from two that look alike', async () => {
  const twice = orders().where((o) => {
    const first = o.id.eq(1);
    return o.id.eq(0).or(first, first);
  });
  expect(await sortedIds(twice)).toEqual([1]);
  expect(await sortedIds(orders().where((o) => o.id.eq(0).or(o.id.eq(1), o.id.eq(2))))).toEqual([1, 2]);
});

test('a filter runs again for every query, and may give another condition', async () => {
  class Note {
    id = 0;
    ownerId = 0;
  }
  let lowest = 0;
  const { context, save } = await createDatabase([Note], {
    configure: (model) =>
      void model
        .entity(Note)
        .filter('mine', (n, { userId }) => (userId === 0 ? n.id.gt(lowest) : n.ownerId.eq(userId))),
  });
  await save(make(Note, { id: 1, ownerId: 1 }), make(Note, { id: 2, ownerId: 2 }));
  const seenBy = (userId: unknown) => sortedIds(context({ values: { userId } }).set(Note));
  expect(await inTurn([1, 2, 0, 1, 0], seenBy)).toEqual([[1], [2], [1, 2], [1], [1, 2]]);
  lowest = 1;
  expect(await seenBy(0)).toEqual([2]);
  expect((await refusal(() => seenBy(undefined))).code).toBe('missingFilterValue');
});
