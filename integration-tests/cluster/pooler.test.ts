import { DbContext, sql } from '@keyweave/core';
import { postgres } from '@keyweave/postgres';
import { openShop, stored } from '../faults/on-server';
import { Customer, newCustomer } from '../faults/shop';
import { createDatabase, createSandbox } from '../support';

/** In a new database, since the pooler remembers the settings that it first met. */
async function shopWith(setting: string) {
  const bare = await createSandbox();
  const suffix = `_${setting.split(' ')[0]}`;
  await bare.execute(`CREATE DATABASE ${bare.name}${suffix} TEMPLATE template0`);
  await bare.execute(`ALTER DATABASE ${bare.name}${suffix} SET ${setting}`);
  return openShop(postgres(bare.url + suffix));
}

// The rest of the suite passing through the pooler proves something only if this holds.
test("the suite's address is a pooler that keeps no session", async () => {
  const { bare } = await createDatabase([Customer]);
  await bare.execute('PREPARE kept AS SELECT 1');
  await expect(bare.execute('EXECUTE kept')).rejects.toThrow('does not exist');
});

test('many clients share few sessions, and each reads instants in UTC', async () => {
  const database = await shopWith("timezone = 'Asia/Tokyo'");
  await database.ensureCreated();
  const visit = async () => {
    await database.transaction((db) => (db.add(newCustomer('pooled')), db.saveChanges()));
    return new DbContext(database).query(sql`SELECT current_setting('TimeZone') AS zone`);
  };
  expect(await Promise.all(Array.from({ length: 40 }, visit))).toEqual(Array(40).fill([{ zone: 'UTC' }]));
  expect(await stored(database, 'pooled')).toBe(40);
});

test('transactionPooling overrides what the driver notices', async () => {
  const { bare } = await createDatabase([Customer]);
  const database = openShop(postgres({ connectionString: bare.url, transactionPooling: false, max: 1 }));
  const prepared = await database.transaction(async (db) => {
    await db.set(Customer).count();
    return db.query(sql`SELECT 1 FROM pg_prepared_statements`);
  });
  expect(prepared).toHaveLength(1);
});

test('a setting that the pooler cannot carry is refused', async () => {
  await expect(stored(await shopWith("bytea_output = 'escape'"), 'none')).rejects.toMatchObject({
    code: 'invalidOptions',
    message: expect.stringContaining('bytea_output'),
  });
});
