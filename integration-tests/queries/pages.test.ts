import { type Page, type PageRequest, sql } from '@keyweave/core';
import { make, type TestDatabase } from '../support';
import { ids, idsOf, refusal, untyped } from './results';
import { createShop, Customer, Order } from './shop';

let shop: TestDatabase;
beforeAll(async () => void (shop = await createShop()));
const orders = () => shop.context().set(Order);

async function everyPage<T>(
  query: { page(request: PageRequest): Promise<Page<T>> },
  size: number,
): Promise<T[]> {
  const items: T[] = [];
  let after: string | null = null;
  do {
    const page: Page<T> = await query.page({ size, after });
    items.push(...page.items);
    after = page.next;
  } while (after !== null);
  return items;
}

test('[Q1] a page and its total count parents, however they are filtered, sorted or included', async () => {
  const query = orders()
    .where((o) => o.lines.any((l) => l.quantity.gt(0)))
    .include('lines.product.tags')
    .include('customer')
    .orderBy((o) => [o.lines.count().desc(), o.customer.name.desc()]);
  const first = await query.page({ size: 3, number: 1 });
  expect([idsOf(first.items), first.total]).toEqual([[1, 4, 5], 4]);
  expect(first.items.map(({ lines }) => lines.length)).toEqual([3, 2, 1]);
  const second = await query.page({ size: 3, number: 2 });
  expect([idsOf(second.items), second.total, second.next]).toEqual([[2], 4, null]);
  expect(await query.page({ size: 3, after: first.next })).toEqual(second);
  expect(await query.page({ size: 3, number: 9 })).toEqual({ items: [], total: 4, next: null });
});

test('[Q1] nulls sort first, and last when descending, also behind a navigation', async () => {
  expect(await ids(orders().orderBy((o) => o.priority))).toEqual([2, 5, 3, 1, 4]);
  expect(await ids(orders().orderBy((o) => o.priority.desc()))).toEqual([4, 1, 3, 5, 2]);
  expect(await ids(orders().orderBy((o) => o.courier.name))).toEqual([2, 3, 5, 1, 4]);
});

test.each<[string, Parameters<ReturnType<typeof orders>['orderBy']>[0]]>([
  ['nulls', (o) => o.priority],
  ['nulls, descending', (o) => o.priority.desc()],
  ['decimals with ties', (o) => o.total.desc()],
  ['mixed directions', (o) => [o.status, o.priority.desc(), o.placedAt]],
  ['a condition', (o) => o.priority.gt(1)],
  ['a quotient', (o) => o.total.divide('7')],
  ['an aggregate', (o) => o.lines.avg((l) => l.quantity).desc()],
  ['a navigation', (o) => [o.courier.name.desc(), o.customer.email]],
  ['a fragment', (o) => sql`${o.id} % 2`],
])('[Q1] cursors visit each row once when sorted by %s', async (_title, keys) => {
  const query = orders().orderBy(keys);
  const expected = await ids(query);
  for (const size of [1, 2]) expect(idsOf(await everyPage(query, size))).toEqual(expected);
});

test('[Q1] groups, distinct values and limited queries are paged too', async () => {
  const groups = orders()
    .groupBy((o) => o.priority)
    .select((g) => ({ key: g.key, size: g.count() }))
    .orderBy((r) => r.size);
  expect(await everyPage(groups, 1)).toEqual([
    { key: 1, size: 1 },
    { key: null, size: 2 },
    { key: 2, size: 2 },
  ]);
  expect((await groups.page({ size: 1 })).total).toBe(3);
  expect(
    await everyPage(
      orders()
        .select((o) => o.total)
        .distinct(),
      3,
    ),
  ).toEqual(['9.50', '20.25', '100.00', '300.00']);
  expect(
    idsOf(
      await everyPage(
        orders()
          .orderBy((o) => o.id.desc())
          .skip(1)
          .take(3),
        2,
      ),
    ),
  ).toEqual([4, 3, 2]);
});

test('a cursor is not moved by a row that is inserted before it', async () => {
  const { context, save } = await createShop();
  const query = context()
    .set(Customer)
    .orderBy((c) => c.name);
  const { next } = await query.page({ size: 2 });
  await save(make(Customer, { name: 'Abe' }));
  expect((await query.page({ size: 2, after: next })).items.map(({ name }) => name)).toEqual(['Dee', 'cy']);
});

test('a page without a total is one statement', async () => {
  expect(await shop.record(() => orders().page({ size: 2, total: false }))).toHaveLength(1);
});

test('a cursor that is forged, or of another order, is refused', async () => {
  const query = orders().orderBy((o) => o.total);
  const next = (await query.page({ size: 1 })).next as string;
  const [format, stamp] = JSON.parse(Buffer.from(next, 'base64url').toString());
  const forged = (...values: unknown[]) =>
    Buffer.from(JSON.stringify([format, stamp, ...values])).toString('base64url');
  for (const after of [
    '',
    'junk',
    {},
    5,
    forged('1'),
    forged('1 or 1', 1),
    forged('1', '1'),
    forged('1', [1]),
    forged('1', 2 ** 40),
  ]) {
    expect((await refusal(() => query.page({ size: 1, after: untyped(after) }))).code).toBe('invalidCursor');
  }
  expect(
    (
      await refusal(() =>
        orders()
          .orderBy((o) => o.total.desc())
          .page({ size: 1, after: next }),
      )
    ).code,
  ).toBe('invalidCursor');
  for (const request of [
    { size: 0 },
    { size: '2' },
    { size: 1, number: 0 },
    { size: 1, number: 1, after: next },
    undefined,
  ]) {
    expect((await refusal(() => query.page(untyped(request)))).code).toBe('invalidArgument');
  }
});
