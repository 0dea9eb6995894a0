import { Collection, Column, InverseProperty, Key, Owned, Reference, type Related } from '@keyweave/core';
import {
  byFamily,
  createDatabase,
  createSandbox,
  make,
  openDatabase,
  type TestDatabase,
  testOn,
} from '../support';
import { idsOf, refusal, sortedIds, untyped } from './results';
import { createShop, Customer, Line, Order, Phone, Product, Tag } from './shop';

describe('in a shop', () => {
  let shop: TestDatabase;
  beforeAll(async () => void (shop = await createShop()));

  test.each([true, false])(
    '[Q2] a collection costs one statement and a reference none (tracking: %s)',
    async (tracking) => {
      const all = shop
        .context()
        .set(Order)
        .include('customer')
        .include('courier')
        .include('lines.product.tags')
        .orderBy((o) => o.id);
      const query = tracking ? all : all.asNoTracking();
      expect(await shop.record(() => query.toArray())).toHaveLength(3);
      const orders = await query.toArray();
      expect(idsOf(orders)).toEqual([1, 2, 3, 4, 5]);
      expect(orders[0].lines.map(({ product }) => idsOf(product.tags))).toEqual([[1], [1, 2], []]);
      expect(orders[0].customer).toBe(orders[1].customer);
      expect(orders[0].lines[0].product.tags[0]).toBe(orders[0].lines[1].product.tags[0]);
      expect([orders[2].lines, orders[2].courier]).toEqual([[], null]);
      expect([orders[0].customer.orders, orders[0].lines[0].order]).toEqual([undefined, undefined]);
    },
  );

  test('[Q2] no statement is sent for the children of no parents', async () => {
    expect(
      await shop.record(() => shop.context().set(Customer).include('orders.lines').find(9)),
    ).toHaveLength(1);
  });

  test('[Q3] an include is filtered, ordered and limited for each parent', async () => {
    const db = shop.context();
    const customers = await db
      .set(Customer)
      .include('orders', (q) =>
        q
          .where((o) => o.total.gt('10'))
          .orderBy((o) => o.total.desc())
          .skip(1)
          .take(1)
          .include('courier'),
      )
      .include('orders.lines', (q) => q.where({ quantity: 7 }).include('product'))
      .orderBy((c) => c.id)
      .toArray();
    expect(customers.map(({ orders }) => idsOf(orders))).toEqual([[3], [5], [], []]);
    expect(customers[1].orders[0].lines[0].product.name).toBe('Cog');
    expect(customers[1].orders[0].courier).toBeNull();

    const tags = await db
      .set(Tag)
      .include('products', (q) => q.orderBy((p) => p.name.desc()).take(1))
      .orderBy((t) => t.id)
      .toArray();
    expect(tags.map(({ products }) => idsOf(products))).toEqual([[2], [2]]);
  });

  test('two includes cannot both shape one navigation', async () => {
    const query = shop
      .context()
      .set(Customer)
      .include('orders', (q) => q.take(1))
      .include('orders', (q) => q.take(2));
    expect((await refusal(() => query.toArray())).message).toContain('Customer.orders');
  });

  test('load reads a path for many entities, and for one known only by key', async () => {
    const db = shop.context();
    const customers = await db.set(Customer).toArray();
    expect(await shop.record(() => db.load(customers, 'orders.lines'))).toHaveLength(2);
    const other = shop.context();
    expect((await other.load(other.ref(Order, 4), 'customer')).customer.name).toBe('Bob');
  });

  test('a stream loads includes and selected lists', async () => {
    const db = shop.context();
    const sizes: number[] = [];
    for await (const order of db
      .set(Order)
      .include('lines')
      .orderBy((o) => o.id)
      .stream())
      sizes.push(order.lines.length);
    await db.transaction(async () => {
      for await (const list of db
        .set(Customer)
        .orderBy((c) => c.id)
        .select((c) => c.orders)
        .stream())
        sizes.push(list.length);
    });
    expect(sizes).toEqual([3, 1, 0, 2, 1, 3, 2, 0, 0]);
    expect(db.entries()).toEqual([]);
  });
});

test('[Q3] a save leaves alone the rows that an include left out, and a later include keeps pending edits', async () => {
  const { context, record } = await createShop();
  const db = context();
  const order = await db
    .set(Order)
    .include('lines', (q) => q.orderBy((l) => l.quantity.desc()).take(2))
    .single({ id: 1 });
  const bolt = await db
    .set(Product)
    .include('tags', (q) => q.where({ name: 'small' }))
    .single({ id: 2 });
  expect(await record(() => db.saveChanges())).toEqual([]);

  order.lines.shift();
  bolt.tags.pop();
  await db.set(Order).include('lines').find(1);
  expect(order.lines.map(({ productId }) => productId)).toEqual([1, 2]);
  await db.saveChanges();
  expect(
    await context()
      .set(Line)
      .where({ orderId: 1 })
      .select((l) => l.productId)
      .orderBy((id) => id)
      .toArray(),
  ).toEqual([1, 2]);
  expect(idsOf((await context().set(Product).include('tags').find(2))?.tags)).toEqual([1]);
});

test('an owned list in a table is loaded with its owner, in order, wherever the owner is', async () => {
  class Firm {
    id = 0;
    @Owned(() => Phone, { table: 'firm_phones' }) phones: Phone[] = [];
  }
  class Site {
    id = 0;
    @Reference(() => Firm) firm?: Firm;
  }
  const { context, save } = await createDatabase([Site]);
  const phones = ['3', '1', '2'].map((digits) => make(Phone, { digits }));
  await save(make(Site, { firm: make(Firm, { phones }) }));
  expect((await context().set(Firm).single()).phones).toEqual(phones);
  expect((await context().set(Site).include('firm').asNoTracking().single()).firm.phones).toEqual(phones);
  expect(
    await context()
      .set(Firm)
      .count((f) => f.phones.any((p) => p.digits.eq('2'))),
  ).toBe(1);
});

testOn(
  'sqlite',
  'mariadb',
  'mysql',
)('an include finds the rows that a lenient collation matches', async () => {
  class Country {
    @Key({ length: 2 }) code = '';
    @Collection(() => Town) towns?: Town[];
  }
  class Town {
    id = 0;
    @Column({ length: 2 }) countryCode = '';
  }
  const bare = await createSandbox();
  const text = `VARCHAR(2) ${byFamily({ sqlite: 'COLLATE NOCASE', mysql: 'CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci', postgres: '' })}`;
  await bare.execute(`
    CREATE TABLE countries (code ${text} PRIMARY KEY);
    CREATE TABLE towns (id INT PRIMARY KEY, country_code ${text});
    INSERT INTO countries VALUES ('GB');
    INSERT INTO towns VALUES (1, 'GB'), (2, 'gb')`);
  expect(
    idsOf((await openDatabase(bare, [Country]).context().set(Country).include('towns').single()).towns),
  ).toEqual([1, 2]);
});

describe('in a tree', () => {
  class Node {
    @Key() id = 0;
    @Column({ type: 'int', nullable: true }) parentId: number | null = null;
    @Reference(() => Node) parent?: Related<Node> | null;
    @InverseProperty('parent') @Collection(() => Node) children?: Node[];
  }
  const chain = (length: number) =>
    Array.from({ length }, (_, i) => make(Node, { id: i + 1, parentId: i || null }));

  test('[Q2] includes nest ten deep, at one statement a level', async () => {
    const { context, save, record } = await createDatabase([Node]);
    await save(...chain(32));
    const path = (name: string, depth: number) => untyped(Array(depth).fill(name).join('.'));
    const db = context();
    expect(await record(() => db.set(Node).include(path('children', 10)).find(1))).toHaveLength(11);
    let node = await db.set(Node).single({ id: 1 });
    while (node.children) [node] = node.children;
    expect(node.id).toBe(11);

    node = await context().set(Node).include(path('parent', 31)).single({ id: 32 });
    while (node.parent) node = node.parent;
    expect(node.id).toBe(1);
  });

  test('[Q2] includes work for 100,000 parents', async () => {
    const { context, bare, record } = await createDatabase([Node]);
    const digits = `(${Array.from({ length: 10 }, (_, n) => `SELECT ${n} AS n`).join(' UNION ALL ')})`;
    await bare.execute(
      `INSERT INTO nodes (id) SELECT 1 + a.n + 10 * b.n + 100 * c.n + 1000 * d.n + 10000 * e.n FROM ${[...'abcde'].map((name) => `${digits} ${name}`).join(', ')}`,
    );
    await bare.execute(
      'INSERT INTO nodes (id, parent_id) SELECT id + 100000, id FROM nodes WHERE id % 10 = 0',
    );
    const roots = context()
      .set(Node)
      .where((n) => n.parentId.isNull());
    for (const query of [roots.include('children'), roots.include('children', (q) => q.take(1))]) {
      let found: Node[] = [];
      expect(await record(async () => (found = await query.asNoTracking().toArray()))).toHaveLength(2);
      expect(found).toHaveLength(100_000);
      expect(
        found.every(({ id, children }) => String(idsOf(children)) === String(id % 10 ? [] : [id + 100_000])),
      ).toBe(true);
    }
  });

  test('descendants and ancestors go to any depth in one statement, and end at a cycle', async () => {
    const { context, save, record, bare } = await createDatabase([Node]);
    await save(...chain(1500), make(Node, { id: 2000, parentId: 2 }));
    const node = (id: number) => context().set(Node).where({ id });
    expect(
      await record(async () => expect(await node(1).descendants('children').count()).toBe(1500)),
    ).toHaveLength(1);
    expect(await sortedIds(node(1498).descendants('parent'))).toEqual([1499, 1500]);
    expect(await sortedIds(node(2000).ancestors('parent'))).toEqual([1, 2]);
    expect(
      await sortedIds(
        node(3)
          .ancestors('children')
          .where((n) => n.id.gt(1)),
      ),
    ).toEqual([2]);
    const [leaf] = await node(2)
      .descendants('children')
      .orderBy((n) => n.id.desc())
      .include('parent')
      .take(1)
      .toArray();
    expect([leaf.id, leaf.parent?.id]).toEqual([2000, 2]);

    await bare.execute('UPDATE nodes SET parent_id = 3 WHERE id = 1');
    expect(await sortedIds(node(2).ancestors('parent'))).toEqual([1, 2, 3]);
    expect(await node(1490).descendants('children').executeDelete()).toBe(10);
  });
});
