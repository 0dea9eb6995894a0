import { sql } from '@keyweave/core';
import type { TestDatabase } from '../support';
import { refusal } from './results';
import { Address, Courier, createShop, Customer, Line, Order, Phone, Product } from './shop';

let shop: TestDatabase;
beforeAll(async () => void (shop = await createShop()));
const orders = () =>
  shop
    .context()
    .set(Order)
    .orderBy((o) => o.id);
const customers = () =>
  shop
    .context()
    .set(Customer)
    .orderBy((c) => c.id);

describe('projections', () => {
  test('[Q4] nested objects and lists, through a join entity, read only the columns named', async () => {
    let found: unknown;
    const sent = await shop.record(async () => {
      found = await customers()
        .where((c) => c.id.in([2, 4]))
        .select((c) => ({
          who: { name: c.name, town: c.address.town },
          orders: c.orders.select((o) => ({
            total: o.total,
            items: o.lines.select((l) => ({
              name: l.product.name,
              tags: l.product.tags.select((t) => t.name),
            })),
          })),
        }))
        .toArray();
    });
    expect(found).toEqual([
      {
        who: { name: 'Bob', town: 'York' },
        orders: [
          {
            total: '300.00',
            items: [
              { name: 'Anvil', tags: ['metal'] },
              { name: 'Cog', tags: [] },
            ],
          },
          { total: '20.25', items: [{ name: 'Cog', tags: [] }] },
        ],
      },
      { who: { name: 'Dee', town: null }, orders: [] },
    ]);
    expect(sent).toHaveLength(4);
    expect(sent.map(({ sql }) => sql).join()).not.toMatch(/email|street|status|quantity|stock|\*/);
  });

  test('[Q4] a list is filtered, ordered and limited for each parent, and may use the parent', async () => {
    const found = await customers()
      .take(3)
      .select((c) => ({
        top: c.orders
          .orderBy((o) => o.total.desc())
          .take(2)
          .select((o) => [o.id, c.name]),
        over: c.orders.where((o) => o.total.gt(c.credit)).select((o) => o.id),
        latest: c.orders
          .orderBy((o) => o.placedAt.desc())
          .select((o) => o.id)
          .first(),
        statuses: c.orders.select((o) => o.status).distinct(),
      }))
      .toArray();
    expect(found).toEqual([
      {
        top: [
          [2, 'Ada'],
          [3, 'Ada'],
        ],
        over: [2],
        latest: 3,
        statuses: ['open', 'paid'],
      },
      {
        top: [
          [4, 'Bob'],
          [5, 'Bob'],
        ],
        over: [4, 5],
        latest: 5,
        statuses: ['open', 'paid'],
      },
      { top: [], over: [], latest: null, statuses: [] },
    ]);
  });

  test('[Q4] a list may use an entity two levels up, or one beside its owner', async () => {
    const twoUp = customers().select((c) =>
      c.orders.take(1).select((o) => o.lines.take(1).select((l) => [c.name, o.id, l.quantity])),
    );
    expect(await twoUp.take(2).toArray()).toEqual([[[['Ada', 1, 1]]], [[['Bob', 4, 4]]]]);
    const siblings = orders().select((o) =>
      o.customer.orders
        .where((other) => other.id.ne(o.id))
        .take(1)
        .select((other) => other.id),
    );
    expect(await siblings.toArray()).toEqual([[2], [1], [1], [5], [4]]);
  });

  test('[Q4] a list comes from another query, or from JSON', async () => {
    const db = shop.context();
    const found = await db
      .set(Customer)
      .select((c) => ({
        paid: db
          .set(Order)
          .where({ status: 'paid' })
          .where((o) => o.customerId.eq(c.id))
          .select((o) => o.id),
        couriers: db.set(Courier).select((k) => k.name),
        work: c.phones.where((p) => p.kind.eq('work')).select((p) => p.digits),
      }))
      .take(2)
      .toArray();
    expect(found).toEqual([
      { paid: [2], couriers: ['Swift'], work: ['222'] },
      { paid: [4], couriers: ['Swift'], work: [] },
    ]);
  });

  test('computed values, conditions, constants and typed fragments', async () => {
    const found = await orders()
      .select((o) => ({
        gross: o.total.multiply('1.2'),
        urgent: o.priority.gt(1),
        units: o.lines.sum((l) => l.quantity),
        courier: o.courier.name,
        kind: 'order',
        double: sql`${o.id} * 2`.typed('int'),
      }))
      .find(2);
    expect(found).toEqual({
      gross: '120.000',
      urgent: false,
      units: 5,
      courier: null,
      kind: 'order',
      double: 4,
    });
    expect(
      (
        await refusal(() =>
          orders()
            .select(() => sql`1`)
            .toArray(),
        )
      ).code,
    ).toBe('untypedFragment');
  });

  test('entities in a result are tracked, and owned values have their classes', async () => {
    const db = shop.context();
    const rows = await db
      .set(Order)
      .orderBy((o) => o.id)
      .select((o) => ({ by: o.customer, courier: o.courier, lines: o.lines }))
      .toArray();
    expect(rows[0].by).toBe(rows[1].by);
    expect(rows[0].by).toBe(await db.set(Customer).find(1));
    expect(rows[0].lines[0]).toBeInstanceOf(Line);
    expect(rows.map(({ courier }) => courier?.name)).toEqual([
      'Swift',
      undefined,
      undefined,
      'Swift',
      undefined,
    ]);

    const owned = await customers()
      .select((c) => ({ address: c.address, phones: c.phones, labels: c.labels }))
      .toArray();
    expect(owned[0].address).toBeInstanceOf(Address);
    expect(owned[0].phones[1]).toBeInstanceOf(Phone);
    expect(owned[3]).toEqual({ address: null, phones: [], labels: [] });
  });

  test('a projection is filtered and sorted by its fields', async () => {
    const counted = customers().select((c) => ({ name: c.name, orders: c.orders.count() }));
    expect(
      await counted
        .where((r) => r.orders.gt(0))
        .orderBy((r) => r.orders)
        .toArray(),
    ).toEqual([
      { name: 'Bob', orders: 2 },
      { name: 'Ada', orders: 3 },
    ]);
  });

  test('distinct', async () => {
    const db = shop.context();
    const priorities = db
      .set(Order)
      .select((o) => o.priority)
      .distinct();
    expect(await priorities.orderBy((p) => p).toArray()).toEqual([null, 1, 2]);
    expect(await priorities.count()).toBe(3);
    const buyers = await db
      .set(Order)
      .select((o) => o.customer)
      .distinct()
      .orderBy((c) => c.name)
      .include('orders')
      .toArray();
    expect(buyers.map(({ orders }) => orders.length)).toEqual([3, 2]);
  });
});

describe('groups', () => {
  test('by a value behind a navigation, with every aggregate', async () => {
    const found = await orders()
      .groupBy((o) => ({ town: o.customer.address.town }))
      .select((g) => ({
        town: g.key.town,
        orders: g.count(),
        paid: g.count((o) => o.status.eq('paid')),
        priorities: g.countDistinct((o) => o.priority),
        total: g.sum((o) => o.total),
        mean: g.avg((o) => o.id),
        range: [g.min((o) => o.total), g.max((o) => o.total)],
        big: g.any((o) => o.total.gt('200')),
        ranked: g.all((o) => o.total.gt('10')),
      }))
      .orderBy((r) => r.total.desc())
      .toArray();
    expect(found).toEqual([
      {
        town: 'York',
        orders: 2,
        paid: 1,
        priorities: 1,
        total: '320.25',
        mean: 4.5,
        range: ['20.25', '300.00'],
        big: true,
        ranked: true,
      },
      {
        town: 'Leeds',
        orders: 3,
        paid: 1,
        priorities: 2,
        total: '129.75',
        mean: 2,
        range: ['9.50', '100.00'],
        big: false,
        ranked: false,
      },
    ]);
  });

  test('having, before or after select', async () => {
    const groups = orders().groupBy((o) => o.priority);
    expect(await groups.count()).toBe(3);
    const before = groups.having((g) => g.count().gt(1)).orderBy((g) => g.key.desc());
    expect(await before.select((g) => g.key).toArray()).toEqual([2, null]);
    const after = groups
      .select((g) => ({ key: g.key, total: g.sum((o) => o.total) }))
      .having((r) => r.total.gt('200'));
    expect(await after.toArray()).toEqual([{ key: 2, total: '309.50' }]);
    expect(await after.count()).toBe(1);
    expect(
      await groups
        .having((g) => g.key.isNull())
        .select((g) => g.count())
        .single(),
    ).toBe(2);
  });

  test('by a computed value, by an entity, and twice', async () => {
    const bySize = orders()
      .groupBy((o) => o.total.gt('50'))
      .select((g) => [g.key, g.count()] as const);
    expect(await bySize.orderBy((r) => r[0]).toArray()).toEqual([
      [false, 3],
      [true, 2],
    ]);

    const best = await shop
      .context()
      .set(Line)
      .groupBy((l) => l.product)
      .orderBy((g) => g.sum((l) => l.quantity).desc())
      .select((g) => ({ product: g.key, units: g.sum((l) => l.quantity), tags: g.key.tags.count() }))
      .first();
    expect(best).toEqual({ product: expect.any(Product), units: 11, tags: 0 });

    const sizes = orders()
      .groupBy((o) => o.total)
      .select((g) => ({ size: g.count() }));
    expect(await sizes.max((r) => r.size)).toBe(2);
    expect(
      await sizes
        .groupBy((r) => r.size)
        .select((g) => g.count())
        .orderBy((n) => n)
        .toArray(),
    ).toEqual([1, 3]);
  });

  test('an aggregate of a collection of each row', async () => {
    const units = orders()
      .groupBy((o) => o.customerId)
      .select((g) => ({ id: g.key, lines: g.sum((o) => o.lines.count()) }));
    expect(await units.orderBy((r) => r.id).toArray()).toEqual([
      { id: 1, lines: 4 },
      { id: 2, lines: 3 },
    ]);
  });
});

describe('joins', () => {
  test('on any condition', async () => {
    const db = shop.context();
    const joined = db.set(Customer).join(
      db.set(Order).where({ status: 'open' }),
      (c, o) => o.total.lt(c.credit),
      (c, o) => ({ name: c.name, order: o.id }),
    );
    expect(await joined.orderBy((r) => [r.name, r.order]).toArray()).toEqual([
      { name: 'Ada', order: 1 },
      { name: 'Ada', order: 3 },
      { name: 'Ada', order: 5 },
      { name: 'Bob', order: 1 },
    ]);
    expect(await joined.count()).toBe(4);
  });

  test('a left join gives null for a missing entity or shape', async () => {
    const db = shop.context();
    const people = db
      .set(Customer)
      .where((c) => c.id.in([2, 3]))
      .orderBy((c) => c.id);
    const paid = db.set(Order).where((o) => o.courier.name.eq('Swift'));
    expect(
      await people
        .leftJoin(
          paid,
          (c, o) => o.customerId.eq(c.id),
          (_c, o) => ({ order: o, total: o.total }),
        )
        .toArray(),
    ).toEqual([
      { order: expect.objectContaining({ id: 4 }), total: '300.00' },
      { order: null, total: null },
    ]);
    const totals = db
      .set(Order)
      .groupBy((o) => o.customerId)
      .select((g) => ({ id: g.key, orders: g.count() }));
    expect(
      await people
        .leftJoin(
          totals,
          (c, t) => t.id.eq(c.id),
          (c, t) => [c.name, t, t.orders.coalesce(0)],
        )
        .toArray(),
    ).toEqual([
      ['Bob', { id: 2, orders: 2 }, 2],
      ['cy', null, 0],
    ]);
  });
});
