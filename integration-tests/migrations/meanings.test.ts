// Changes after which the same stored values would mean something else.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import {
  Column,
  Inheritance,
  Key,
  Owned,
  Reference,
  SplitTable,
  Table,
  type ColumnOptions,
  type ModelBuilder,
} from '@keyweave/core';
import { byFamily, make, testOn } from '../support';
import { createWorkshop, editFile, refusalOf } from './workshop';

type Workshop = Awaited<ReturnType<typeof createWorkshop>>;
type Entities = Parameters<Workshop['at']>[0];

async function startWith(entities: Entities, rows: string) {
  const workshop = await createWorkshop();
  const first = workshop.at(entities);
  await first.migrate();
  await workshop.bare.execute(rows);
  const lossesOf = async (next: Entities) => (await refusalOf(workshop.at(next).migrator.add('next'))).losses;
  return { ...workshop, first, lossesOf };
}

describe('[M2] a property keeps its values when its column passes to another', () => {
  @Table('users')
  class Before {
    id = 0;
    first = '';
    last = '';
  }
  const ROW = `INSERT INTO users (id, "first", "last") VALUES (7, 'Ada', 'Lovelace')`;

  @Table('users')
  class Reused {
    id = 0;
    @Column({ name: 'given' }) first = '';
    @Column({ name: 'first' }) login = '';
    last = '';
  }
  @Table('users')
  class Swapped {
    id = 0;
    @Column({ name: 'last' }) first = '';
    @Column({ name: 'first' }) last = '';
  }
  @Table('users')
  @SplitTable('names', ['first'])
  class Split {
    id = 0;
    first = '';
    @Column({ name: 'first' }) login = '';
    last = '';
  }
  @Table('users')
  class KeyReused {
    @Key({ name: 'no' }) id = 0;
    @Column({ name: 'id' }) rank = 0;
    first = '';
    last = '';
  }

  test.each<[string, new () => object, object]>([
    ['a new one', Reused, { login: '' }],
    ['one that it swaps with', Swapped, {}],
    ['a new one, as it leaves the table', Split, { login: '' }],
    ['a new one, when it is the key', KeyReused, { rank: 0 }],
  ])('%s', async (_, After, more) => {
    const { at, first } = await startWith([Before], ROW);
    const after = at([After]);
    const row = { id: 7, first: 'Ada', last: 'Lovelace' };
    await after.migrate();
    expect(await after.context().set(After).single()).toEqual({ ...row, ...more });
    await after.expectFreshSchema();
    await after.migrator.down();
    expect(await first.context().set(Before).single()).toEqual(row);
  });

  test('and overwrites one that is gone only with consent', async () => {
    @Table('users')
    class After {
      id = 0;
      @Column({ name: 'first' }) last = '';
    }
    const { at, bare, lossesOf } = await startWith([Before], ROW);
    expect(await lossesOf([After])).toMatchObject([{ subject: 'users.first' }]);
    await at([After]).migrate({ allowDataLoss: true });
    expect(await bare.rows('users', 'first')).toEqual([['Lovelace']]);
  });
});

test('[M3] the rows of a class pass to another that takes its table only with consent', async () => {
  const post = (table: string) => {
    @Table(table)
    class Post {
      id = 0;
    }
    return Post;
  };
  @Table('posts')
  class Draft {
    id = 0;
  }
  const { at, bare, lossesOf } = await startWith([post('posts')], 'INSERT INTO posts (id) VALUES (1)');
  expect(await lossesOf([post('articles'), Draft])).toMatchObject([{ kind: 'rows', subject: 'Post' }]);
  const { migrate, migrator } = at([post('articles'), Draft]);
  await migrate({ renames: { posts: 'articles' } });
  expect([await bare.count('articles'), await bare.count('posts')]).toEqual([1, 0]);
  await migrator.down();
  expect(await bare.count('posts')).toBe(1);
});

describe('[M3] a reference comes to point at other rows only with consent', () => {
  class Customer {
    id = 0;
  }
  class Supplier {
    id = 0;
  }
  const orders = (party: typeof Customer, constraint?: false) => {
    class Order {
      id = 0;
      @Reference(() => party, { constraint }) party?: object;
    }
    return [Order, Customer, Supplier];
  };

  test.each([undefined, false] as const)('in another class, with constraint: %s', async (constraint) => {
    const { at, lossesOf } = await startWith(orders(Customer, constraint), 'SELECT 1');
    const next = orders(Supplier, constraint);
    expect(await lossesOf(next)).toMatchObject([
      {
        subject: 'orders.party_id',
        message: expect.stringMatching(/Order\.party_id .*Customer\.id.*Supplier\.id/),
      },
    ]);
    expect(await at(next).migrator.changes()).not.toEqual([]);
    await at(next).migrate({ allowDataLoss: ['orders.party_id'] });
  });

  test('with no snapshot', async () => {
    const { directory, lossesOf } = await startWith(orders(Customer), 'SELECT 1');
    rmSync(join(directory, 'snapshot.json'));
    expect(await lossesOf(orders(Supplier))).toMatchObject([{ subject: 'orders.party_id' }]);
  });

  test('by another key, unless it keeps to the old one', async () => {
    const items = (key: 'id' | 'sku', principalKey?: ['id']) => {
      class Product {
        id = 0;
        sku = 0;
      }
      Key()(Product.prototype, key);
      class Item {
        id = 0;
        productId = 0;
        @Reference(() => Product, { principalKey }) product?: Product;
      }
      return Item;
    };
    const { at, lossesOf } = await startWith(
      [items('id')],
      'INSERT INTO products (id, sku) VALUES (1, 2), (2, 1); INSERT INTO items (product_id) VALUES (1)',
    );
    expect(await lossesOf([items('sku')])).toMatchObject([{ subject: 'items.product_id' }]);
    const Item = items('sku', ['id']);
    const { migrate, context } = at([Item]);
    await migrate();
    expect((await context().set(Item).include('product').single()).product).toMatchObject({ id: 1, sku: 2 });
  });
});

describe('[M3] the members of an owned value in JSON', () => {
  const TEXT = { type: 'string' } as const;
  function firms(members: Record<string, ColumnOptions>) {
    class Address {}
    for (const [name, options] of Object.entries(members)) Column(options)(Address.prototype, name);
    class Office {
      @Owned(() => Address) address = new Address();
    }
    class Firm {
      id = 0;
      @Owned(() => Address, { json: true }) seat = new Address();
      @Owned(() => Office) offices: Office[] = [];
    }
    return Firm;
  }
  const members = { town: TEXT, floor: { type: 'int', nullable: true } } as const;
  const ROW = `INSERT INTO firms (id, seat, offices) VALUES (1, '{"town":"Leeds","floor":2}', '[]')`;

  test.each<[string, Record<string, ColumnOptions>, string]>([
    ['renamed', { floor: members.floor, city: TEXT }, 'town'],
    ['given another key', { ...members, town: { ...TEXT, name: 'city' } }, 'town'],
    ['narrowed', { ...members, town: { ...TEXT, length: 3 } }, 'town'],
    ['given a type that is spelled otherwise', { ...members, floor: { ...TEXT, nullable: true } }, 'floor'],
    ['made required', { ...members, floor: { type: 'int' } }, 'floor'],
  ])('are not %s without consent', async (_, changed, member) => {
    const { lossesOf } = await startWith([firms(members)], ROW);
    expect((await lossesOf([firms(changed)])).map(({ subject }) => subject)).toEqual([
      `Firm.seat.${member}`,
      `Firm.offices.address.${member}`,
    ]);
  });

  test('are added, widened, or renamed under their old key with no migration', async () => {
    const { at } = await startWith([firms(members)], ROW);
    const Firm = firms({
      city: { ...TEXT, name: 'town' },
      floor: { type: 'long', nullable: true },
      zip: { ...TEXT, nullable: true },
    });
    const { migrate, context } = at([Firm]);
    expect(await migrate()).toBeNull();
    expect((await context().set(Firm).single()).seat).toEqual({ city: 'Leeds', floor: 2, zip: null });
  });

  test('get a migration in which to rewrite them', async () => {
    const { at } = await startWith([firms(members)], ROW);
    const Firm = firms({ city: TEXT, floor: members.floor });
    const { migrate, migrator, context } = at([Firm]);
    const { path } = (await migrator.add('city', { allowDataLoss: true }))!;
    editFile(path, (text) =>
      text.replace('m.noteJson', `m.update('firms', { seat: { city: 'Leeds', floor: 2 } }); $&`),
    );
    expect(await migrate()).toBeNull();
    expect((await context().set(Firm).single()).seat).toEqual({ city: 'Leeds', floor: 2 });
  });
});

test.each([
  ['shared JSON', 'details', 'details'],
  ['JSON as it moves there', undefined, 'details'],
])('[M3] a property that becomes required in %s is filled', async (_, from, to) => {
  const payments = (json: string | undefined, nullable: boolean) => {
    @Inheritance('tph', { json })
    class Payment {
      id = 0;
    }
    class Card extends Payment {
      @Column({ type: 'string', nullable }) digits: string | null = 'initial';
    }
    return [Payment, Card] as const;
  };
  const [before, after] = [payments(from, true), payments(to, false)];
  const { at, first, lossesOf } = await startWith([...before], 'SELECT 1');
  await first.save(make(before[1], { digits: null }), make(before[1], { digits: '42' }));
  expect(await lossesOf([...after])).toMatchObject([{ kind: 'narrowing' }]);
  const { migrate, context } = at([...after]);
  await migrate({ allowDataLoss: true });
  expect((await context().set(after[1]).toArray()).map(({ digits }) => digits).sort()).toEqual(['', '42']);
});

testOn(
  'postgres',
  'mariadb',
  'mysql',
)("a value that the database's own enum lacks is drift", async () => {
  class User {
    id = 0;
  }
  const { at, bare } = await createWorkshop();
  const dbType = byFamily({ postgres: 'mood', mysql: "enum('sad','ok')", sqlite: '' });
  if (dbType === 'mood') await bare.execute(`CREATE TYPE mood AS ENUM ('sad', 'ok')`);
  const version = (...values: string[]) =>
    at([User], {
      configure: (model: ModelBuilder) =>
        model.entity<{ mood: string }>(User as never).column('mood', { enum: values, dbType }),
    });
  await version('sad', 'ok').migrate();
  const { migrator } = version('sad', 'ok', 'great');
  await migrator.add('great');
  await migrator.up();
  expect(await migrator.drift()).toMatchObject([
    { subject: 'users.mood', message: expect.stringMatching(/lacks the model's 'great'.*ALTER TYPE/) },
  ]);
});
