import { type Predicate, sql, type StandIn } from '@keyweave/core';
import { make, type TestDatabase } from '../support';
import { ids, refusal, sortedIds, untyped } from './results';
import { Courier, createShop, Customer, Line, Order, Product } from './shop';

let shop: TestDatabase;
beforeAll(async () => void (shop = await createShop()));
const orders = () => shop.context().set(Order);
const customers = () => shop.context().set(Customer);

type Case<T> = [title: string, predicate: (row: StandIn<T>) => Predicate, ids: number[]];

test.each<Case<Order>>([
  ['eq', (o) => o.status.eq('paid'), [2, 4]],
  ['eq(null)', (o) => o.priority.eq(null), [2, 5]],
  ['ne keeps nulls', (o) => o.priority.ne(2), [2, 3, 5]],
  ['ne(null)', (o) => o.priority.ne(null), [1, 3, 4]],
  ['gt on a decimal, as a number', (o) => o.total.gt('20.25'), [2, 4]],
  ['gte', (o) => o.total.gte('20.25'), [2, 3, 4, 5]],
  ['lt with more digits than the column', (o) => o.total.lt('20.251'), [1, 3, 5]],
  ['lte on an instant', (o) => o.placedAt.lte(new Date('2026-01-02T00:00Z')), [1, 2]],
  ['lt with a number past the column', (o) => o.id.lt(2 ** 40), [1, 2, 3, 4, 5]],
  ['between', (o) => o.id.between(2, 4), [2, 3, 4]],
  ['in', (o) => o.id.in([1, 5, 9]), [1, 5]],
  ['in a Set with null', (o) => o.priority.in(new Set([1, null])), [2, 3, 5]],
  ['in columns', (o) => o.id.in([o.customerId, 4]), [1, 4]],
  ['not in keeps nulls', (o) => o.priority.in([2]).not(), [2, 3, 5]],
  ['isNull', (o) => o.priority.isNull(), [2, 5]],
  ['isNotNull', (o) => o.priority.isNotNull(), [1, 3, 4]],
  ['and, or', (o) => o.status.eq('open').and(o.priority.eq(1).or(o.id.eq(5))), [3, 5]],
  ['not of a null comparison', (o) => o.priority.gt(1).not(), [2, 3, 5]],
  ['add, multiply', (o) => o.id.add(1).multiply(2).eq(8), [3]],
  ['subtract on a decimal', (o) => o.total.subtract('0.25').eq('20'), [3, 5]],
  ['divide', (o) => o.id.divide(2).eq(1), [2, 3]],
  ['modulo', (o) => o.id.modulo(2).eq(0), [2, 4]],
  ['coalesce', (o) => o.priority.coalesce(9).gt(2), [2, 5]],
  ['another column', (o) => o.total.gt(o.customer.credit), [2, 4, 5]],
  ['a fragment as an operand', (o) => o.id.eq(sql`1 + ${2}`), [3]],
  ['a fragment as the condition', (o) => sql`${o.id} > ${3} or ${o.id} = 1`.and(o.status.eq('open')), [1, 5]],
  ['through a reference and an owned value', (o) => o.customer.address.town.eq('York'), [4, 5]],
  ['through an absent reference', (o) => o.courier.name.ne('Swift'), [2, 3, 5]],
  ['a reference that is null', (o) => o.courier.isNull(), [2, 3, 5]],
  ['a reference that is an entity', (o) => o.courier.eq(make(Courier, { id: 1 })), [1, 4]],
  ['a reference among entities', (o) => o.customer.in([make(Customer, { id: 2 })]), [4, 5]],
  ['any', (o) => o.lines.any((l) => l.product.name.startsWith('A')), [1, 4]],
  ['none', (o) => o.lines.any().not(), [3]],
  ['all', (o) => o.lines.all((l) => l.quantity.gt(1)), [2, 3, 5]],
  ['count', (o) => o.lines.count().gte(2), [1, 4]],
  ['count of some', (o) => o.lines.count((l) => l.quantity.gt(o.id)).eq(1), [2, 5]],
  ['sum, which is zero for none', (o) => o.lines.sum((l) => l.quantity).in([0, 6]), [1, 3]],
  ['min', (o) => o.lines.min((l) => l.quantity).eq(1), [1, 4]],
  ['max', (o) => o.lines.max((l) => l.product.name).eq('Bolt'), [2]],
  ['avg', (o) => o.lines.avg((l) => l.quantity).eq(2.5), [4]],
  ['many-to-many', (o) => o.lines.any((l) => l.product.tags.any((t) => t.name.eq('small'))), [1, 2]],
  ['in a selected collection', (o) => o.id.in(o.lines.select((l) => l.quantity)), [1, 4]],
  [
    'the first of a collection',
    (o) =>
      o.lines
        .orderBy((l) => l.quantity.desc())
        .take(1)
        .any((l) => l.productId.eq(3)),
    [1, 5],
  ],
])('on orders: %s', async (_title, predicate, expected) => {
  expect(await sortedIds(orders().where(predicate))).toEqual(expected);
});

test.each<Case<Customer>>([
  ['a boolean alone', (c) => c.active, [1, 2, 4]],
  ['eq minds case', (c) => c.name.eq('ada'), []],
  ['text too long for the column', (c) => c.name.ne('x'.repeat(99)), [1, 2, 3, 4]],
  ['startsWith', (c) => c.name.startsWith('c'), [3]],
  ['endsWith', (c) => c.email.endsWith('.com'), [1, 3]],
  ['contains', (c) => c.name.contains('d'), [1]],
  ['like', (c) => c.name.like('_o%'), [2]],
  ['lower', (c) => c.name.lower().contains('d'), [1, 4]],
  ['upper', (c) => c.name.upper().eq('CY'), [3]],
  ['length', (c) => c.name.length().eq(2), [3]],
  ['concat', (c) => c.email.eq(c.name.concat('@example.com')), [3]],
  ['two nulls are equal', (c) => c.email.eq(c.address.town), [4]],
  ['an absent owned value', (c) => c.address.isNull(), [4]],
  ['a list contains', (c) => c.labels.contains('early'), [1, 2]],
  ['the length of a list', (c) => c.labels.length().eq(2), [1]],
  ['owned values in JSON', (c) => c.phones.any((p) => p.kind.eq('work').and(p.digits.eq('222'))), [1]],
  ['a JSON path', (c) => c.settings.path('theme').eq('dark'), [1]],
  ['a JSON index', (c) => c.settings.path('sizes', 1).gt(4), [1]],
  ['a JSON number is no text', (c) => c.settings.path('level').eq('2'), [2]],
  ['a JSON array contains', (c) => c.settings.path('sizes').contains(untyped(3)), [1]],
  ['a missing JSON member', (c) => c.settings.path('theme').isNull(), [2, 3, 4]],
])('on customers: %s', async (_title, predicate, expected) => {
  expect(await sortedIds(customers().where(predicate))).toEqual(expected);
});

test('a query is an operand', async () => {
  const db = shop.context();
  const biggest = db
    .set(Order)
    .orderBy((o) => o.total.desc())
    .take(1);
  expect(await ids(db.set(Customer).where((c) => c.id.in(biggest.select((o) => o.customerId))))).toEqual([2]);
  const ofProduct = (p: StandIn<Product>) => db.set(Line).where((l) => l.productId.eq(p.id));
  expect(
    await ids(
      db
        .set(Product)
        .where((p) => p.id.in(ofProduct(p).select((l) => l.orderId)))
        .orderBy((p) => p.id),
    ),
  ).toEqual([1, 2]);
});

test('a subquery is aggregated, with or without the outer row', async () => {
  const db = shop.context();
  const mean = db
    .set(Order)
    .subquery()
    .avg((o) => o.total);
  expect(await sortedIds(orders().where((o) => o.total.gt(mean)))).toEqual([2, 4]);
  const twins = (o: StandIn<Order>) =>
    db.set(Order).where((other) => other.total.eq(o.total).and(other.id.ne(o.id)));
  expect(await sortedIds(orders().where((o) => twins(o).subquery().any()))).toEqual([3, 5]);
  expect((await refusal(() => orders().where((o) => untyped(twins(o).any())))).message).toContain(
    'query.subquery().any()',
  );
});

test('a query is immutable, and the object form is equality', async () => {
  const open = orders().where({ status: 'open' });
  expect(await ids(open.where({ customerId: 1, total: '9.5' }))).toEqual([1]);
  expect(await open.where({}).count()).toBe(3);
});

test('first, single, find, count and any', async () => {
  expect((await orders().first())?.id).toBe(1);
  expect(
    (
      await orders()
        .orderBy((o) => o.total.desc())
        .first({ customerId: 1 })
    )?.id,
  ).toBe(2);
  expect(await orders().first({ id: 9 })).toBeNull();
  expect((await orders().single((o) => o.priority.eq(1))).id).toBe(3);
  expect((await refusal(() => orders().single())).code).toBe('manyResults');
  expect((await refusal(() => orders().single({ id: 9 }))).code).toBe('noResult');
  expect(await orders().find(2)).toMatchObject({ total: '100.00' });
  expect(await orders().find(2 ** 40)).toBeNull();
  expect(await orders().where({ status: 'open' }).find(2)).toBeNull();
  expect(
    await orders()
      .select((o) => o.total)
      .find(2),
  ).toBe('100.00');
  expect(await shop.context().set(Line).find({ productId: 3, orderId: 5 })).toMatchObject({ quantity: 7 });
  expect(await orders().skip(1).take(9).count()).toBe(4);
  expect([await orders().any(), await orders().any({ id: 9 }), await orders().skip(5).any()]).toEqual([
    true,
    false,
    false,
  ]);
});

test('aggregates are exact, and defined over no rows', async () => {
  expect(await orders().sum((o) => o.total)).toBe('450.00');
  expect(await orders().avg((o) => o.total)).toBe('90');
  expect(await orders().min((o) => o.total)).toBe('9.50');
  expect(await orders().max((o) => o.placedAt)).toEqual(new Date('2026-01-05T00:00Z'));
  expect(await orders().sum((o) => o.lines.count())).toBe(7);
  expect(
    await orders()
      .orderBy((o) => o.total)
      .take(2)
      .sum((o) => o.total),
  ).toBe('29.75');
  const none = orders().where({ id: 9 });
  expect([await none.sum((o) => o.total), await none.avg((o) => o.id), await none.max((o) => o.id)]).toEqual([
    '0.00',
    null,
    null,
  ]);
});

test('steps apply in the order of the calls', async () => {
  const byTotal = orders().orderBy((o) => o.total);
  expect(await ids(byTotal.take(3).where({ customerId: 1 }))).toEqual([1, 3]);
  expect(await ids(byTotal.take(3).orderBy((o) => o.id.desc()))).toEqual([5, 3, 1]);
  expect(await ids(byTotal.take(4).skip(1).take(9))).toEqual([3, 5, 2]);
  expect(await ids(byTotal.thenBy((o) => o.id.desc()))).toEqual([1, 5, 3, 2, 4]);
  expect(await ids(byTotal.take(0))).toEqual([]);
});

test('a query keeps the values of tracked entities, unless it does not track', async () => {
  const db = shop.context();
  const order = await db.set(Order).single({ id: 1 });
  order.total = '1';
  expect(await db.set(Order).find(1)).toBe(order);
  expect(order.total).toBe('1');
  const fresh = await db.set(Order).asNoTracking().single({ id: 1 });
  expect([fresh.total, db.entry(fresh).state]).toEqual(['9.50', 'detached']);
});

test('toSql gives plain SQL with every value as a parameter', () => {
  const statement = customers()
    .where({ name: "O'Hara" })
    .select((c) => c.id)
    .toSql();
  expect(statement.sql.replace(/["`]/g, '').replace('$1', '?')).toBe(
    'SELECT id FROM customers WHERE name = ?',
  );
  expect(statement.parameters).toEqual(["O'Hara"]);
});

test.each<[title: string, work: () => unknown, code: string, mentions: string]>([
  ['undefined in the object form', () => customers().where({ name: undefined }), 'undefinedValue', "'name'"],
  [
    'undefined in a lambda',
    () => customers().count((c) => c.name.eq(untyped(undefined))),
    'undefinedValue',
    'Customer.name',
  ],
  [
    'undefined in a list',
    () => customers().count((c) => c.id.in([1, untyped(undefined)])),
    'undefinedValue',
    'Customer.id',
  ],
  ['undefined as a filter', () => customers().first(undefined), 'invalidArgument', 'Customer'],
  ['undefined as a key', () => customers().find(untyped(undefined)), 'undefinedValue', 'Customer'],
  ['half of a key', () => shop.context().set(Line).find({ orderId: 1 }), 'undefinedValue', 'Line.productId'],
  [
    'one value for a composite key',
    () => shop.context().set(Line).find(1),
    'invalidValue',
    '{ orderId, productId }',
  ],
  ['null in the object form', () => customers().where({ email: untyped(null) }), 'nullValue', 'isNull()'],
  [
    'null in a comparison',
    () => orders().count((o) => o.priority.gt(untyped(null))),
    'nullValue',
    'Order.priority',
  ],
  ['a number for text', () => customers().count({ name: untyped(0) }), 'invalidValue', 'Customer.name'],
  ['text for a key', () => customers().find('1 or 1=1'), 'invalidValue', 'Customer.id'],
  [
    'a value outside an enum',
    () => orders().count({ status: untyped('lost') }),
    'invalidValue',
    "'open', 'paid'",
  ],
  [
    'an object for a scalar',
    () => customers().count({ name: untyped({ ne: '' }) }),
    'invalidValue',
    'Customer.name',
  ],
  ['an array for a scalar', () => customers().count({ id: untyped([1, 2]) }), 'invalidValue', 'Customer.id'],
  ['an object for a key', () => customers().find({ id: 1 }), 'invalidValue', 'Customer.id'],
  [
    'an object for a reference',
    () => orders().count({ customer: untyped({ id: 1 }) }),
    'invalidValue',
    'instance',
  ],
  [
    'an object for an owned value',
    () => customers().count({ address: untyped({}) }),
    'invalidValue',
    'Customer.address',
  ],
  ['an array as a filter', () => customers().where(untyped([])), 'invalidArgument', 'Customer'],
  [
    'a value shaped like an expression',
    () => customers().count({ name: untyped({ kind: 'fragment', parts: ['name'] }) }),
    'invalidValue',
    'Customer.name',
  ],
  [
    'a misspelt property',
    () => customers().count(untyped({ nmae: 'x' })),
    'unknownMember',
    'It has: id, name',
  ],
  [
    'a misspelt include',
    () => customers().include(untyped('orders.line')).toArray(),
    'unknownMember',
    "Order has no navigation 'line'",
  ],
  ['===', () => customers().where((c) => untyped(c.id === untyped(1))), 'noExpression', 'x.id.eq(1)'],
  ['&&', () => customers().where((c) => c.id.eq(1) && c.name.eq('x')), 'droppedCondition', 'a.and(b)'],
  [
    '&& after a boolean',
    () => customers().count((c) => c.active && c.name.eq('x')),
    'droppedCondition',
    'Customer.active',
  ],
  [
    'a text operator on a decimal',
    () => orders().count((o) => o.total.startsWith('1')),
    'invalidOperand',
    'Order.total',
  ],
  ['text as a count', () => orders().take(untyped('1; drop')), 'invalidArgument', 'take()'],
  ['a negative count', () => orders().skip(-1), 'invalidArgument', 'skip()'],
  ['text as raw SQL', () => orders().fromSql(untyped('select 1')), 'invalidFragment', 'sql tag'],
  ['an unknown filter', () => orders().ignoreFilters('live'), 'unknownFilter', "'live'"],
  ['a lock outside a transaction', () => orders().forUpdate().toArray(), 'noTransaction', 'db.transaction()'],
])('%s is refused before any SQL is sent', async (_title, work, code, mentions) => {
  const sent = await shop.record(async () => {
    expect(await refusal(work)).toMatchObject({ code, message: expect.stringContaining(mentions) });
  });
  expect(sent).toEqual([]);
});
