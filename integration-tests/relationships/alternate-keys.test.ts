import { Collection, Column, Reference, type Related } from '@keyweave/core';
import { createDatabase, make } from '../support';

class Product {
  id = 0;
  @Column({ length: 12 }) legacyCode = '';
  name = '';
  @Collection(() => Review) reviews?: Review[];
  @Collection(() => OldSale) oldSales?: OldSale[];
}

class Review {
  id = 0;
  productId = 0;
  @Reference(() => Product, { onDelete: 'cascade' }) product?: Related<Product>;
}

class OldSale {
  id = 0;
  quantity = 0;
  productLegacyCode = '';
  @Reference(() => Product, { principalKey: ['legacyCode'], onDelete: 'cascade' }) product?: Related<Product>;
}

async function catalogue() {
  const kit = await createDatabase([Product]);
  // Each legacy code looks like the other product's new key.
  await kit.save(
    make(Product, {
      legacyCode: '2',
      name: 'Pen',
      reviews: [new Review()],
      oldSales: [make(OldSale, { quantity: 10 })],
    }),
    make(Product, {
      legacyCode: '1',
      name: 'Ink',
      reviews: [new Review()],
      oldSales: [make(OldSale, { quantity: 20 })],
    }),
  );
  return kit;
}

test('[R2] one table references the new key, and another the legacy key', async () => {
  const { bare } = await catalogue();

  expect(await bare.indexes('products')).toEqual(['legacy_code unique']);
  expect(await bare.foreignKeys('reviews')).toEqual(['product_id -> products(id) cascade']);
  expect(await bare.foreignKeys('old_sales')).toEqual([
    'product_legacy_code -> products(legacy_code) cascade',
  ]);
  expect(await bare.rows('old_sales', 'quantity', 'product_legacy_code')).toEqual([
    [10, '2'],
    [20, '1'],
  ]);
});

test('[R2] both keys lead to the same object, in either direction', async () => {
  const { context } = await catalogue();
  const db = context();
  const sale = await db
    .set(OldSale)
    .where((s) => s.product.name.eq('Pen'))
    .include('product')
    .single();
  const review = await db
    .set(Review)
    .where((r) => r.product.legacyCode.eq('2'))
    .include('product')
    .single();
  expect(sale.quantity).toBe(10);
  expect(review.product).toBe(sale.product);

  const ink = await context()
    .set(Product)
    .where({ name: 'Ink' })
    .include('reviews')
    .include('oldSales')
    .single();
  expect(ink.reviews).toMatchObject([{ productId: ink.id }]);
  expect(ink.oldSales).toMatchObject([{ quantity: 20 }]);
});

test('[R2] a dependent moves by its navigation or its foreign key, and goes with its principal', async () => {
  const { bare, context } = await catalogue();
  const db = context();
  const [penSale, inkSale] = await db
    .set(OldSale)
    .include('product')
    .orderBy((s) => s.quantity)
    .toArray();
  const pen = penSale.product;
  penSale.product = inkSale.product;
  inkSale.productLegacyCode = '2';
  await db.saveChanges();
  expect(inkSale.product).toBe(pen);
  expect(await bare.rows('old_sales', 'quantity', 'product_legacy_code')).toEqual([
    [10, '1'],
    [20, '2'],
  ]);

  const other = context();
  other.remove(other.ref(Product, pen.id));
  await other.saveChanges();
  expect(await bare.rows('old_sales', 'quantity')).toEqual([[10]]);
  expect(await bare.count('reviews')).toBe(1);
});

test('[R2] a principal known only by its new key must be loaded to lend its legacy key', async () => {
  const { bare, context } = await catalogue();
  const db = context();
  db.add(make(OldSale, { quantity: 30, product: db.ref(Product, 1) }));
  await expect(db.saveChanges()).rejects.toThrow(/OldSale\.productLegacyCode.*load the Product first/);

  await db.set(Product).find(1);
  await db.saveChanges();

  expect(await bare.rows('old_sales', 'quantity', 'product_legacy_code')).toContainEqual([30, '2']);
});

test('[R2] the legacy key is unique, and cannot be referenced in vain', async () => {
  const { save } = await catalogue();

  await expect(save(make(Product, { legacyCode: '1' }))).rejects.toMatchObject({ kind: 'unique' });
  await expect(save(make(OldSale, { productLegacyCode: '3' }))).rejects.toMatchObject({ kind: 'foreignKey' });
});

test('[R2] a principal removed by its new key takes along the dependents in memory that name its legacy key', async () => {
  const { bare, context, save } = await catalogue();
  await save(make(Product, { legacyCode: 'unsold', name: 'Nib' }));
  const db = context();
  const moved = await db
    .set(OldSale)
    .where((s) => s.quantity.eq(10))
    .single();
  moved.productLegacyCode = 'unsold';
  db.add(make(OldSale, { quantity: 30, productLegacyCode: 'unsold' }));
  db.remove(db.ref(Product, 3));

  expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 2 });
  expect(await bare.rows('old_sales', 'quantity')).toEqual([[20]]);
});
