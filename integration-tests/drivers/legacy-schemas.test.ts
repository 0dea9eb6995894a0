import { Column, Index, Key, Reference, sql, type Related } from '@keyweave/core';
import { Address, Customer, newCustomer, UNPAIRED } from '../faults/shop';
import { byFamily, createSandbox, make, openDatabase, target, testOn, type TestDatabase } from '../support';

const KEY = byFamily({
  sqlite: 'INTEGER PRIMARY KEY',
  postgres: 'serial PRIMARY KEY',
  mysql: 'int unsigned AUTO_INCREMENT PRIMARY KEY',
});
const LINK = byFamily({ sqlite: 'INTEGER', postgres: 'integer', mysql: 'int unsigned' });

/** Two tables that need each other, with plain constraints that cannot be deferred. */
function cycleScript(first: string, second: string, homeLink: string) {
  const home = 'FOREIGN KEY (home_id) REFERENCES addresses (id) ON DELETE RESTRICT';
  const inline = target.family === 'sqlite';
  return `
    CREATE TABLE customers (${first}, home_id ${homeLink} NOT NULL UNIQUE${inline ? `, ${home}` : ''});
    CREATE TABLE addresses (${second}, FOREIGN KEY (customer_id) REFERENCES customers (id) ON DELETE RESTRICT);
    ${inline ? '' : `ALTER TABLE customers ADD ${home};`}`;
}

async function legacyShop(key = KEY, more = '') {
  const bare = await createSandbox();
  await bare.execute(
    cycleScript(
      `id ${key}, name varchar(40) NOT NULL`,
      `id ${key}, town varchar(40) NOT NULL, customer_id ${LINK} NOT NULL`,
      LINK,
    ) + more,
  );
  return openDatabase(bare, [Customer], {
    configure: (model) => void model.entity(Customer).index(['homeId'], { unique: true }),
  });
}

/** Inserts cycles, gives each customer a new home in place of the old, and deletes them all. */
async function expectWholeLife(
  { bare, context }: TestDatabase,
  count: number,
  setUp?: ReturnType<typeof sql>,
) {
  const customers = Array.from({ length: count }, (_, index) => newCustomer(`c${index}`));
  const db = context();
  const save = () => db.transaction(async () => (setUp && (await db.execute(setUp)), db.saveChanges()));
  const expectStored = async () => {
    expect(await context().query(UNPAIRED)).toEqual([{ total: 0 }]);
    const expected = customers.map(({ id, name, home }) => [id, name, home!.id]);
    expect(await bare.rows('customers', 'id', 'name', 'home_id')).toEqual(expected);
    expect(await bare.count('addresses')).toBe(count);
  };
  db.add(customers);
  await save();
  await expectStored();

  for (const customer of customers) {
    customer.home = make(Address, { town: `${customer.name} city` });
    customer.addresses = [customer.home];
  }
  await save();
  await expectStored();

  const fresh = context();
  fresh.remove(await fresh.set(Customer).toArray());
  await fresh.saveChanges();
  expect([await bare.count('customers'), await bare.count('addresses')]).toEqual([0, 0]);
  return customers;
}

describe.each([1, 30])('%i required cycles on tables made by hand', (count) => {
  test('with plain constraints and plain numbered keys', async () => {
    await expectWholeLife(await legacyShop(), count);
  });

  test('with a unique index that the model does not declare', async () => {
    await expectWholeLife(openDatabase((await legacyShop()).bare, [Customer]), count);
  });

  testOn('postgres')('with identities that are GENERATED ALWAYS', async () => {
    const customers = await expectWholeLife(
      await legacyShop('integer GENERATED ALWAYS AS IDENTITY (START 100 INCREMENT 5) PRIMARY KEY'),
      count,
    );
    expect(customers.map(({ id }) => id)).toEqual(customers.map((_, index) => 100 + 5 * index));
  });

  testOn('mariadb', 'mysql')('with keys that step by 3', async () => {
    const customers = await expectWholeLife(await legacyShop(), count, sql`SET auto_increment_increment = 3`);
    expect(customers.map(({ id }) => id)).toEqual(customers.map((_, index) => 1 + 3 * index));
  });

  test('with triggers that number rows of their own', async () => {
    const note = (row: string) => `INSERT INTO audit (customer) VALUES (${row}.id)`;
    const trigger = (event: string, row: string) =>
      byFamily({
        sqlite: `CREATE TRIGGER on_${event} AFTER ${event} ON customers BEGIN ${note(row)}; END;`,
        mysql: `CREATE TRIGGER on_${event} AFTER ${event} ON customers FOR EACH ROW ${note(row)};`,
        postgres: `CREATE FUNCTION on_${event}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${note(row)}; RETURN NULL; END $$;
          CREATE TRIGGER on_${event} AFTER ${event} ON customers FOR EACH ROW EXECUTE FUNCTION on_${event}();`,
      });
    const audit = `CREATE TABLE audit (id ${KEY}, customer int); INSERT INTO audit VALUES (500, 0);`;
    const shop = await legacyShop(KEY, audit + trigger('insert', 'NEW') + trigger('delete', 'OLD'));
    const customers = await expectWholeLife(shop, count);
    expect((await shop.bare.rows('audit', 'customer')).flat()).toEqual([
      0,
      ...customers.flatMap(({ id }) => [id, id]),
    ]);
  });
});

describe('text keys that ignore letter case', () => {
  class Team {
    @Key({ length: 10 }) code = '';
    @Index({ unique: true }) @Column({ length: 10 }) motto = '';
    @Reference(() => Team) rival?: Related<Team>;
    @Column({ length: 10 }) rivalCode!: string;
  }

  async function legacyTeams() {
    const bare = await createSandbox();
    const text = byFamily({
      sqlite: 'TEXT COLLATE NOCASE',
      postgres: 'varchar(10) COLLATE folded',
      mysql: 'varchar(10) CHARACTER SET latin1 COLLATE latin1_swedish_ci',
    });
    if (target.family === 'postgres') {
      await bare.execute(
        "CREATE COLLATION folded (provider = icu, locale = 'und-u-ks-level2', deterministic = false)",
      );
    }
    await bare.execute(`CREATE TABLE teams (code ${text} PRIMARY KEY, motto ${text} NOT NULL UNIQUE, rival_code ${text} NOT NULL,
      FOREIGN KEY (rival_code) REFERENCES teams (code))`);
    return openDatabase(bare, [Team]);
  }

  test.each([2, 20])('a ring of %i is saved, swaps its unique values, and is deleted', async (count) => {
    const { bare, save } = await legacyTeams();
    const teams = Array.from({ length: count }, (_, index) =>
      make(Team, { code: `Té${index + 10}`, motto: `Go ${index}` }),
    );
    teams.forEach((team, index) => (team.rival = teams[(index + 1) % count]));
    const db = await save(...teams);

    const mottoes = teams.map((team) => team.rival!.motto);
    teams.forEach((team, index) => (team.motto = mottoes[index]));
    await db.saveChanges();
    expect(await bare.rows('teams', 'code', 'motto', 'rival_code')).toEqual(
      teams.map(({ code, motto, rival }) => [code, motto, rival!.code]),
    );

    db.remove(teams);
    await db.saveChanges();
    expect(await bare.count('teams')).toBe(0);
  });

  test('a reference in another case is accepted, and a key in another case is a duplicate', async () => {
    const { bare, save } = await legacyTeams();
    await save(make(Team, { code: 'red', motto: 'a', rivalCode: 'red' }));
    await save(make(Team, { code: 'blue', motto: 'b', rivalCode: 'RED' }));
    await expect(save(make(Team, { code: 'RED', motto: 'c', rivalCode: 'RED' }))).rejects.toMatchObject({
      kind: 'unique',
    });
    expect(await bare.count('teams')).toBe(2);
  });
});
