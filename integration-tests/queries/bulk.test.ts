import { ConcurrencyError, ConstraintError, sql } from '@keyweave/core';
import { make, type TestDatabase } from '../support';
import { refusal, sortedIds, untyped } from './results';
import { Courier, createShop, Customer, Line, Order, Product } from './shop';

let shop: TestDatabase;
beforeEach(async () => void (shop = await createShop()));
const orders = () => shop.context().set(Order);
const products = () => shop.context().set(Product);
const stock = () =>
  products()
    .orderBy((p) => p.id)
    .select((p) => [p.code, p.name, p.stock, p.version])
    .toArray();

test('executeUpdate is one statement that increments row versions and leaves tracked objects alone', async () => {
  const db = shop.context();
  const anvil = await db.set(Product).single({ id: 1 });
  const sent = await shop.record(async () => {
    const inStock = db.set(Product).where((p) => p.stock.gt(0));
    expect(
      await inStock.executeUpdate((p) => ({ stock: p.stock.subtract(1), name: p.code, code: p.name })),
    ).toBe(2);
  });
  expect(sent).toHaveLength(1);
  expect(await stock()).toEqual([
    ['Anvil', 'A', 9, 2],
    ['Bolt', 'B', 19, 2],
    ['C', 'Cog', 0, 1],
  ]);
  expect(anvil.stock).toBe(10);
  anvil.stock = 5;
  await expect(db.saveChanges()).rejects.toThrow(ConcurrencyError);
});

test('executeUpdate reaches through navigations, and sets owned values and references', async () => {
  const db = shop.context();
  const ofYork = db.set(Order).where((o) => o.customer.address.town.eq('York'));
  expect(
    await ofYork.executeUpdate((o) => ({ total: o.customer.credit.divide('3'), priority: o.lines.count() })),
  ).toBe(2);
  expect(await ofYork.executeUpdate({ courier: null, status: undefined })).toBe(2);
  await db
    .set(Order)
    .where({ id: 2 })
    .executeUpdate({ courier: db.ref(Courier, 1) });
  expect(
    await orders()
      .where((o) => o.id.in([2, 4]))
      .orderBy((o) => o.id)
      .select((o) => [o.total, o.priority, o.courier.name])
      .toArray(),
  ).toEqual([
    ['100.00', null, 'Swift'],
    ['3.33', 2, null],
  ]);

  await db
    .set(Customer)
    .where({ id: 1 })
    .executeUpdate({ address: { town: 'Hull' }, labels: ['new'], settings: { a: 1 } });
  await db
    .set(Customer)
    .where({ id: 2 })
    .executeUpdate((c) => ({ address: null, name: sql`upper(${c.name})` }));
  expect(await shop.context().set(Customer).take(2).toArray()).toMatchObject([
    { address: { street: 'High Street', town: 'Hull' }, labels: ['new'], settings: { a: 1 } },
    { address: null, name: 'BOB' },
  ]);
});

test('a bulk write may be limited, and may read its own table', async () => {
  const db = shop.context();
  const cheapest = db
    .set(Order)
    .where({ status: 'open' })
    .orderBy((o) => o.total)
    .take(2);
  expect(await cheapest.executeUpdate((o) => ({ priority: o.id.add(10), courier: db.ref(Courier, 1) }))).toBe(
    2,
  );
  expect(await sortedIds(orders().where((o) => o.priority.gt(10).and(o.courier.isNotNull())))).toEqual([
    1, 3,
  ]);
  expect(await cheapest.executeUpdate({ courier: null })).toBe(2);
  expect(await sortedIds(orders().where((o) => o.courier.isNotNull()))).toEqual([4]);
  expect(await products().take(1).executeUpdate({ stock: 10 }, { all: true })).toBe(1);
  expect((await stock())[0]).toEqual(['A', 'Anvil', 10, 2]);
  expect(
    await db
      .set(Line)
      .where((l) => l.order.lines.count().gt(1))
      .executeDelete(),
  ).toBe(5);
});

test('executeDelete follows the delete rules', async () => {
  const db = shop.context();
  expect(await shop.record(() => db.set(Line).where({ orderId: 5 }).executeDelete())).toHaveLength(1);
  expect(await db.set(Customer).where({ name: 'Ada' }).executeDelete()).toBe(1);
  expect([await sortedIds(orders()), await db.set(Line).count()]).toEqual([[4, 5], 2]);
  expect(await db.set(Courier).executeDelete({ all: true })).toBe(1);
  expect(await orders().count((o) => o.courier.isNull())).toBe(2);
});

test('a bulk write that is unconditional or invalid is refused before any SQL is sent', async () => {
  const one = products().where({ id: 1 });
  const cases: [() => unknown, string][] = [
    [() => products().executeDelete(), 'missingCondition'],
    [() => products().where({}).take(1).executeUpdate({ stock: 1 }), 'missingCondition'],
    [() => products().executeDelete({ all: untyped('false') }), 'missingCondition'],
    [() => one.executeUpdate({}), 'invalidArgument'],
    [() => one.executeUpdate({ id: 5 }), 'readOnly'],
    [() => one.executeUpdate({ version: 5 }), 'readOnly'],
    [() => one.executeUpdate({ name: untyped(null) }), 'nullValue'],
    [() => one.executeUpdate({ name: 'x'.repeat(21) }), 'invalidValue'],
    [() => one.executeUpdate({ stock: untyped({ increment: 1 }) }), 'invalidValue'],
    [() => one.executeUpdate((p) => ({ stock: p.stock.multiply(1.5) })), 'invalidOperand'],
    [() => one.executeUpdate(untyped({ stok: 1 })), 'unknownMember'],
    [() => one.select((p) => p.tags).executeDelete(), 'invalidQuery'],
    [() => one.executeUpdate({ tags: [] }), 'invalidValue'],
    [() => orders().upsert({ id: 1, customerId: 1, customer: make(Customer, { id: 2 }) }), 'invalidValue'],
    [() => one.upsert({ id: 1 }), 'invalidQuery'],
    [() => products().upsert({ code: 'A' }, { on: 'stock' }), 'invalidArgument'],
    [() => products().upsert({ name: 'x' }, { on: 'code' }), 'undefinedValue'],
    [() => products().upsert([{ code: 'A' }, { code: 'A' }], { on: 'code' }), 'repeatedKey'],
  ];
  const sent = await shop.record(async () => {
    for (const [work, code] of cases) expect((await refusal(work)).code).toBe(code);
  });
  expect(sent).toEqual([]);
});

test('upsert inserts new rows, and gives existing ones only the values named', async () => {
  await products().upsert(
    [
      { code: 'A', name: 'Axe' },
      { code: 'D', name: 'Drill' },
    ],
    { on: 'code' },
  );
  await products().upsert(make(Product, { code: 'B', name: 'Brace', stock: 1 }), {
    on: ['code'],
    update: ['stock'],
  });
  await products().upsert([{ code: 'C', name: 'Chisel' }], { on: 'code', update: [] });
  await products().upsert([]);
  expect(await stock()).toEqual([
    ['A', 'Axe', 10, 2],
    ['B', 'Bolt', 1, 2],
    ['C', 'Cog', 0, 1],
    ['D', 'Drill', 0, 1],
  ]);
});

test('upsert matches on the key by default, and later generated keys do not collide', async () => {
  const db = shop.context();
  await db.set(Line).upsert([
    { orderId: 1, productId: 1, quantity: 9 },
    { orderId: 3, productId: 1, quantity: 8 },
  ]);
  expect(await db.set(Line).count((l) => l.quantity.gt(7))).toBe(2);
  await db.set(Courier).upsert([{ id: 2, name: 'Given' }]);
  await db.set(Courier).upsert([make(Courier, { name: 'Generated' }), { id: 1, name: 'Renamed' }]);
  expect(
    await db
      .set(Courier)
      .orderBy((c) => c.id)
      .select((c) => c.name)
      .toArray(),
  ).toEqual(['Renamed', 'Given', 'Generated']);
  await db.set(Order).upsert({ id: 2, customerId: 1, courier: db.ref(Courier, 2) });
  expect(
    await orders()
      .select((o) => o.courier.name)
      .find(2),
  ).toBe('Given');
});

test('in an upsert, a reference overrides an unset foreign key, and an empty one does not', async () => {
  const customer = make(Customer, { id: 2 });
  await orders().upsert([
    make(Order, { id: 1, customer, lines: [] }),
    make(Order, { id: 2, customerId: 2, customer: untyped(null) }),
  ]);
  expect(await sortedIds(orders().where({ customer }))).toEqual([1, 2, 4, 5]);
});

test('a broken constraint names the class and the property', async () => {
  await expect(products().where({ id: 1 }).executeUpdate({ code: 'B' })).rejects.toThrow('Product.code');
});

test('an upsert that conflicts on another unique key, or holds an invalid row, writes nothing', async () => {
  const before = await stock();
  const clash = products().upsert(
    [
      { code: 'E', name: 'Elbow' },
      { code: 'F', name: 'Bolt' },
    ],
    { on: 'code' },
  );
  await expect(clash).rejects.toThrow(ConstraintError);
  await expect(clash).rejects.toMatchObject({ kind: 'unique' });
  await refusal(() => products().upsert([{ code: 'E' }, { code: 'F', stock: 0.5 }], { on: 'code' }));
  expect(await stock()).toEqual(before);
});

test('many rows are upserted in few statements, and concurrent upserts of one key agree', async () => {
  const rows = Array.from({ length: 2500 }, (_, n) => ({ code: `c${n}`, name: `n${n}` }));
  expect((await shop.record(() => products().upsert(rows, { on: 'code' }))).length).toBeLessThanOrEqual(5);
  await Promise.all(
    [1, 2, 3].map((n) =>
      shop
        .context()
        .set(Courier)
        .upsert({ id: 7, name: `n${n}` }),
    ),
  );
  expect([await products().count(), await shop.context().set(Courier).count()]).toEqual([2503, 2]);
});
