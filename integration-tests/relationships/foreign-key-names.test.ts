import { Column, ForeignKey, Key, Reference } from '@keyweave/core';
import { modelOf } from '@keyweave/core/internal';
import { byFamily, createDatabase, make } from '../support';

class Warehouse {
  @Key() code = 0;
  town = '';
}

interface Stocked {
  id: number;
  origin?: Warehouse;
}

/** A class with a reference named `origin`, and a number field for each name. */
function parcelWith(...names: string[]): new () => Stocked {
  class Parcel {
    id = 0;
    @Reference(() => Warehouse) origin?: Warehouse;
    constructor() {
      for (const name of names) Reflect.set(this, name, 0);
    }
  }
  return Parcel;
}

test.each([
  [
    '<navigation><principalKey>',
    'origin_code',
    ['originCode', 'originId', 'warehouseCode', 'warehouseId', 'code'],
  ],
  ['<navigation>Id', 'origin_id', ['originId', 'warehouseCode', 'warehouseId', 'code']],
  ['<principalClass><principalKey>', 'warehouse_code', ['warehouseCode', 'warehouseId', 'code']],
  ['<principalClass>Id', 'warehouse_id', ['warehouseId', 'code']],
  ["the principal key's own name", 'code', ['code']],
  ['a hidden column', 'origin_code', []],
])('[R1] the foreign key is %s, before any later rule', async (_, column, names) => {
  const Parcel = parcelWith(...names.toReversed());
  const { bare, context, save } = await createDatabase([Parcel]);
  expect(await bare.foreignKeys('parcels')).toEqual([`${column} -> warehouses(code) restrict`]);
  expect(await bare.indexes('parcels')).toEqual([column]);
  expect(await bare.columns('parcels')).toHaveLength(1 + Math.max(names.length, 1));

  const parcel = make(Parcel, { origin: make(Warehouse, { code: 7, town: 'Leeds' }) });
  await save(parcel, parcel.origin!);
  expect(names.map((name) => Reflect.get(parcel, name))).toEqual(
    names.map((_name, place) => (place === 0 ? 7 : 0)),
  );

  const db = context();
  const found: Stocked = await db.set(Parcel).include('origin').single();
  expect(found.origin!.town).toBe('Leeds');
  db.remove(found.origin!);
  found.origin = make(Warehouse, { town: 'York' });
  await db.saveChanges();
  expect(await bare.rows('parcels', column)).toEqual([[8]]);
  expect(await bare.rows('warehouses', 'code', 'town')).toEqual([[8, 'York']]);
});

test("[R1] rules that use the principal's name apply only to the sole relationship with it", async () => {
  class Transfer {
    id = 0;
    warehouseCode = 0;
    @Reference(() => Warehouse) source?: Warehouse;
    @Reference(() => Warehouse) target?: Warehouse;
  }
  const { bare } = await createDatabase([Transfer]);

  expect(await bare.foreignKeys('transfers')).toEqual([
    'source_code -> warehouses(code) restrict',
    'target_code -> warehouses(code) restrict',
  ]);
});

test("[R1] neither a bare id nor the dependent's whole key is taken for the foreign key", async () => {
  class Brand {
    id = 0;
  }
  class Label {
    @Key() code = 0;
    id = 0;
    @Reference(() => Warehouse) store?: Warehouse;
    @Reference(() => Brand) maker?: Brand;
  }
  const { bare } = await createDatabase([Label]);

  expect(await bare.foreignKeys('labels')).toEqual([
    'maker_id -> brands(id) restrict',
    'store_code -> warehouses(code) restrict',
  ]);
});

test('[R1] @ForeignKey beats the rules, on the navigation or on the scalar', async () => {
  class Transfer {
    id = 0;
    sourceCode = 0;
    from = 0;
    @ForeignKey('target') @Column({ name: 'to_no' }) to = 0;
    @ForeignKey('from') @Reference(() => Warehouse) source?: Warehouse;
    @Reference(() => Warehouse) target?: Warehouse;
  }
  const { bare, save } = await createDatabase([Transfer]);
  const [source, target] = [new Warehouse(), new Warehouse()];
  await save(make(Transfer, { source, target }));

  expect(await bare.foreignKeys('transfers')).toEqual([
    'from -> warehouses(code) restrict',
    'to_no -> warehouses(code) restrict',
  ]);
  expect(await bare.rows('transfers', 'from', 'to_no', 'source_code')).toEqual([
    [source.code, target.code, 0],
  ]);
});

describe("a foreign key's index", () => {
  class Transfer {
    id = 0;
    @Reference(() => Warehouse) source?: Warehouse;
    @Reference(() => Warehouse, { index: false }) target?: Warehouse;
  }
  // InnoDB indexes every foreign key by itself.
  const unlessInnoDb = (indexes: string[]) =>
    byFamily({ sqlite: indexes, postgres: indexes, mysql: ['source_code', 'target_code'] });
  const declared = ({
    tables,
  }: {
    tables: readonly { indexes: readonly { columns: readonly string[] }[] }[];
  }) => tables.flatMap((table) => table.indexes.map((index) => index.columns.join()));

  test('[R1] can be dropped for one relationship', async () => {
    const { bare, database } = await createDatabase([Transfer]);

    expect(declared(modelOf(database))).toEqual(['source_code']);
    expect(await bare.indexes('transfers')).toEqual(unlessInnoDb(['source_code']));
    expect(await bare.foreignKeys('transfers')).toHaveLength(2);
  });

  test('[R1] can be dropped for all', async () => {
    const { bare, database } = await createDatabase([Transfer], {
      configure: (model) => void model.conventions.remove('foreignKeyIndex'),
    });

    expect(declared(modelOf(database))).toEqual([]);
    expect(await bare.indexes('transfers')).toEqual(unlessInnoDb([]));
    expect(await bare.foreignKeys('transfers')).toHaveLength(2);
  });
});
