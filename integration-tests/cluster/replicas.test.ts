import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { DbContext, sql, type ReplicaMessage } from '@keyweave/core';
import { createShop, driverFor, openShop, save } from '../faults/on-server';
import { Proxy } from '../faults/proxy';
import { Customer, newCustomer } from '../faults/shop';
import { eventually, onCleanUp } from '../support';
import { createOwnServer, START_TIMEOUT_MS, type OwnServer } from '../support/own-servers';
import { startStandby } from './servers';

let standby: OwnServer;
let primaryUrl: string;
let standbyUrl: string;

beforeAll(async () => {
  const primary = await (await createOwnServer()).start();
  primaryUrl = await createShop(primary.url);
  await save(openShop(driverFor(primaryUrl)), newCustomer('first'));
  standby = await startStandby(primary);
  standbyUrl = Object.assign(new URL(standby.url), { pathname: '/shop' }).href;
}, START_TIMEOUT_MS);

function withReplicas(...urls: string[]) {
  const database = openShop(driverFor(primaryUrl), { replicas: urls.map((url) => driverFor(url)) });
  return { database, context: () => new DbContext(database) };
}

const onStandby = (text: ReturnType<typeof sql>) =>
  new DbContext(openShop(driverFor(standbyUrl))).query(text);
const named = (db: DbContext, name: string) => db.set(Customer).where({ name });

async function server(db: DbContext) {
  const [recovering] = await named(db, 'first')
    .select(() => sql`pg_is_in_recovery()`.typed('boolean'))
    .toArray();
  return recovering ? 'standby' : 'primary';
}

async function proxied() {
  const proxy = await Proxy.start(standbyUrl);
  onCleanUp(() => proxy.close());
  return proxy;
}

test('reads go to the standby, and writes and locks to the primary', async () => {
  const { database, context } = withReplicas(standbyUrl);
  const db = context();
  const customer = await named(db, 'first').include('addresses').single();
  expect(await server(db)).toBe('standby');
  customer.addresses[0].town = 'first city';
  await db.saveChanges();
  expect(await server(db)).toBe('primary');
  expect(await database.transaction((inner) => named(inner, 'first').forUpdate().toArray())).toHaveLength(1);
  expect(await named(context(), 'first').executeUpdate({ name: 'first' })).toBe(1);
});

test('a context reads its own write while the standby lags', async () => {
  const { context } = withReplicas(standbyUrl);
  await onStandby(sql`SELECT pg_wal_replay_pause()`);
  await eventually(async () =>
    expect(await onStandby(sql`SELECT pg_get_wal_replay_pause_state() AS state`)).toEqual([
      { state: 'paused' },
    ]),
  );
  const db = context();
  db.add(newCustomer('fresh'));
  await db.saveChanges();
  expect([await named(db, 'fresh').count(), await named(context(), 'fresh').count()]).toEqual([1, 0]);
  await onStandby(sql`SELECT pg_wal_replay_resume()`);
  await eventually(async () => expect(await named(context(), 'fresh').count()).toBe(1));
});

test('a read that the standby cancels to replay its log is answered by the primary', async () => {
  await onStandby(sql`ALTER SYSTEM SET max_standby_streaming_delay = 0`);
  await onStandby(sql`SELECT pg_reload_conf()`);
  const { database, context } = withReplicas(standbyUrl);
  const slowThere = sql`(SELECT true FROM pg_sleep(CASE WHEN pg_is_in_recovery() THEN 50 ELSE 0 END))`;
  const read = named(context(), 'first')
    .select(() => slowThere.typed('boolean'))
    .toArray();
  await eventually(async () =>
    expect(await onStandby(sql`SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'`)).toHaveLength(1),
  );
  await database.transaction((db) =>
    db.execute(sql`LOCK customers`).then(() => db.execute(sql`ALTER TABLE customers ADD note text`)),
  );
  expect(await read).toEqual([true]);
  await eventually(async () => expect(await server(context())).toBe('standby'));
});

test('a read or a stream that loses its replica goes to the next', async () => {
  const proxy = await proxied();
  proxy.cutAt(/customers/, 'after');
  expect(await server(withReplicas(proxy.url, standbyUrl).context())).toBe('standby');

  proxy.cutAt(/customers/, 'before');
  const names: string[] = [];
  for await (const { name } of named(withReplicas(proxy.url).context(), 'first').stream()) names.push(name);
  expect(names).toEqual(['first']);
});

test(
  'a standby that is killed is passed over, and used again after its restart',
  async () => {
    const changes: ReplicaMessage[] = [];
    const onChange = (message: unknown) => void changes.push(message as ReplicaMessage);
    subscribe('keyweave:replica', onChange);
    onCleanUp(() => unsubscribe('keyweave:replica', onChange));
    const { context } = withReplicas(standbyUrl);
    const reader = context();
    expect(await server(reader)).toBe('standby');

    await standby.kill();
    expect(await Promise.all([reader, context(), context()].map(server))).toEqual([
      'primary',
      'primary',
      'primary',
    ]);
    await standby.start();
    await eventually(async () => expect(await server(context())).toBe('standby'));
    const endpoint = { port: Number(new URL(standbyUrl).port) };
    expect(changes).toMatchObject([
      { endpoint, available: false },
      { endpoint, available: true },
    ]);
  },
  START_TIMEOUT_MS,
);
