import { Collection, Column, type DbContext, Index, Reference, type Related } from '@keyweave/core';
import {
  byFamily,
  createDatabase,
  createSandbox,
  make,
  openDatabase,
  permutations,
  type Sandbox,
  target,
} from '../support';

async function expectEmpty(bare: Sandbox, ...tables: string[]) {
  for (const table of tables) expect([table, await bare.count(table)]).toEqual([table, 0]);
}

describe.each([
  { id: 'C1', nullable: true, onDelete: 'cascade' },
  { id: 'C1', nullable: true, onDelete: 'restrict' },
  { id: 'C2', nullable: false, onDelete: 'cascade' },
  { id: 'C2', nullable: false, onDelete: 'restrict' },
] as const)('a default address (nullable: $nullable, addresses: $onDelete)', ({ id, nullable, onDelete }) => {
  class Customer {
    id = 0;
    name = '';
    @Collection(() => Address, { onDelete }) addresses?: Address[];
    @Reference(() => Address) defaultAddress?: Related<Address> | null;
    @Column({ nullable }) defaultAddressId!: number | null;
  }
  class Address {
    id = 0;
    town = '';
    @Reference(() => Customer) customer?: Related<Customer>;
    @Column() customerId!: number;
  }

  function customerOf(name: string) {
    const customer = make(Customer, { name });
    const [work, home] = ['work', 'home'].map((kind) => make(Address, { town: `${name} ${kind}`, customer }));
    return [Object.assign(customer, { addresses: [work, home], defaultAddress: home }), work, home] as const;
  }

  const defaults = async (bare: Sandbox) => {
    const sql =
      'SELECT town FROM customers c JOIN addresses a ON a.id = default_address_id AND a.customer_id = c.id';
    return (await bare.query<{ town: string }>(sql)).map(({ town }) => town).sort();
  };

  test(`[${id}] has a plain constraint each way`, async () => {
    const { bare } = await createDatabase([Customer]);

    expect(await bare.columns('customers')).toEqual([
      nullable ? 'default_address_id?' : 'default_address_id',
      'id',
      'name',
    ]);
    expect(await bare.columns('addresses')).toEqual(['customer_id', 'id', 'town']);
    expect((await bare.table('customers')).foreignKeys).toMatchObject([
      { columns: ['default_address_id'], principal: 'addresses' },
    ]);
    expect((await bare.table('addresses')).foreignKeys).toMatchObject([
      { columns: ['customer_id'], principal: 'customers' },
    ]);
  });

  test(`[${id}] is inserted and deleted by one save each, in every order`, async () => {
    const { bare, context } = await createDatabase([Customer]);
    for (const order of permutations([0, 1, 2])) {
      const graph = customerOf('Ann');
      const [customer, work, home] = graph;
      const db = context();
      for (const place of order) db.add(graph[place]);
      expect(await db.saveChanges()).toEqual({ inserted: 3, updated: 0, deleted: 0 });
      expect([customer.defaultAddressId, work.customerId, home.customerId]).toEqual([
        home.id,
        customer.id,
        customer.id,
      ]);
      expect(await defaults(bare)).toEqual(['Ann home']);
      expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 0 });

      for (const place of order) db.remove(graph[place]);
      expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 3 });
      await expectEmpty(bare, 'customers', 'addresses');
    }
  });

  test(`[${id}] is read back as a cycle, and replaced while the old one is deleted`, async () => {
    const { bare, context, save } = await createDatabase([Customer]);
    await save(customerOf('Ann')[1], customerOf('Bob')[0]);
    const db = context();
    const bob = await db
      .set(Customer)
      .where((c) => c.defaultAddress.town.eq('Bob home'))
      .include('addresses')
      .include('defaultAddress.customer')
      .single();
    const old = bob.defaultAddress!;
    expect(bob.addresses).toContain(old);
    expect(old.customer).toBe(bob);

    (bob as Customer).defaultAddress = make(Address, { town: 'Bob new', customer: bob });
    db.remove(old);
    expect(await db.saveChanges()).toEqual({ inserted: 1, updated: 1, deleted: 1 });
    expect(await defaults(bare)).toEqual(['Ann home', 'Bob new']);
    expect(bob.addresses.map(({ town }) => town).sort()).toEqual(['Bob new', 'Bob work']);
  });

  test.each<[string, (db: DbContext, key: number) => Promise<Customer | null>]>([
    ['nothing', async (db, key) => db.ref(Customer, key)],
    ['the customer', (db, key) => db.set(Customer).find(key)],
    ['the default address', (db, key) => db.set(Customer).include('defaultAddress').find(key)],
    ['every address', (db, key) => db.set(Customer).include('addresses').find(key)],
  ])(`[${id}] is deleted with %s loaded`, async (_, load) => {
    const { bare, context, save } = await createDatabase([Customer]);
    const [ann, ...addresses] = customerOf('Ann');
    await save(ann, customerOf('Bob')[0]);

    const db = context();
    db.remove((await load(db, ann.id))!);
    if (onDelete === 'restrict') db.remove(addresses.map((address) => db.ref(Address, address.id)));
    await db.saveChanges();
    expect(await defaults(bare)).toEqual(['Bob home']);
    expect([await bare.count('customers'), await bare.count('addresses')]).toEqual([1, 2]);
  });

  test(`[${id}] deleted by itself is ${nullable ? 'cleared' : 'refused'}`, async () => {
    const { bare, context, save } = await createDatabase([Customer]);
    const [ann, , home] = customerOf('Ann');
    await save(ann);
    const db = context();
    db.remove(db.ref(Address, home.id));

    if (nullable) await db.saveChanges();
    else await expect(db.saveChanges()).rejects.toMatchObject({ kind: 'foreignKey' });
    expect(await bare.rows('customers', 'default_address_id')).toEqual([[nullable ? null : home.id]]);
  });

  test(`[${id}] takes no more statements for 200 customers than for 20`, async () => {
    const { bare, save, record } = await createDatabase([Customer]);
    const statementsFor = async (count: number) => {
      const customers = Array.from({ length: count }, (_, place) => customerOf(`${count}.${place}`)[0]);
      return (await record(() => save(...customers))).length;
    };
    const [few, many] = [await statementsFor(20), await statementsFor(200)];

    expect(await defaults(bare)).toHaveLength(220);
    // SQLite has no round trips to save, and MySQL 8 promises no run of keys.
    if (['postgres', 'mariadb'].includes(target.name)) expect(many).toBeLessThanOrEqual(few);
  });

  test(`[${id}] works on tables that were made by hand`, async () => {
    const bare = await createSandbox();
    const key = byFamily({
      sqlite: 'INTEGER PRIMARY KEY',
      postgres: 'SERIAL PRIMARY KEY',
      mysql: 'INT AUTO_INCREMENT PRIMARY KEY',
    });
    const toAddress = 'FOREIGN KEY (default_address_id) REFERENCES addresses (id)';
    const [inline, later] =
      target.family === 'sqlite' ? [`, ${toAddress}`, ''] : ['', `; ALTER TABLE customers ADD ${toAddress}`];
    await bare.execute(`
      CREATE TABLE customers (id ${key}, name TEXT NOT NULL, default_address_id INT ${nullable ? '' : 'NOT NULL'} ${inline});
      CREATE TABLE addresses (id ${key}, town TEXT NOT NULL, customer_id INT NOT NULL,
        FOREIGN KEY (customer_id) REFERENCES customers (id) ON DELETE ${onDelete}) ${later}`);
    const graph = [...customerOf('Ann'), ...customerOf('Bob')];

    const db = await openDatabase(bare, [Customer]).save(...graph);
    expect(await defaults(bare)).toEqual(['Ann home', 'Bob home']);
    db.remove(graph);
    await db.saveChanges();
    await expectEmpty(bare, 'customers', 'addresses');
  });
});

describe('a one-to-one that is required both ways', () => {
  class Country {
    id = 0;
    name = '';
    @Index({ unique: true }) capitalId = 0;
    @Reference(() => Capital) capital?: Related<Capital>;
  }
  class Capital {
    id = 0;
    name = '';
    @Index({ unique: true }) countryId = 0;
    @Reference(() => Country) country?: Related<Country>;
  }

  function pairOf(name: string) {
    const country = make(Country, { name });
    country.capital = make(Capital, { name: `${name} City`, country });
    return [country, country.capital] as const;
  }

  test('[C2] is inserted, given a new partner and deleted, in every order', async () => {
    const { bare, context, save } = await createDatabase([Country]);
    expect(await bare.columns('countries')).toEqual(['capital_id', 'id', 'name']);
    expect(await bare.indexes('countries')).toEqual(['capital_id unique']);
    expect(await bare.indexes('capitals')).toEqual(['country_id unique']);

    for (const order of permutations([0, 1])) {
      const pairs = ['Mexico', 'Panama'].map(pairOf);
      await save(...order.flatMap((place) => pairs.map((pair) => pair[place])));

      const db = context();
      const countries = await db
        .set(Country)
        .include('capital.country')
        .orderBy((c) => c.name)
        .toArray();
      expect(countries.map(({ capital }) => [capital.name, capital.country.name])).toEqual([
        ['Mexico City', 'Mexico'],
        ['Panama City', 'Panama'],
      ]);
      const mexico: Country = countries[0];
      db.remove(mexico.capital!);
      mexico.capital = make(Capital, { name: 'Puebla', country: mexico });
      await db.saveChanges();
      expect(await bare.rows('capitals', 'name', 'id', 'country_id')).toEqual(
        countries.toReversed().map((country) => [country.capital.name, country.capitalId, country.id]),
      );

      db.remove(order.flatMap((place) => countries.map((country) => [country, country.capital][place])));
      await db.saveChanges();
      await expectEmpty(bare, 'countries', 'capitals');
    }
  });

  test('[C2] refuses half a pair, on insert and on delete', async () => {
    const { bare, context, save } = await createDatabase([Country]);
    await expect(save(make(Country, { name: 'Nowhere' }))).rejects.toThrow(/capital/);
    await save(pairOf('Mexico')[0]);

    const db = context();
    db.remove(await db.set(Capital).single());
    await expect(db.saveChanges()).rejects.toMatchObject({ kind: 'foreignKey' });
    expect([await bare.count('countries'), await bare.count('capitals')]).toEqual([1, 1]);
  });
});

describe.each(['restrict', 'cascade'] as const)('a required ring of three tables (%s)', (onDelete) => {
  class Rock {
    id = 0;
    name = '';
    @Reference(() => Blade, { onDelete }) beats?: Related<Blade>;
  }
  class Blade {
    @Column({ type: 'uuid' }) id = '';
    @Reference(() => Paper, { onDelete }) beats?: Related<Paper>;
  }
  class Paper {
    id = 0n;
    @Reference(() => Rock, { onDelete }) beats?: Related<Rock>;
  }

  function ringOf(name: string) {
    const rock = make(Rock, { name });
    rock.beats = make(Blade, { beats: make(Paper, { beats: rock }) });
    return [rock, rock.beats, rock.beats.beats!];
  }

  test('[C2] is inserted, read round, changed and deleted, in every order', async () => {
    const { bare, context, save } = await createDatabase([Rock]);
    for (const table of ['rocks', 'blades', 'papers']) {
      expect(await bare.columns(table)).toContain('beats_id');
      expect(await bare.foreignKeys(table)).toHaveLength(1);
    }

    for (const order of permutations([0, 1, 2])) {
      const rings = ['flint', 'slate'].map(ringOf);
      await save(...order.flatMap((place) => rings.map((ring) => ring[place])));

      const db = context();
      const rocks = await db.set(Rock).include('beats.beats.beats').toArray();
      expect(rocks.map((rock) => rock.beats.beats.beats === rock)).toEqual([true, true]);
      // Crossing the two rings makes one of six rows.
      [rocks[0].beats, rocks[1].beats] = [rocks[1].beats, rocks[0].beats];
      expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 2, deleted: 0 });
      expect(
        await context()
          .set(Rock)
          .where((r) => r.beats.beats.beats.id.ne(r.id))
          .count(),
      ).toBe(2);

      db.remove(order.flatMap((place) => rocks.map((rock) => [rock, rock.beats, rock.beats.beats][place])));
      await db.saveChanges();
      await expectEmpty(bare, 'rocks', 'blades', 'papers');
    }
  });

  test('[C2] is deleted with nothing loaded', async () => {
    const { bare, context, save } = await createDatabase([Rock]);
    const [rock, blade, paper] = ringOf('flint');
    await save(rock, ringOf('slate')[0]);

    const db = context();
    db.remove(db.ref(Rock, rock.id));
    if (onDelete === 'restrict') db.remove([db.ref(Blade, blade.id), db.ref(Paper, paper.id)]);
    await db.saveChanges();
    expect(await bare.rows('rocks', 'name')).toEqual([['slate']]);
    expect([await bare.count('blades'), await bare.count('papers')]).toEqual([1, 1]);
  });
});
