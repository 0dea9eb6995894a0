import { DbContext, sql } from '@keyweave/core';
import { postgres } from '@keyweave/postgres';
import { Pool } from 'pg';
import { openShop } from '../faults/on-server';
import { Customer, newCustomer } from '../faults/shop';
import { createDatabase, failureOf, gate, target, testOn } from '../support';

test('close waits for a transaction, and refuses new work meanwhile', async () => {
  const { bare, context, database } = await createDatabase([Customer]);
  const [begun, resume] = [gate(), gate()];
  const transaction = database.transaction(async (db) => {
    begun.open();
    await resume.opened;
    db.add(newCustomer('late'));
    await db.saveChanges();
  });
  await begun.opened;
  const closed = database.close();
  await expect(context().set(Customer).count()).rejects.toMatchObject({
    name: 'ConnectionError',
    code: 'closed',
  });
  resume.open();
  await closed;
  expect(await bare.count('customers')).toBe(1);
  await transaction;
  await database.close();
});

test('close lets a query read its includes, and its context save', async () => {
  const { bare, context, database, save } = await createDatabase([Customer]);
  await save(newCustomer('old'));
  const db = context();
  const request = (async () => {
    const customer = await db.set(Customer).include('addresses').single();
    customer.addresses[0].town = 'new';
    await db.saveChanges();
  })();
  await database.close();
  expect(await bare.rows('addresses', 'town')).toEqual([['new']]);
  await request;
  await expect(db.set(Customer).count()).rejects.toMatchObject({ code: 'closed' });
});

test('close with a timeout rolls back a transaction that will not end, and takes back an abandoned stream', async () => {
  const { bare, context, database, save } = await createDatabase([Customer]);
  await save(newCustomer('kept'));
  await context().set(Customer).stream()[Symbol.asyncIterator]().next();
  const [written, resume] = [gate(), gate()];
  const stuck = failureOf(
    database.transaction(async (db) => {
      db.add(newCustomer('lost'));
      await db.saveChanges();
      written.open();
      await resume.opened;
    }),
  );
  await written.opened;
  await database.close({ timeout: 20 });
  resume.open();
  expect(await stuck).toMatchObject({ code: 'closed' });
  expect(await bare.rows('customers', 'name')).toEqual([['kept']]);
});

testOn(
  'postgres',
  'mariadb',
  'mysql',
)('close with a timeout stops a running statement', async () => {
  const { context, database } = await createDatabase([Customer]);
  const slow = failureOf(
    context().query(
      target.family === 'postgres' ? sql`SELECT pg_sleep(500)` : sql`SELECT SLEEP(500) UNION ALL SELECT 0`,
    ),
  );
  await database.close({ timeout: 300 });
  expect(await slow).toMatchObject({ code: expect.stringMatching(/statementTimeout|closed/) });
});

testOn('postgres')('close with a timeout turns down a wait for a pool that others have used up', async () => {
  const { bare } = await createDatabase([Customer]);
  const pool = new Pool({ connectionString: bare.url, max: 1 });
  const taken = await pool.connect();
  const database = openShop(postgres(pool));
  const waiting = failureOf(new DbContext(database).set(Customer).count());
  await database.close({ timeout: 20 });
  expect(await waiting).toMatchObject({ code: 'closed' });
  taken.release();
  await pool.end();
});

test('await using closes the database', async () => {
  const { database } = await createDatabase([Customer]);
  {
    await using scoped = database;
    expect(await new DbContext(scoped).set(Customer).count()).toBe(0);
  }
  await expect(new DbContext(database).set(Customer).count()).rejects.toMatchObject({ code: 'closed' });
});
