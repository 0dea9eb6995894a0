import type { Condition, Query, StandIn } from '@keyweave/core';
import type { TestDatabase } from '../support';
import { refusal, untyped } from './results';
import { createShop, Customer } from './shop';

let shop: TestDatabase;
beforeAll(async () => void (shop = await createShop()));
const customers = () => shop.context().set(Customer);

function repeated<T>(times: number, start: T, step: (value: T, round: number) => T): T {
  let value = start;
  for (let round = 0; round < times; round++) value = step(value, round);
  return value;
}

const nested = (depth: number) => (c: StandIn<Customer>) =>
  repeated<Condition>(depth, c.id.eq(1), (inner, n) => (n % 2 ? c.active.and(inner) : c.id.eq(0).or(inner)));
const chained = (length: number) => (c: StandIn<Customer>) =>
  repeated<Condition>(length, c.id.eq(0), (chain, n) => chain.or(c.id.eq(-n)));
const calls = (count: number) =>
  repeated<Query<Customer>>(count, customers(), (query, n) => query.where((c) => c.id.ne(-n)));
const derived = (depth: number) =>
  repeated<Query<Customer>>(depth, customers(), (query) => query.take(9).where({ active: true }));
const subqueries = (depth: number) =>
  repeated<Query<Customer>>(depth, customers(), (inner) =>
    customers().where((c) => c.id.in(inner.select((x) => x.id))),
  );
const path = (depth: number) =>
  untyped(Array.from({ length: depth }, (_, n) => (n % 2 ? 'customer' : 'orders')).join('.'));

test('[F8] what is within the limits runs', async () => {
  expect(await customers().count(nested(90))).toBe(1);
  expect(await customers().count(chained(3000))).toBe(0);
  expect(await calls(1000).count()).toBe(4);
  expect(await derived(32).count()).toBe(3);
  expect(await subqueries(16).count()).toBe(4);
  expect(await customers().include(path(32)).toArray()).toHaveLength(4);
  expect((await customers().page({ size: 10_000 })).total).toBe(4);
});

test.each<[string, () => unknown]>([
  ['a deep condition', () => customers().where(nested(100_000))],
  ['a long condition', () => customers().where(chained(100_000))],
  [
    'a condition that doubles',
    () =>
      customers().where((c) => repeated<Condition>(60, c.id.eq(1), (x, n) => (n % 2 ? x.and(x) : x.or(x)))),
  ],
  ['too many calls', () => calls(1001)],
  ['nested derived tables', () => derived(33).toArray()],
  ['nested subqueries', () => subqueries(5000).toArray()],
  [
    'subqueries that double',
    () =>
      repeated<Query<Customer>>(30, customers(), (inner) =>
        customers().where((c) => c.in(inner).and(c.in(inner))),
      ).toArray(),
  ],
  ['a long include path', () => customers().include(path(100_000))],
  ['a large page', () => customers().page({ size: 10_001 })],
])('[F8] %s is refused at once', async (_title, work) => {
  expect(await shop.record(async () => expect((await refusal(work)).code).toBe('limitExceeded'))).toEqual([]);
});

test('[F8] a key named __proto__ is only data', async () => {
  const body = JSON.parse('{ "__proto__": { "id": 1, "polluted": true } }');
  expect((await refusal(() => customers().count(body))).code).toBe('unknownMember');
  expect((await refusal(() => customers().where({ id: 4 }).executeUpdate(body))).code).toBe('unknownMember');
  expect((await refusal(() => customers().include(untyped('__proto__')).toArray())).code).toBe(
    'unknownMember',
  );

  await customers().where({ id: 4 }).executeUpdate({ settings: body });
  const found = await customers()
    .where((c) => c.settings.path('__proto__', 'id').eq(1))
    .select((c) => ({ ['__proto__']: c.settings }))
    .single();
  expect(JSON.stringify(found).replace(/\s/g, '')).toMatch(
    /^\{"__proto__":\{"__proto__":\{.*"polluted":true/,
  );
  expect(Object.getPrototypeOf(found)).toBe(Object.prototype);
  expect({}).not.toHaveProperty('polluted');
});
