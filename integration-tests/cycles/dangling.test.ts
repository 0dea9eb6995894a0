import { Column, ConstraintError, InverseProperty, Key, Reference, type Related, sql } from '@keyweave/core';
import { createDatabase, make } from '../support';

class Region {
  @Key() id = 0;
}
class Store {
  @Key() id = 0;
  @Column() regionId!: number;
  @Reference(() => Region) region?: Region;
  @Column() managerId!: number;
  @Reference(() => Clerk) @InverseProperty(null) manager?: Related<Clerk>;
}
class Clerk {
  @Key() id = 0;
  @Column() regionId!: number;
  @Reference(() => Region) region?: Region;
  @Column() storeId!: number;
  @Reference(() => Store) store?: Related<Store>;
}

function cycle(regionId: number) {
  const store = make(Store, { regionId });
  store.manager = make(Clerk, { regionId, store });
  return [store, store.manager] as const;
}

test.each([0, 1])(
  '[C10] a dangling key in row %i of a cycle fails the save whole, and checks stay on',
  async (broken) => {
    const { bare, context, save } = await createDatabase([Store]);
    const region = new Region();
    await save(region);
    const rows = cycle(region.id);
    rows[broken].regionId = 999;
    const before = structuredClone(rows);

    const db = context();
    db.add([new Region(), rows[0]]);
    await expect(db.saveChanges()).rejects.toMatchObject({
      kind: 'foreignKey',
      message: expect.stringMatching(/Store|Clerk/),
    });
    expect(structuredClone(rows)).toEqual(before);
    expect([await bare.count('regions'), await bare.count('stores'), await bare.count('clerks')]).toEqual([
      1, 0, 0,
    ]);
    await expect(db.execute(sql`INSERT INTO clerks (region_id, store_id) VALUES (999, 999)`)).rejects.toThrow(
      ConstraintError,
    );

    rows[broken].regionId = region.id;
    expect(await db.saveChanges()).toEqual({ inserted: 3, updated: 0, deleted: 0 });
  },
);

test('[C10] inside a transaction the save itself fails, and the transaction goes on', async () => {
  const { bare, context } = await createDatabase([Store]);
  const db = context();
  await db.transaction(async () => {
    const region = new Region();
    db.add(region);
    await db.saveChanges();
    const [store, clerk] = cycle(999);
    db.add(store);
    await expect(db.saveChanges()).rejects.toMatchObject({ kind: 'foreignKey' });
    store.regionId = clerk.regionId = region.id;
    await db.saveChanges();
  });
  expect(await bare.count('clerks')).toBe(1);
});

test('planChanges tells the steps and the cut, and sends nothing', async () => {
  const { context, record } = await createDatabase([Store]);
  const db = context();
  expect(String(db.planChanges())).toBe('Nothing to save.');
  const [store] = cycle(123_456);
  db.add(store);
  expect(await record(async () => db.planChanges())).toEqual([]);
  const plan = db.planChanges();
  expect(
    plan.steps
      .filter(({ action }) => action === 'insert')
      .map(({ table }) => table)
      .sort(),
  ).toEqual(['clerks', 'stores']);
  expect(plan.cuts).toHaveLength(1);
  expect(String(plan)).toMatch(
    /^1\. [^]*\nCut at (stores \(manager_id\)|clerks \(store_id\)), in 1 row: .* form a cycle/,
  );
  expect(String(plan)).not.toContain('123456');
  expect(store.id).toBe(0);
});
