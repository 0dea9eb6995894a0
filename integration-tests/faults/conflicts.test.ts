import { Column, DbContext, Key, sql } from '@keyweave/core';
import { createDatabase, failureOf, gate, make, target, testOn } from '../support';

class Counter {
  @Key() id = 0;
  @Column() total = 0;
}

const onServers = testOn('postgres', 'mariadb', 'mysql');

async function withCounters() {
  const made = await createDatabase([Counter]);
  await made.save(make(Counter, { id: 1 }), make(Counter, { id: 2 }));
  return {
    ...made,
    totals: async () => (await made.bare.rows('counters', 'id', 'total')).map(([, total]) => total),
  };
}

async function increment(db: DbContext, id: number) {
  (await db.set(Counter).where({ id }).forUpdate().single()).total++;
  await db.saveChanges();
}

/** Two pieces of work that take the two counters in opposite orders, and meet half-way on their first attempt. */
function rivals(second = increment) {
  const halfWay = [gate(), gate()];
  return [0, 1].map((side) => async (db: DbContext) => {
    await increment(db, 1 + side);
    halfWay[side].open();
    await halfWay[1 - side].opened;
    await second(db, 2 - side);
  });
}

const failures = async (work: Promise<unknown>[]) =>
  (await Promise.allSettled(work)).flatMap((outcome) =>
    outcome.status === 'rejected' ? [outcome.reason] : [],
  );

onServers('[F2] a deadlock fails one transaction whole', async () => {
  const { database, totals } = await withCounters();
  expect(await failures(rivals().map((work) => database.transaction(work)))).toMatchObject([
    { name: 'TransactionError', code: 'deadlock' },
  ]);
  expect(await totals()).toEqual([1, 1]);
});

onServers('[F2] a deadlock is retried from the start', async () => {
  const { database, totals } = await withCounters();
  await Promise.all(rivals().map((work) => database.transaction(work, { retries: 5 })));
  expect(await totals()).toEqual([2, 2]);
});

for (const [where, caught] of [
  ['a transaction', (db: DbContext, id: number) => increment(db, id)],
  ['a savepoint', (db: DbContext, id: number) => db.transaction(() => increment(db, id))],
] as const) {
  onServers(`[F2] a deadlock that is caught inside ${where} is no success`, async () => {
    const { database, totals } = await withCounters();
    const carryOn = async (db: DbContext, id: number) => {
      await caught(db, id).catch(() => db.execute(sql`UPDATE counters SET total = 100`).catch(() => {}));
    };
    expect(await failures(rivals(carryOn).map((work) => database.transaction(work)))).toMatchObject([
      { name: 'TransactionError' },
    ]);
    expect(await totals()).toEqual([1, 1]);
  });
}

test('[F2] serializable transactions that conflict are retried, and lose no update', async () => {
  const { database, totals } = await withCounters();
  const work = async (db: DbContext) => {
    (await db.set(Counter).find(1))!.total++;
    await db.saveChanges();
  };
  await Promise.all(
    Array.from({ length: 4 }, () => database.transaction(work, { isolation: 'serializable', retries: 30 })),
  );
  expect(await totals()).toEqual([4, 0]);
});

testOn('postgres')('[F2] a serialization failure at COMMIT is a known outcome', async () => {
  const { database, totals } = await withCounters();
  const [read, written] = [
    [gate(), gate()],
    [gate(), gate()],
  ];
  const skewed = [0, 1].map((side) =>
    database.transaction(
      async (db) => {
        const counters = await db
          .set(Counter)
          .orderBy((c) => c.id)
          .toArray();
        read[side].open();
        await read[1 - side].opened;
        counters[side].total = 1;
        await db.saveChanges();
        written[side].open();
        await written[1 - side].opened;
      },
      { isolation: 'serializable' },
    ),
  );
  expect(await failures(skewed)).toMatchObject([{ code: 'serializationFailure' }]);
  expect((await totals()).sort()).toEqual([0, 1]);
});

test('[F2] after a caught statement error, the transaction either commits all the rest or fails', async () => {
  const { database, totals } = await withCounters();
  const outcome = await failures([
    database.transaction(async (db) => {
      await increment(db, 1);
      await failureOf(db.execute(sql`INSERT INTO counters (id, total) VALUES (1, 0)`));
    }),
  ]);
  // PostgreSQL ends a transaction at any error, and answers its COMMIT with a quiet rollback.
  const expected = target.family === 'postgres' ? [[{ code: 'transactionAborted' }], [0, 0]] : [[], [1, 0]];
  expect([outcome, await totals()]).toMatchObject(expected);
});

test('[F2] a failed save that is caught leaves the rest of its transaction standing', async () => {
  const { database, totals } = await withCounters();
  await database.transaction(async (db) => {
    await increment(db, 1);
    const batch = [make(Counter, { id: 3 }), make(Counter, { id: 2 })];
    db.add(batch);
    await expect(db.saveChanges()).rejects.toMatchObject({ kind: 'unique' });
    db.detach(batch);
    await increment(db, 2);
  });
  expect(await totals()).toEqual([1, 1]);
});

testOn('sqlite')('[F2] a trigger that rolls the transaction back lets nothing after it commit', async () => {
  const { bare, database, totals } = await withCounters();
  await bare.execute(
    "CREATE TRIGGER refuse BEFORE INSERT ON counters BEGIN SELECT RAISE(ROLLBACK, 'no'); END",
  );
  const work = async (db: DbContext) => {
    await increment(db, 1);
    await failureOf(db.execute(sql`INSERT INTO counters (total) VALUES (0)`));
    await failureOf(db.execute(sql`UPDATE counters SET total = 100`));
  };
  await expect(database.transaction(work)).rejects.toMatchObject({ code: 'transactionAborted' });
  expect(await totals()).toEqual([0, 0]);
});
