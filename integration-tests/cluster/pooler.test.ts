import { DbContext, sql } from '@keyweave/core';
import { postgres } from '@keyweave/postgres';
import { openShop, stored } from '../faults/on-server';
import { Customer, newCustomer } from '../faults/shop';
import { createDatabase } from '../support';

// The rest of the suite passing through the pooler proves something only if this holds.
test("the suite's address is a pooler that keeps no session", async () => {
  const { bare } = await createDatabase([Customer]);
  await bare.execute('PREPARE kept AS SELECT 1');
  await expect(bare.execute('EXECUTE kept')).rejects.toThrow('does not exist');
});

test('many clients share few sessions, and each reads instants in UTC', async () => {
  const { database } = await createDatabase([Customer]);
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
  const { bare } = await createDatabase([Customer]);
  const name = `${bare.name}_escape`;
  await bare.execute(`CREATE DATABASE ${name} TEMPLATE template0`);
  await bare.execute(`ALTER DATABASE ${name} SET bytea_output = 'escape'`);
  await expect(stored(openShop(postgres(`${bare.url}_escape`)), 'none')).rejects.toMatchObject({
    code: 'invalidOptions',
    message: expect.stringContaining('bytea_output'),
  });
});
