import { Collection, ConcurrencyError, Key, Owned } from '@keyweave/core';
import { createDatabase, make, testOn } from '../support';

class Remark {
  text = '';
}

class Cart {
  @Key() id = 0;
  tenantId = 1;
  @Owned(() => Remark, { table: 'remarks' }) remarks: Remark[] = [];
  @Collection(() => Product, { joinTable: 'links' }) products?: Product[];
}

/** Shared by all tenants. */
class Product {
  @Key() id = 0;
  @Collection(() => Cart) carts?: Cart[];
}

/** Tenant 1 has a cart with the first of two products. */
async function seededCart() {
  const { context, save, bare } = await createDatabase([Cart], {
    configure: (model) =>
      model.entity(Cart).filter('tenant', (cart, values) => cart.tenantId.eq(values.tenantId)),
  });
  await save(make(Cart, { remarks: [make(Remark)], products: [make(Product)] }));
  await save(make(Product));
  return { as: (tenantId: number) => context({ values: { tenantId } }), links: () => bare.count('links') };
}

test.each(['remarks', 'products'] as const)('load finds no %s for the ref of a hidden row', async (path) => {
  const { as } = await seededCart();
  const counts = [as(1), as(2)].map(
    async (db) => (await db.load(db.ref(Cart, 1), path as never))[path]!.length,
  );
  expect(await Promise.all(counts)).toEqual([1, 0]);
});

test.each([
  ['unlink', 0],
  ['link', 2],
])('only its tenant can %s a row from the shared side', async (edit, links) => {
  const seeded = await seededCart();
  const tryAs = async (tenantId: number) => {
    const db = seeded.as(tenantId);
    const product = make(
      Product,
      edit === 'link' ? { id: 2, carts: [] } : { id: 1, carts: [db.ref(Cart, 1)] },
    );
    db.attach(product);
    product.carts = edit === 'link' ? [make(Cart, { id: 1 })] : [];
    await db.saveChanges();
  };
  await expect(tryAs(2)).rejects.toThrow(ConcurrencyError);
  expect(await seeded.links()).toBe(1);
  await tryAs(1);
  expect(await seeded.links()).toBe(links);
});

testOn(
  'postgres',
  'mariadb',
  'mysql',
)('two open transactions can link to one filtered row', async () => {
  const { as, links } = await seededCart();
  const link = (db: ReturnType<typeof as>) => {
    db.add(make(Product, { carts: [db.ref(Cart, 1)] }));
    return db.saveChanges();
  };
  const first = as(1);
  await first.transaction(() => link(first).then(() => link(as(1))));
  expect(await links()).toBe(3);
});

test("a subclass's filter guards a link that is made through its base", async () => {
  class Basket extends Cart {}
  const { context, save, bare } = await createDatabase([Cart, Basket], {
    configure: (model) => model.entity(Basket).filter('none', ({ tenantId }) => tenantId.eq(0)),
  });
  await save(make(Basket));
  const db = context();
  db.add(make(Product, { carts: [db.ref(Cart, 1)] }));
  await expect(db.saveChanges()).rejects.toThrow(ConcurrencyError);
  expect(await bare.count('links')).toBe(0);
});
