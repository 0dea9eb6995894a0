import { EntityTransformer } from '@keyweave/class-transformer';
import { createDatabase, type TestDatabase } from '../support';
import { CLASSES, Customer, DiscountLine, Line, makeCustomer, Order, ProductLine, Wrapping } from './shop';

const overTheWire = (plain: unknown) => JSON.parse(JSON.stringify(plain));

const ORDER = {
  id: 1,
  version: 1,
  note: 'none',
  placedAt: '2026-03-08T07:30:00.001Z',
  serial: '9007199254740993',
  stamp: 'AP8=',
  parcels: ['1'],
  extras: {},
  tracking: 'https://post.example/1',
  wrapping: { paper: 'brown', orderedAt: null },
};
const ADA = { id: 1, full_name: 'Ada', trusted: false, address: { town: 'Leeds', street: 'Briggate' } };
const PRODUCT = { $type: 'ProductLine', id: expect.any(Number), price: '9.50', quantity: 2 };
const DISCOUNT = { $type: 'DiscountLine', id: expect.any(Number), price: '-1.00', code: 'HI' };

let kit: TestDatabase;
let transformer: EntityTransformer;

beforeEach(async () => {
  kit = await createDatabase(CLASSES);
  await kit.save(makeCustomer());
  transformer = new EntityTransformer(kit.database);
});

/** With every back reference. */
const loadOrder = () =>
  kit
    .context()
    .set(Order)
    .include('customer.orders')
    .include('lines', (q) => q.orderBy((l) => l.price.desc()).include('order'))
    .single();

test('[Q9] a graph with back references is a tree along the chosen paths, and reads back into its classes', async () => {
  const order = await loadOrder();
  expect(transformer.toPlain(order)).toStrictEqual(ORDER);
  const plain = transformer.toPlain(order, { include: ['customer.orders', 'lines'] });
  expect(plain).toStrictEqual({
    ...ORDER,
    customer: { ...ADA, orders: [ORDER] },
    lines: [PRODUCT, DISCOUNT],
  });

  const copy = transformer.toEntity(Order, overTheWire(plain), { allow: 'all' });
  expect(copy.lines!.map((line) => line.constructor)).toEqual([ProductLine, DiscountLine]);
  expect([copy.customer!.name, copy.wrapping.constructor]).toEqual(['Ada', Wrapping]);
  const bare = { customer: undefined, lines: undefined };
  expect({ ...copy, ...bare }).toEqual({ ...order, ...bare });
});

test('[Q9] with $id and $ref, it reads back as the same graph, which can be attached and saved', async () => {
  const plain = transformer.toPlain(await loadOrder(), { references: true });
  const root = { $ref: '1' };
  expect(plain).toStrictEqual({
    $id: '1',
    ...ORDER,
    customer: { $id: '2', ...ADA, orders: [root] },
    lines: [
      { $id: '3', ...PRODUCT, order: root },
      { $id: '4', ...DISCOUNT, order: root },
    ],
  });

  const copy = transformer.toEntity(Order, overTheWire(plain), { allow: 'all' });
  for (const again of [copy.customer!.orders![0], copy.lines![1].order]) expect(again).toBe(copy);
  const db = kit.context();
  db.attach(copy);
  (copy.lines![1] as DiscountLine).code = 'BYE';
  expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 1, deleted: 0 });
  expect(await kit.context().set(DiscountLine).single()).toMatchObject({ code: 'BYE', price: '-1.00' });
});

test('a request body makes a new graph, linked to a stored entity by its key', async () => {
  const body = { customer: { id: 1 }, lines: [{ $type: 'ProductLine', quantity: 3 }] };
  const order = transformer.toEntity(Order, body, { allow: ['customer', 'lines.$type', 'lines.quantity'] });
  await kit.save(order);
  const stored = await kit.context().set(Order).include('customer').include('lines').find(order.id);
  expect(stored).toMatchObject({
    note: 'none',
    customer: { name: 'Ada' },
    lines: [{ quantity: 3, price: '0.00' }],
  });
  expect(await kit.bare.count('customers')).toBe(1);
});

test('a patch changes only what the body has', async () => {
  const db = kit.context();
  const [product] = (await loadOrder()).lines;
  const customer = transformer.toPatch(
    Customer,
    { address: { town: 'York' }, password: 'new' },
    { allow: ['address.town', 'password'] },
  );
  await db.merge(Customer, Object.assign(customer, { id: 1 }));
  const body = {
    lines: [
      { id: product.id, price: '8' },
      { $type: 'DiscountLine', price: '-2' },
    ],
  };
  const order = transformer.toPatch(Order, body, {
    allow: ['note', 'lines.id', 'lines.$type', 'lines.price'],
  });
  await db.merge(Order, Object.assign(order, { id: 1 }), 'lines');
  await db.saveChanges();

  expect(await kit.context().set(Customer).single()).toMatchObject({
    name: 'Ada',
    passwordHash: 'hash of new',
    address: { town: 'York', street: 'Briggate', doorCode: '1234' },
  });
  const lines = await kit
    .context()
    .set(Line)
    .orderBy((l) => l.price)
    .toArray();
  expect(transformer.toPlain(lines)).toEqual([
    { ...DISCOUNT, price: '-2.00', code: '' },
    { ...PRODUCT, id: product.id, price: '8.00' },
  ]);
});

test('[F8] keys named __proto__ and constructor in a JSON column are only data', async () => {
  const extras = '{"__proto__":{"trusted":true},"constructor":{"prototype":{"trusted":true}}}';
  const body = JSON.parse(`{"customer":{"id":1},"extras":${extras}}`);
  const order = transformer.toEntity(Order, body, { allow: ['customer', 'extras'] });
  await kit.save(order);
  const plain = transformer.toPlain((await kit.context().set(Order).find(order.id))!);
  expect(JSON.stringify(plain.extras)).toBe(extras);
  expect(['trusted' in {}, 'trusted' in (plain.extras as object)]).toEqual([false, false]);
});
