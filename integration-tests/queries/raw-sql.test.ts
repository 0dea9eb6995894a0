import { sql } from '@keyweave/core';
import { byFamily, type TestDatabase, testOn } from '../support';
import { ids, idsOf, refusal, untyped } from './results';
import { createShop, Order, Product } from './shop';

let shop: TestDatabase;
beforeAll(async () => void (shop = await createShop()));

test('[Q8] raw SQL gives tracked entities, in its own order, with includes', async () => {
  const db = shop.context();
  const raw = db
    .set(Order)
    .fromSql(
      sql`select 1 as extra, o.* from ${sql.id('orders')} o where status = ${'paid'} order by id desc`,
    );
  const orders = await raw.include('customer').include('lines').toArray();
  expect(orders).toMatchObject([
    {
      id: 4,
      total: '300.00',
      placedAt: new Date('2026-01-04T00:00Z'),
      customer: { name: 'Bob' },
      lines: [{}, {}],
    },
    { id: 2 },
  ]);
  expect(await raw.first()).toBe(orders[0]);
  expect(await db.set(Order).find(2)).toBe(orders[1]);
  const streamed: Order[] = [];
  for await (const order of raw.stream()) streamed.push(order);
  expect(idsOf(streamed)).toEqual([4, 2]);
  orders[1].priority = 5;
  expect(await db.saveChanges()).toMatchObject({ updated: 1 });
});

test('[Q8] a query is built on raw SQL', async () => {
  const raw = shop
    .context()
    .set(Order)
    .fromSql(sql`select * from orders where id in (${sql.join([1, 2, 4])}) -- a comment`);
  expect(await ids(raw.where((o) => o.customer.name.eq('Ada')).orderBy((o) => o.total.desc()))).toEqual([
    2, 1,
  ]);
  expect(await raw.count()).toBe(3);
});

test('[Q8] a missing or repeated column is named', async () => {
  const products = shop.context().set(Product);
  expect(
    (await refusal(() => products.fromSql(sql`select id, code from products`).toArray())).message,
  ).toContain("no column 'name'");
  expect(
    (await refusal(() => products.fromSql(sql`select * from products, tags`).toArray())).message,
  ).toContain("more than one column 'id'");
});

testOn(
  'postgres',
  'mariadb',
  'mysql',
)('[Q8] a stored routine gives tracked entities', async () => {
  const select = 'SELECT * FROM products WHERE stock >= least_stock ORDER BY id DESC';
  const [definition, call] = byFamily({
    postgres: [
      `CREATE FUNCTION stocked(least_stock bigint) RETURNS SETOF products LANGUAGE sql AS '${select}'`,
      sql`select * from stocked(${1})`,
    ] as const,
    mysql: [`CREATE PROCEDURE stocked(least_stock int) ${select}`, sql`call stocked(${1})`] as const,
    sqlite: untyped(undefined),
  });
  await shop.bare.execute(definition);
  const db = shop.context();
  const found = await db.set(Product).fromSql(call).include('tags').toArray();
  expect(found.map(({ id, tags }) => [id, tags.length])).toEqual([
    [2, 2],
    [1, 1],
  ]);
  expect(db.entry(found[0]).state).toBe('unchanged');
});

test('raw rows and counts take every value as a parameter', async () => {
  const db = shop.context();
  const name = "x'; drop table tags; -- ? $1";
  expect(await db.execute(sql`update tags set name = ${name} where id = ${2}`)).toBe(1);
  expect(await db.query(sql`select id, name from tags where ${sql`name = ${name}`}`)).toEqual([
    { id: 2, name },
  ]);
  expect((await refusal(() => db.query(untyped('select 1')))).code).toBe('invalidFragment');
  expect((await refusal(() => db.query(sql`select ${{ a: 1 }}`))).code).toBe('invalidValue');
  expect((await refusal(() => db.query(sql`select ${undefined}`))).code).toBe('undefinedValue');
});
