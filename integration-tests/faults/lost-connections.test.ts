import { DbContext, sql, type DatabaseOptions } from '@keyweave/core';
import { createDatabase, eventually, failureOf, gate, onCleanUp, testOn } from '../support';
import {
  createOwnServer,
  describeWithOwnServer,
  START_TIMEOUT_MS,
  type OwnServer,
} from '../support/own-servers';
import { createShop, driverFor, openShop, save, stored } from './on-server';
import { Proxy } from './proxy';
import { Customer, newCustomer } from './shop';

const BEGIN = /BEGIN|START TRANSACTION/;

/** MySQL has a hint between the two words. */
const WRITE = /INSERT (?:\S+ )*?INTO .customers/;

describeWithOwnServer('on a server of its own', () => {
  let server: OwnServer;
  let url: string;

  beforeAll(async () => {
    server = await (await createOwnServer()).start();
    url = await createShop(server.url);
  }, START_TIMEOUT_MS);

  /** With a pool of one, a leaked connection would fail the next statement. */
  async function throughProxy(options?: Partial<DatabaseOptions>) {
    const proxy = await Proxy.start(url);
    onCleanUp(() => proxy.close());
    return { proxy, database: openShop(driverFor(proxy.url, 1), options) };
  }

  const BEFORE_COMMIT = [
    ['at BEGIN', BEGIN, 'before'],
    ['just after BEGIN', BEGIN, 'after'],
    ['at a write', WRITE, 'before'],
    ['just after a write', WRITE, 'after'],
  ] as const;

  test.each(BEFORE_COMMIT)(
    '[F1] a save cut %s stores nothing, and can be tried again',
    async (name, pattern, moment) => {
      const { proxy, database } = await throughProxy();
      const db = new DbContext(database);
      const customer = newCustomer(name);
      db.add(customer);
      proxy.cutAt(pattern, moment);
      await expect(db.saveChanges()).rejects.toMatchObject({
        name: 'ConnectionError',
        code: 'connectionLost',
      });
      expect([customer.id, db.entry(customer).state, await stored(database, name)]).toEqual([0, 'added', 0]);

      await db.saveChanges();
      expect(await stored(database, name)).toBe(1);
      await database.close();
      await eventually(() => expect(proxy.connections).toBe(0));
    },
  );

  test.each(BEFORE_COMMIT)(
    '[F1] a transaction cut %s is retried, and stored once',
    async (where, pattern, moment) => {
      const { proxy, database } = await throughProxy();
      const name = `retried ${where}`;
      proxy.cutAt(pattern, moment);
      await database.transaction((db) => (db.add(newCustomer(name)), db.saveChanges()), { retries: 1 });
      expect(await stored(database, name)).toBe(1);
    },
  );

  test('[F1] a transaction whose connection dies as it is opened is retried', async () => {
    const { proxy, database } = await throughProxy();
    proxy.cutAt(/shop/, 'before');
    await database.transaction((db) => (db.add(newCustomer('handshake')), db.saveChanges()), { retries: 1 });
    expect(await stored(database, 'handshake')).toBe(1);
  });

  test.each([
    ['before', 0],
    ['after', 1],
  ] as const)('[F1] a COMMIT cut %s it arrives is unknown, and never retried', async (moment, rows) => {
    const { proxy, database } = await throughProxy();
    const name = `commit ${moment}`;
    const contexts: DbContext[] = [];
    proxy.cutAt(/COMMIT/, moment);
    const work = (db: DbContext) => (contexts.push(db), db.add(newCustomer(name)), db.saveChanges());
    const unknown = { name: 'TransactionError', code: 'commitUnknown' };
    await expect(database.transaction(work, { retries: 5 })).rejects.toMatchObject(unknown);
    expect(contexts).toHaveLength(1);
    await expect(contexts[0].saveChanges()).rejects.toMatchObject(unknown);
    expect(await stored(database, name)).toBe(rows);
  });

  test('[F1] a connection that died before COMMIT was sent is lost, not unknown', async () => {
    const { proxy, database } = await throughProxy();
    let attempts = 0;
    const work = async (db: DbContext) => {
      db.add(newCustomer('idle inside'));
      await db.saveChanges();
      if (++attempts > 1) return;
      proxy.cutAll();
      // The client has learnt of the cut by the time that another has been there and back.
      await stored(openShop(driverFor(url)), 'none');
    };
    await database.transaction(work, { retries: 1 });
    expect([attempts, await stored(database, 'idle inside')]).toEqual([2, 1]);
  });

  test('[F1] a write outside a transaction that loses its answer is unknown', async () => {
    const { proxy, database } = await throughProxy();
    await save(database, newCustomer('alone'));
    proxy.cutAt(/UPDATE addresses/, 'after');
    const write = new DbContext(database).execute(
      sql`UPDATE addresses SET town = 'alone village' WHERE town = 'alone town'`,
    );
    await expect(write).rejects.toMatchObject({ code: 'commitUnknown' });
  });

  test('[F1] connections that die while idle are replaced', async () => {
    const { proxy, database } = await throughProxy();
    for (let round = 1; round <= 3; round++) {
      await eventually(() => stored(database, 'idle'));
      await save(database, newCustomer('idle'));
      proxy.cutAll();
    }
    expect(await eventually(() => stored(database, 'idle'))).toBe(3);
  });

  test('[F1] a stream that is cut fails, and does not just end early', async () => {
    const { proxy, database } = await throughProxy();
    await save(database, ...Array.from({ length: 1500 }, () => newCustomer('streamed')));
    const product = sql`SELECT a.* FROM customers a, customers b`;
    const read = async () => {
      for await (const customer of new DbContext(database).set(Customer).fromSql(product).stream())
        if (customer) proxy.cutAll();
    };
    await expect(read()).rejects.toMatchObject({ code: 'connectionLost' });
    expect(await stored(database, 'streamed')).toBe(1500);
  });

  test.each([
    ['a write', WRITE, 'connectionLost'],
    ['the commit', /COMMIT/, 'commitUnknown'],
  ])(
    '[F1] a connection that goes silent at %s is given up after the statement timeout',
    async (name, pattern, code) => {
      const { proxy, database } = await throughProxy();
      const db = new DbContext(database, { statementTimeout: 1500 });
      db.add(newCustomer(`silent at ${name}`));
      proxy.cutAt(pattern, 'silence');
      await expect(db.saveChanges()).rejects.toMatchObject({ code });
      expect(await stored(database, `silent at ${name}`)).toBe(0);
    },
  );

  test('a server that never answers is named, and used once it does', async () => {
    const { proxy, database } = await throughProxy({ poolTimeout: 500 });
    proxy.setDeaf(true);
    await expect(stored(database, 'none')).rejects.toMatchObject({
      code: 'connectionFailed',
      message: expect.stringContaining(
        `'shop' at ${new URL(proxy.url).host}: it did not answer within 500 ms`,
      ),
    });
    proxy.setDeaf(false);
    proxy.cutAll();
    expect(await eventually(() => stored(database, 'none'))).toBe(0);
  });

  test(
    '[F5] a server killed during a save keeps none of it, and serves the same Database after its restart',
    async () => {
      const database = openShop(driverFor(url, 2));
      await save(database, newCustomer('before the crash'));
      const [written, killed] = [gate(), gate()];
      const interrupted = failureOf(
        database.transaction(async (db) => {
          db.add(newCustomer('in the crash'));
          await db.saveChanges();
          written.open();
          await killed.opened;
          await db.set(Customer).count();
        }),
      );
      await written.opened;
      await server.kill();
      killed.open();
      expect(await interrupted).toMatchObject({ code: 'connectionLost' });
      // More failures than the pool has places, none of which they may keep.
      for (let attempt = 0; attempt < 5; attempt++) {
        await expect(stored(database, 'none')).rejects.toMatchObject({
          code: 'connectionFailed',
          message: expect.stringMatching(`at ${new URL(url).host}: .*ECONNREFUSED`),
        });
      }

      await server.start();
      await save(database, newCustomer('after the crash'));
      const counts = ['before', 'in', 'after'].map((when) => stored(database, `${when} the crash`));
      expect(await Promise.all(counts)).toEqual([1, 0, 1]);
    },
    START_TIMEOUT_MS,
  );
});

testOn('sqlite')('[F1] a handle that its owner closes fails the save, and stores nothing', async () => {
  const { bare } = await createDatabase([Customer]);
  const handle = new (jest.requireActual('better-sqlite3'))(bare.url);
  const database = openShop(jest.requireActual('@keyweave/sqlite').sqlite(handle));
  database.on('statement', (event) => void (event.sql.startsWith('INSERT') && handle.close()));
  await expect(save(database, newCustomer('closed'))).rejects.toMatchObject({ code: 'connectionLost' });
  expect([await bare.count('customers'), await bare.count('addresses')]).toEqual([0, 0]);
});
