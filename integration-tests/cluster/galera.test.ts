import { setTimeout as sleep } from 'node:timers/promises';
import { Column, Database, DbContext, Key, Reference, sql, type Related } from '@keyweave/core';
import { Migrator, type Migration } from '@keyweave/migrations';
import { driverFor, openShop } from '../faults/on-server';
import { Proxy } from '../faults/proxy';
import { Bank } from '../soak/bank';
import { eventually, gate, make, onCleanUp } from '../support';
import { START_TIMEOUT_MS, type OwnServer } from '../support/own-servers';
import { startGalera } from './servers';

let nodes: OwnServer[];

beforeAll(async () => {
  nodes = await startGalera(3);
}, START_TIMEOUT_MS);

const addressOf = (node: OwnServer, name: string) =>
  Object.assign(new URL(node.url), { pathname: `/${name}` }).href;

async function createOnCluster(name: string) {
  await new DbContext(openShop(driverFor(nodes[0].url))).execute(sql`CREATE DATABASE ${sql.id(name)}`);
  return nodes.map((node) => driverFor(addressOf(node, name)));
}

class Club {
  @Key() id = 0;
}

class Member {
  @Key() id = 0;
  @Reference(() => Club) club?: Related<Club>;
  @Column() clubId!: number;
  @Reference(() => Member) sponsor?: Related<Member>;
  @Column() sponsorId!: number;
}

test(
  'a cycle and a delete of its principal on another node never both commit',
  async () => {
    const [first, second] = (await createOnCluster('clubs')).map((driver) =>
      openShop(driver, { entities: [Member] }),
    );
    await first.ensureCreated();
    await new DbContext(first).execute(
      sql`CREATE TABLE audit (id int AUTO_INCREMENT PRIMARY KEY, member int)`,
    );
    await new DbContext(first).execute(
      sql`CREATE TRIGGER noted AFTER INSERT ON members FOR EACH ROW INSERT INTO audit (member) VALUES (NEW.id)`,
    );
    const rounds = 20;
    await first.transaction(
      (db) => (
        db.add(Array.from({ length: rounds }, (_, index) => make(Club, { id: index + 1 }))),
        db.saveChanges()
      ),
    );
    await eventually(async () => expect(await new DbContext(second).set(Club).count()).toBe(rounds));

    for (let clubId = 1; clubId <= rounds; clubId++) {
      const written = [gate(), gate()];
      const commitTogether = (database: Database, side: number, work: (db: DbContext) => unknown) =>
        database.transaction(async (db) => {
          await Promise.resolve(work(db)).finally(written[side].open);
          await written[1 - side].opened;
        });
      const outcomes = await Promise.allSettled([
        commitTogether(first, 0, (db) => {
          // With their keys given, both rows are inserted with the checks off.
          const pair = [
            make(Member, { id: 2 * clubId, clubId }),
            make(Member, { id: 2 * clubId + 1, clubId }),
          ];
          [pair[0].sponsor, pair[1].sponsor] = [pair[1], pair[0]];
          db.add(pair);
          return db.saveChanges();
        }),
        commitTogether(second, 1, (db) => db.execute(sql`DELETE FROM clubs WHERE id = ${clubId}`)),
      ]);
      expect(
        outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? outcome.reason.code : [])),
      ).toContain('deadlock');
    }

    // The rows that were written again to be certified left no trace.
    const db = new DbContext(first);
    const sponsor = make(Member, { club: new Club() });
    db.add(Object.assign(sponsor, { sponsor }));
    await db.saveChanges();
    expect(await db.query(sql`SELECT member AS id FROM audit ORDER BY 1`)).toEqual(
      await db.query(sql`SELECT id FROM members ORDER BY 1`),
    );
  },
  START_TIMEOUT_MS,
);

test('behind a load balancer, a timeout stops nothing on another node', async () => {
  const proxy = await Proxy.start(nodes[0].url);
  onCleanUp(() => proxy.close());
  const database = openShop(driverFor(proxy.url));
  await new DbContext(database).query(sql`SELECT 1`);
  proxy.redirect(nodes[1].url);
  await expect(
    new DbContext(database, { statementTimeout: 100 }).query(sql`SELECT SLEEP(20)`),
  ).rejects.toMatchObject({ code: 'commitUnknown' });
  const kills = await new DbContext(database).query(sql`SHOW GLOBAL STATUS LIKE 'Com_kill'`);
  expect(kills).toMatchObject([{ Value: '0' }]);
});

test(
  'transfers, TPC keys and cycles stay right with writers on every node, and one node killed',
  async () => {
    const databases = (await createOnCluster('bank')).map(Bank.open);
    for (const database of databases) onCleanUp(() => database.close({ timeout: 0 }));
    const bank = new Bank(10);
    await bank.found(databases[0]);
    for (const database of databases) {
      await eventually(async () =>
        expect(await new DbContext(database).query(sql`SELECT id FROM accounts`)).toHaveLength(10),
      );
    }
    expect(await new DbContext(databases[1]).query(sql`SELECT @@auto_increment_increment AS step`)).toEqual([
      { step: 3 },
    ]);

    let running = true;
    const served = [0, 0, 0];
    const writers = Promise.all(
      [0, 0, 1, 1, 2, 2].map(async (node) => {
        while (running) {
          if (await bank.serve(databases[node])) served[node]++;
          else await sleep(50);
        }
      }),
    );
    const untilServed = async (...watched: number[]) => {
      const before = [...served];
      const enough = () => expect(watched.filter((node) => served[node] < before[node] + 15)).toEqual([]);
      await Promise.race([eventually(enough), writers]);
    };
    try {
      await untilServed(0, 1, 2);
      await nodes[2].kill();
      await untilServed(0, 1);
      await nodes[2].start();
      await untilServed(0, 1, 2);
    } finally {
      running = false;
      await writers;
    }

    expect(bank.tally.retry).toBeGreaterThan(0);
    for (const database of databases) {
      await eventually(async () =>
        expect(Object.entries(await bank.audit(database)).filter(([, count]) => count !== 0)).toEqual([]),
      );
    }
  },
  START_TIMEOUT_MS,
);

test(
  '[M5] runners on different nodes apply each migration once, and take over from a dead one',
  async () => {
    const databases = (await createOnCluster('migrated')).map((driver) => openShop(driver));
    const counted = (number: number): Migration => ({
      format: 1,
      up(m) {
        m.createTable(`t${number}`, {
          columns: [
            { name: 'id', type: 'int', identity: true },
            { name: 'n', type: 'int' },
          ],
          primaryKey: { name: `pk_t${number}`, columns: ['id'] },
        });
        m.insert('t1', [{ n: number }]);
      },
    });
    const upTo = async (last: number) => {
      const migrations = Object.fromEntries(
        [1, 2, 3, 4].slice(0, last).map((number) => [`${number}_step`, counted(number)]),
      );
      const applied = await Promise.all(
        databases.map((database) => new Migrator(database, { migrations }).up()),
      );
      return applied.flat().sort();
    };
    expect(await upTo(3)).toEqual(['1_step', '2_step', '3_step']);

    const db = new DbContext(databases[0]);
    await db.execute(sql`UPDATE keyweave_migrations_lock SET owner = 'dead' WHERE id = 1`);
    expect(await upTo(4)).toEqual(['4_step']);
    await eventually(async () =>
      expect(await db.query(sql`SELECT n FROM t1 ORDER BY n`)).toEqual([1, 2, 3, 4].map((n) => ({ n }))),
    );
  },
  START_TIMEOUT_MS,
);
