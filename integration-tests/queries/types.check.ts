import { type DbContext, type Loaded, type Page, type Query, sql } from '@keyweave/core';
import { expectTypeOf } from 'expect-type';
import { type Address, Courier, Customer, Line, Order, type Product, type Tag } from './shop';

// `npm run typecheck:tests` checks these functions. They are never called.

export async function resultsFollowIncludes(db: DbContext) {
  const plain = await db.set(Order).single();
  expectTypeOf(plain).toEqualTypeOf<Order>();
  // @ts-expect-error: it was not included
  void plain.lines.length;

  const order = await db
    .set(Order)
    .include('courier')
    .include('lines.product.tags')
    .include('lines.order')
    .single();
  expectTypeOf(order.courier).toEqualTypeOf<Courier | null>();
  expectTypeOf(order.lines[0].product.tags).toEqualTypeOf<Tag[]>();
  expectTypeOf(order.lines.map((line) => line.order.total)).toEqualTypeOf<string[]>();
  for (const line of order.lines) expectTypeOf(line.product.name).toBeString();
  expectTypeOf(order).toExtend<Order>();
  expectTypeOf(order).toExtend<Loaded<Order, 'lines.product'>>();
  order.lines.push(new Line());
  // @ts-expect-error: it may be absent
  void order.courier.name;
  // @ts-expect-error: the path ends before it
  void order.lines[0].order.customer.name;

  const customers = db
    .set(Customer)
    .include('orders', (q) => q.take(1).include('lines.product').where({ status: 'open' }));
  expectTypeOf(
    (await customers.where({ id: 1 }).take(1).toArray())[0].orders[0].lines[0].product,
  ).toEqualTypeOf<Product>();
  expectTypeOf((await customers.page({ size: 1 })).items[0].orders[0].id).toBeNumber();
  for await (const customer of customers.stream()) expectTypeOf(customer.orders.length).toBeNumber();
  expectTypeOf((await db.load(plain, 'customer.orders')).customer.orders).toEqualTypeOf<Order[]>();
  expectTypeOf(await db.set(Order).find(1)).toEqualTypeOf<Order | null>();

  const filtered = await db
    .set(Customer)
    .include('orders', (q) => q.take(1))
    .include('orders.lines')
    .single();
  expectTypeOf(filtered.orders[0].lines).toEqualTypeOf<Line[]>();
  // @ts-expect-error: a filtered include loads nothing below it
  void filtered.orders[0].customer.name;

  let query: Query<Order> = db.set(Order);
  if (plain.id > 0) query = query.include('lines').where({ id: 1 });
  expectTypeOf(await query.page({ size: 1 })).toEqualTypeOf<Page<Order>>();
}

export async function resultsFollowSelect(db: DbContext) {
  const orders = db.set(Order);
  const row = await orders
    .select((o) => ({
      status: o.status,
      priority: o.priority,
      rank: o.priority.coalesce(0),
      courier: o.courier.name,
      customer: { name: o.customer.name, town: o.customer.address.town, address: o.customer.address },
      lines: o.lines.select((l) => ({ product: l.product, units: l.quantity.multiply(2) })),
      last: o.lines.max((l) => l.quantity),
      top: o.lines.first(),
      big: o.total.gt('9'),
      raw: sql`1`.typed('int'),
    }))
    .single();
  expectTypeOf(row).toEqualTypeOf<{
    status: 'open' | 'paid';
    priority: number | null;
    rank: number;
    courier: string | null;
    customer: { name: string; town: string | null; address: Address | null };
    lines: { product: Product; units: number }[];
    last: number | null;
    top: Line | null;
    big: boolean;
    raw: number | null;
  }>();

  const groups = orders
    .groupBy((o) => ({ status: o.status }))
    .select((g) => ({
      key: g.key,
      count: g.count(),
      total: g.sum((o) => o.total),
      mean: g.avg((o) => o.id),
    }));
  expectTypeOf(await groups.toArray()).toEqualTypeOf<
    { key: { status: 'open' | 'paid' }; count: number; total: string; mean: number | null }[]
  >();
  const joined = db.set(Customer).leftJoin(
    orders,
    (c, o) => o.customerId.eq(c.id),
    (c, o) => ({ name: c.name, order: o, total: o.total }),
  );
  expectTypeOf(await joined.single()).toEqualTypeOf<{
    name: string;
    order: Order | null;
    total: string | null;
  }>();
  expectTypeOf(await orders.select((o) => o.placedAt).first()).toEqualTypeOf<Date | null>();
  expectTypeOf(await orders.sum((o) => o.priority)).toBeNumber();
  expectTypeOf(await orders.min((o) => o.placedAt)).toEqualTypeOf<Date | null>();
}

export function mistakesDoNotCompile(db: DbContext) {
  const orders = db.set(Order);
  // @ts-expect-error: misspelt
  orders.where((o) => o.totl.gt('1'));
  // @ts-expect-error: misspelt
  orders.where({ staus: 'open' });
  // @ts-expect-error: text for a number
  orders.where((o) => o.id.eq('1'));
  // @ts-expect-error: a text column for a number
  orders.where((o) => o.id.eq(o.customer.name));
  // @ts-expect-error: outside the enum
  orders.where((o) => o.status.in(['lost']));
  // @ts-expect-error: null in the object form
  orders.where({ priority: null });
  // @ts-expect-error: no condition
  orders.where((o) => o.id);
  // @ts-expect-error: a JavaScript boolean
  orders.where((o) => o.id === o.customerId);
  // @ts-expect-error: a text operator on a number
  orders.where((o) => o.id.startsWith('1'));
  // @ts-expect-error: misspelt
  orders.include('lines.prodct');
  // @ts-expect-error: no navigation
  orders.include('total');
  // @ts-expect-error: past the end
  orders.include('courier.name');
  // @ts-expect-error: a member of Order, not of Line
  orders.include('lines', (q) => q.where((l) => l.total.gt('1')));
  // @ts-expect-error: no subclass
  orders.ofType(Courier);
  // @ts-expect-error: only the key and aggregates are left
  orders.groupBy((o) => o.status).select((g) => g.total);
  // @ts-expect-error: a date has no sum
  void orders.sum((o) => o.placedAt);
  // @ts-expect-error: text for a number
  void orders.executeUpdate({ priority: 'high' });
  // @ts-expect-error: misspelt
  void orders.executeUpdate((o) => ({ priority: 1, totl: o.total }));
  // @ts-expect-error: it may be null
  void orders.executeUpdate((o) => ({ customerId: o.priority }));
  // @ts-expect-error: misspelt
  void orders.upsert([], { on: 'nmber' });
  // @ts-expect-error: raw SQL needs the tag
  orders.fromSql('select 1');
}
