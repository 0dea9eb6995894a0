import { setImmediate as nextTurn } from 'node:timers/promises';
import { DbContext, type Database } from '@keyweave/core';
import { sqlite } from '@keyweave/sqlite';
import { createDatabase, failureOf, gate, openDatabase, testOn } from '../support';
import { openShop, save, stored } from './on-server';
import { shopProgram } from './programs';
import { Customer, newCustomer } from './shop';

/** Twenty transactions at once, of which every other one rolls back after it has written. */
async function expectApart(...databases: Database[]) {
  const outcomes = await Promise.allSettled(
    Array.from({ length: 20 }, (_, index) =>
      databases[index % databases.length].transaction(async (db) => {
        db.add(newCustomer(index % 2 ? 'undone' : 'kept'));
        await db.saveChanges();
        await nextTurn();
        expect(await db.set(Customer).where({ name: 'undone' }).count()).toBe(index % 2);
        if (index % 2) throw new Error('Changed my mind.');
      }),
    ),
  );
  expect(outcomes.map((outcome) => outcome.status === 'rejected' && outcome.reason.message)).toEqual(
    outcomes.map((_, index) => index % 2 === 1 && 'Changed my mind.'),
  );
  expect([await stored(databases[0], 'kept'), await stored(databases[0], 'undone')]).toEqual([10, 0]);
}

async function expectUnseen(database: Database) {
  const [written, asked] = [gate(), gate()];
  const undone = failureOf(
    database.transaction(async (db) => {
      db.add(newCustomer('unseen'));
      await db.saveChanges();
      written.open();
      await asked.opened;
      throw new Error('Changed my mind.');
    }),
  );
  await written.opened;
  const count = new DbContext(database).set(Customer).where({ name: 'unseen' }).count();
  await nextTurn();
  asked.open();
  expect(await count).toBe(0);
  await undone;
}

test('[F3] overlapping transactions stay apart, through one Database or three', async () => {
  const { bare, database } = await createDatabase([Customer]);
  await expectApart(database, ...[1, 2].map(() => openDatabase(bare, [Customer]).database));
  await expectUnseen(database);
});

testOn('sqlite')('[F3] they also stay apart in memory, on one handle', async () => {
  const database = openShop(sqlite(':memory:'));
  await database.ensureCreated();
  await expectApart(database);
  await expectUnseen(database);
});

testOn('sqlite')(
  '[F3] a write that waits for the transaction that it is inside fails, and does not hang',
  async () => {
    const { bare } = await createDatabase([Customer]);
    const database = openShop(sqlite({ filename: bare.url, timeout: 50 }));
    await expect(database.transaction(() => save(database, newCustomer('inner')))).rejects.toMatchObject({
      code: 'lockTimeout',
      message: expect.stringContaining('another context'),
    });
  },
);

testOn('sqlite')(
  '[F3] transactions of several processes lose no update',
  async () => {
    const { bare, database } = await createDatabase([Customer]);
    const program = shopProgram(
      bare,
      `
    for (let round = 0; round < 20; round++) {
      await database.transaction(async (db) => {
        const count = await db.set(Customer).count();
        await new Promise((resolve) => setTimeout(resolve, 2));
        db.add(newCustomer('number ' + count));
        await db.saveChanges();
      });
    }`,
    );
    const results = await Promise.all([1, 2, 3].map(() => program.node('main.js')));
    expect(results).toEqual(Array(3).fill({ code: 0, stdout: '', stderr: '' }));
    expect(await bare.rows('customers', 'id', 'name')).toEqual(
      Array.from({ length: 60 }, (_, index) => [index + 1, `number ${index}`]),
    );
    expect(await stored(database, 'number 59')).toBe(1);
  },
  180_000,
);

testOn('sqlite')('[F3] a queue of writers lets the event loop turn', async () => {
  const { database } = await createDatabase([Customer]);
  let saved = 0;
  const saves = Array.from({ length: 20 }, () => save(database, newCustomer('queued')).then(() => saved++));
  await nextTurn();
  expect(saved).toBeLessThan(20);
  await Promise.all(saves);
});
