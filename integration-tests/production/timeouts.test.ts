import { getEventListeners } from 'node:events';
import { Column, Database, DbContext, Key, sql } from '@keyweave/core';
import { driverFor } from '../faults/on-server';
import {
  byFamily,
  createDatabase,
  eventually,
  failureOf,
  gate,
  make,
  offlineDriver,
  openDatabase,
  target,
  testOn,
  type Sandbox,
} from '../support';

class Note {
  @Key() id = 0;
  @Column() text = '';
}

const onServers = testOn('postgres', 'mariadb', 'mysql');
const SLEEP =
  target.family === 'postgres'
    ? sql`SELECT pg_sleep(50) AS marked`
    : sql`SELECT SLEEP(50) AS marked UNION ALL SELECT 0`;

/** How many statements of the sandbox that hold this word the server is running. */
async function running(bare: Sandbox, word: string) {
  const activity = byFamily({
    sqlite: '',
    postgres: "SELECT query AS text FROM pg_stat_activity WHERE datname = ? AND state = 'active'",
    mysql: 'SELECT info AS text FROM information_schema.processlist WHERE db = ?',
  });
  return (await bare.query<{ text: string | null }>(activity, [bare.name])).filter(({ text }) =>
    text?.includes(word),
  ).length;
}

/** A note that another user has locked. */
async function withLockedNote() {
  const made = await createDatabase([Note]);
  await made.save(make(Note, { text: 'old' }));
  const rival = await made.bare.connect();
  await rival.execute("BEGIN; UPDATE notes SET text = 'held'");
  return { ...made, unlock: () => rival.execute('ROLLBACK') };
}

onServers('a signal stops its statements on the server, and the context refuses more', async () => {
  const { bare, context } = await createDatabase([Note]);
  const controller = new AbortController();
  const db = context({ signal: controller.signal });
  const failures = [failureOf(db.query(SLEEP)), failureOf(db.query(SLEEP))];
  await eventually(async () => expect(await running(bare, 'marked')).toBe(2));
  controller.abort('The client left.');
  expect(await Promise.all(failures)).toMatchObject(
    Array(2).fill({ name: 'QueryError', code: 'aborted', cause: 'The client left.' }),
  );
  expect(await running(bare, 'marked')).toBe(0);
  await expect(db.set(Note).count()).rejects.toMatchObject({ code: 'aborted' });
  expect(await context().set(Note).count()).toBe(0);
});

onServers('a statement timeout stops it on the server, and a context may lift it', async () => {
  const { bare } = await createDatabase([Note]);
  const { context } = openDatabase(bare, [Note], { statementTimeout: 100 });
  await expect(context().query(SLEEP)).rejects.toMatchObject({
    code: 'statementTimeout',
    message: expect.stringContaining('100 ms'),
  });
  expect(await running(bare, 'marked')).toBe(0);
  const brief = target.family === 'postgres' ? sql`SELECT pg_sleep(0.2)` : sql`SELECT SLEEP(0.2)`;
  expect(await context({ statementTimeout: 0 }).query(brief)).toHaveLength(1);
});

onServers("a time limit of the server's own is a statementTimeout too", async () => {
  const { database } = await createDatabase([Note]);
  const work = async (db: DbContext) => {
    if (target.family === 'postgres') await db.execute(sql`SET LOCAL statement_timeout = 50`);
    else
      await db.execute(
        target.name === 'mariadb' ? sql`SET max_statement_time = 0.05` : sql`SET max_execution_time = 50`,
      );
    await db.query(sql`SELECT * FROM (${SLEEP}) AS slow`);
  };
  await expect(database.transaction(work)).rejects.toMatchObject({ code: 'statementTimeout' });
});

test('an aborted save that waits for a lock stores nothing, and can be tried again', async () => {
  const { bare, context, unlock } = await withLockedNote();
  const db = context();
  (await db.set(Note).single()).text = 'new';
  const added = make(Note, { text: 'added' });
  db.add(added);
  await expect(db.saveChanges({ signal: AbortSignal.timeout(300) })).rejects.toMatchObject({
    code: 'aborted',
  });
  expect(added.id).toBe(0);
  await unlock();
  expect(await bare.rows('notes', 'text')).toEqual([['old']]);
  await db.saveChanges();
  expect(await bare.rows('notes', 'text')).toEqual([['added'], ['new']]);
});

test('a statement timeout ends the wait for a lock', async () => {
  const { context } = await withLockedNote();
  await expect(context({ statementTimeout: 200 }).execute(sql`DELETE FROM notes`)).rejects.toMatchObject({
    code: 'statementTimeout',
  });
});

test('a transaction aborted after its last statement does not commit, and is not retried', async () => {
  const { bare, database } = await createDatabase([Note]);
  const controller = new AbortController();
  let attempts = 0;
  const work = async (db: DbContext) => {
    attempts++;
    db.add(new Note());
    await db.saveChanges();
    controller.abort();
  };
  await expect(database.transaction(work, { signal: controller.signal, retries: 3 })).rejects.toMatchObject({
    code: 'aborted',
  });
  expect([attempts, await bare.count('notes')]).toEqual([1, 0]);
});

test('an aborted nested transaction leaves the outer one standing', async () => {
  const { bare, context } = await createDatabase([Note]);
  const db = context();
  const controller = new AbortController();
  const write = (text: string) => db.execute(sql`INSERT INTO notes (text) VALUES (${text})`);
  await db.transaction(async () => {
    const inner = () =>
      write('inner')
        .then(() => controller.abort())
        .then(() => write('late'));
    await expect(db.transaction(inner, { signal: controller.signal })).rejects.toMatchObject({
      code: 'aborted',
    });
    await write('outer');
  });
  expect(await bare.rows('notes', 'text')).toEqual([['outer']]);
});

test('a signal ends a stream between its batches', async () => {
  const { context, save } = await createDatabase([Note]);
  await save(...Array.from({ length: 2500 }, () => new Note()));
  const controller = new AbortController();
  const read = async () => {
    for await (const note of context({ signal: controller.signal }).set(Note).stream())
      if (note) controller.abort();
  };
  await expect(read()).rejects.toMatchObject({ code: 'aborted' });
});

test('a signal that many statements share gets one listener', async () => {
  const { context } = await createDatabase([Note]);
  const { signal } = new AbortController();
  await Promise.all(Array.from({ length: 30 }, () => context({ signal }).set(Note).count()));
  expect(getEventListeners(signal, 'abort')).toHaveLength(1);
});

test('the wait for a connection ends at the pool timeout or a signal, and loses no connection', async () => {
  const { bare } = await createDatabase([Note]);
  const driver = target.family === 'sqlite' ? bare.driver() : driverFor(bare.url, 1);
  const database = bare.closing(new Database({ driver, entities: [Note], poolTimeout: 400 }));
  const write = (signal?: AbortSignal) =>
    new DbContext(database, { signal }).execute(sql`INSERT INTO notes (text) VALUES ('')`);
  await eventually(() => new DbContext(database).set(Note).count());
  const [begun, done] = [gate(), gate()];
  const holding = database.transaction(() => (begun.open(), done.opened));
  await begun.opened;
  await expect(write(AbortSignal.timeout(10))).rejects.toMatchObject({ code: 'aborted' });
  await expect(write()).rejects.toMatchObject({
    name: 'ConnectionError',
    code: 'poolTimeout',
    message: expect.stringContaining('400 ms, with 1 in use'),
  });
  done.open();
  await holding;
  await write();
  expect(await bare.count('notes')).toBe(1);
});

testOn('sqlite')('a queue that moves too slowly is a poolTimeout, not a failure to connect', async () => {
  const { database } = openDatabase((await createDatabase([Note])).bare, [Note], { poolTimeout: 200 });
  await eventually(() => new DbContext(database).set(Note).count());
  const hog = async () => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
  const outcomes = await Promise.allSettled(Array.from({ length: 20 }, () => database.transaction(hog)));
  expect(outcomes.at(-1)).toMatchObject({ reason: { code: 'poolTimeout' } });
});

test.each([
  [{ poolTimeout: -1 }, 'poolTimeout'],
  [{ statementTimeout: '5s' }, 'statementTimeout'],
  [{ slowQueryMs: NaN }, 'slowQueryMs'],
  [{ log: true }, 'log'],
  [{ tracer: {} }, 'tracer'],
  [{ replicas: ['postgres://127.0.0.1/copy'] }, 'replicas'],
])('the option %j is refused by name', (options, name) => {
  expect(() => new Database({ driver: offlineDriver(), entities: [Note], ...(options as object) })).toThrow(
    `${name} must be`,
  );
});

test("a context's options are checked too", () => {
  const database = new Database({ driver: offlineDriver(), entities: [Note] });
  for (const options of [
    { signal: new AbortController() },
    { readFrom: 'leader' },
    { statementTimeout: Infinity },
  ]) {
    expect(() => new DbContext(database, options as object)).toThrow(`${Object.keys(options)[0]} must be`);
  }
});
