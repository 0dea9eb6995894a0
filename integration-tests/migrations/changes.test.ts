import { readdirSync } from 'node:fs';
import {
  Collection,
  Column,
  Key,
  Reference,
  Table,
  type ColumnOptions,
  type ModelBuilder,
  type Related,
} from '@keyweave/core';
import { DataLossError } from '@keyweave/migrations';
import { failureOf, make } from '../support';
import { createWorkshop, editFile, refusalOf } from './workshop';

/** A table `items` with a generated key and these columns. */
function items(columns: Record<string, ColumnOptions>) {
  class Item {
    id = 0;
  }
  const configure = (model: ModelBuilder) => {
    const item = model.entity<Record<string, unknown>>(Item as never);
    for (const [name, options] of Object.entries(columns)) item.column(name, options);
  };
  return { Item, model: [[Item], { configure }] as [[typeof Item], { configure: typeof configure }] };
}

const decimal = (precision: number, scale: number) => ({ type: 'decimal', precision, scale }) as const;

async function withRow(columns: Record<string, ColumnOptions>, row: object) {
  const workshop = await createWorkshop();
  const { Item, model } = items(columns);
  const first = workshop.at(...model);
  await first.migrate();
  await first.save(Object.assign(new Item(), row));
  const next = (changed: Record<string, ColumnOptions>) => {
    const version = items(changed);
    const opened = workshop.at(...version.model);
    return { ...opened, read: () => opened.context().set(version.Item).single() };
  };
  return { ...workshop, next, first: next(columns) };
}

test('[M2] widening columns needs no consent, and keeps their values up and down', async () => {
  const row = {
    id: 1,
    text: 'abc',
    count: 7,
    price: '-1.50',
    whole: 3,
    code: 12,
    day: '2026-03-08',
    size: 'small',
  };
  const { next, first } = await withRow(
    {
      text: { type: 'string', length: 3, default: 'x' },
      count: { type: 'smallint' },
      price: decimal(4, 2),
      whole: { type: 'int' },
      code: { type: 'int' },
      day: { type: 'date' },
      size: { enum: ['small'] },
    },
    row,
  );
  const wider = next({
    text: { type: 'string', nullable: true },
    count: { type: 'bigint', default: 1n },
    price: decimal(10, 4),
    whole: decimal(12, 2),
    code: { type: 'string' },
    day: { type: 'datetime' },
    size: { enum: ['small', 'large'] },
  });
  await wider.migrate();
  await wider.expectFreshSchema();
  expect(await wider.read()).toEqual({
    ...row,
    count: 7n,
    price: '-1.5000',
    whole: '3.00',
    code: '12',
    day: new Date('2026-03-08Z'),
  });
  await wider.migrator.down();
  await first.expectFreshSchema();
  expect(await first.read()).toEqual(row);
});

test('[M3] a narrowing needs consent, and even then never cuts or rounds a value', async () => {
  const cases: [
    name: string,
    from: ColumnOptions,
    to: ColumnOptions,
    misfit: unknown,
    fit: unknown,
    result: unknown,
  ][] = [
    ['a', { type: 'string' }, { type: 'string', length: 3 }, 'abc ', 'abc', 'abc'],
    ['b', { type: 'int' }, { type: 'smallint' }, 32768, -32768, -32768],
    ['c', decimal(8, 3), decimal(8, 2), '1.005', '1.500', '1.50'],
    ['d', decimal(8, 2), decimal(4, 2), '100.00', '-99.99', '-99.99'],
    ['e', { type: 'double' }, { type: 'int' }, 1.5, 2, 2],
    ['f', { type: 'string' }, { type: 'int' }, '007', '-7', -7],
    [
      'g',
      { type: 'datetime' },
      { type: 'date' },
      new Date('2026-03-08T00:00:01Z'),
      new Date('2026-03-08Z'),
      '2026-03-08',
    ],
    ['h', { type: 'int' }, { type: 'boolean' }, 2, 1, true],
    ['i', { type: 'double' }, decimal(6, 2), 0.125, 0.25, '0.25'],
    ['j', { type: 'string', nullable: true }, { type: 'string' }, null, '', ''],
  ];
  const field = (index: number) => Object.fromEntries(cases.map((each) => [each[0], each[index]])) as never;
  const workshop = await createWorkshop();
  const [wide, narrow] = [items(field(1)), items(field(2))];
  const [before, after] = [workshop.at(...wide.model), workshop.at(...narrow.model)];
  await before.migrate();
  const item = Object.assign(new wide.Item(), field(3) as object);
  const db = await before.save(item);

  const refusal = await refusalOf(after.migrator.add('narrow'));
  expect(refusal.losses.map(({ kind, subject }) => `${kind} ${subject}`).sort()).toEqual(
    cases.map(([name]) => `narrowing items.${name}`),
  );
  await after.migrator.add('narrow', { allowDataLoss: true });
  for (const [name, , , , fit] of cases) {
    const { message } = await failureOf(after.migrator.up());
    expect(message).toMatch(
      new RegExp(
        `items\\.${name} (holds values that do not fit|becomes required)[^]*Nothing of it was applied`,
      ),
    );
    item[name] = fit;
    await db.saveChanges();
  }
  await after.migrator.up();
  expect(await after.context().set(narrow.Item).single()).toEqual({ id: 1, ...(field(5) as object) });
});

test('[M3] a drop needs consent, for all or for one thing, and a refusal writes nothing', async () => {
  const { next, directory, at, bare } = await withRow(
    { a: { type: 'int' }, b: { type: 'json' } },
    { a: 1, b: {} },
  );
  const files = readdirSync(directory);
  const { migrator, migrate } = next({ b: { type: 'int' } });
  const refusal = await refusalOf(migrator.add('drop'));
  expect(refusal).toBeInstanceOf(DataLossError);
  expect(refusal).toMatchObject({ name: 'MigrationError', code: 'dataLoss' });
  expect(refusal.message).toMatch(
    /items\.a would be dropped[^]*items\.b cannot be converted from json to int[^]*allowDataLoss/,
  );
  expect((await refusalOf(migrator.add('drop', { allowDataLoss: ['items.a'] }))).losses).toMatchObject([
    { subject: 'items.b' },
  ]);
  expect(readdirSync(directory)).toEqual(files);
  await migrate({ allowDataLoss: ['items.a', 'items.b'] });
  expect(await bare.rows('items', 'id', 'b')).toEqual([[1, 0]]);

  class Other {
    code = '';
    otherId = 0;
  }
  expect((await refusalOf(at([Other]).migrator.add('other'))).losses).toMatchObject([
    { kind: 'table', subject: 'items' },
  ]);
});

test('[M3] a likely rename is refused until it is stated', async () => {
  const { next, first } = await withRow(
    { title: { type: 'string' }, mood: { enum: ['up'] } },
    { title: 'kept', mood: 'up' },
  );
  const renamed = next({ views: { type: 'int' }, headline: { type: 'string' }, humour: { enum: ['up'] } });
  const refusal = await refusalOf(renamed.migrator.add('rename'));
  expect(refusal.likelyRenames.find(({ from }) => from === 'items.title')).toEqual({
    kind: 'column',
    from: 'items.title',
    to: 'headline',
  });
  for (const renames of [
    { 'items.titel': 'headline' },
    { 'items.title': 'headlin' },
    { 'items.title': 'headline', 'items.mood': 'headline' },
  ]) {
    expect((await failureOf(renamed.migrator.add('rename', { renames: renames as never }))).code).toBe(
      'invalidRename',
    );
  }
  await renamed.migrate({ renames: { 'items.title': 'headline', 'items.mood': 'humour' } });
  await renamed.expectFreshSchema();
  expect(await renamed.read()).toEqual({ id: 1, views: 0, headline: 'kept', humour: 'up' });
  await renamed.migrator.down();
  expect(await first.read()).toEqual({ id: 1, title: 'kept', mood: 'up' });
});

test('[M2] two columns swap names, and a property keeps its values under a new column name', async () => {
  const text = { type: 'string' } as const;
  const { next } = await withRow({ a: text, b: text, c: text }, { a: 'a', b: 'b', c: 'c' });
  const swapped = next({ a: text, b: text, c: { ...text, name: 'C "new"' } });
  await swapped.migrate({ renames: { 'items.a': 'b', 'items.b': 'a' } });
  expect(await swapped.read()).toEqual({ id: 1, a: 'b', b: 'a', c: 'c' });
});

test('[M2] a table is renamed with its rows, its dependents and its numbering', async () => {
  function blog(table: string) {
    @Table(table)
    class Writing {
      id = 0;
      title = '';
    }
    class Comment {
      id = 0;
      writingId = 0;
      @Reference(() => Writing, { onDelete: 'cascade' }) writing?: Related<Writing>;
    }
    Object.defineProperty(Writing, 'name', { value: table });
    return { Writing, Comment };
  }
  const { at, bare } = await createWorkshop();
  const [posts, articles] = [blog('posts'), blog('articles')];
  const [before, after] = [at([posts.Comment]), at([articles.Comment])];
  await before.migrate();
  await before.save(make(posts.Comment, { writing: make(posts.Writing, { title: 'kept' }) }));
  expect((await refusalOf(after.migrator.add('rename'))).likelyRenames).toEqual([
    { kind: 'table', from: 'posts', to: 'articles' },
  ]);
  await after.migrate({ renames: { posts: 'articles' } });
  await after.expectFreshSchema();
  await after.save(make(articles.Writing, { title: 'new' }));
  await after.migrator.down();
  await before.expectFreshSchema();
  expect(await bare.rows('posts', 'id', 'title')).toEqual([
    [1, 'kept'],
    [2, 'new'],
  ]);
  expect(await bare.count('comments')).toBe(1);
});

test('[M2] the column order of a composite key and its foreign key changes, and so does the type of a part', async () => {
  function hotel(nightOrder: number, type: 'int' | 'bigint') {
    class Booking {
      @Key({ order: nightOrder, type: 'date' }) night = '';
      @Key({ order: 2, type }) guestId!: unknown;
    }
    class Room {
      id = 0;
      @Reference(() => Booking) booking?: Related<Booking>;
    }
    return [Room];
  }
  const { at, bare } = await createWorkshop();
  const [before, after] = [at(hotel(1, 'int')), at(hotel(3, 'bigint'))];
  await before.migrate();
  await bare.execute(`INSERT INTO bookings (night, guest_id) VALUES ('2026-03-08', 5);
    INSERT INTO rooms (booking_night, booking_guest_id) VALUES ('2026-03-08', 5)`);
  await after.migrate();
  await after.expectFreshSchema();
  expect((await bare.table('bookings')).primaryKey).toEqual(['guest_id', 'night']);
  await after.migrator.down();
  await before.expectFreshSchema();
  expect(await bare.rows('rooms', 'booking_night', 'booking_guest_id')).toEqual([['2026-03-08', 5]]);
});

test('a new required column is filled with its default or an empty value, and a reference with nothing', async () => {
  const { next, at, bare } = await withRow({}, {});
  const plain = {
    name: { type: 'string' },
    rank: { type: 'int', default: 5 },
    data: { type: 'bytes' },
  } as const;
  const more = next(plain);
  await more.migrate();
  await more.expectFreshSchema();
  expect(await more.read()).toEqual({ id: 1, name: '', rank: 5, data: new Uint8Array() });

  const { Item, model } = items(plain);
  const { migrator } = at([Item], {
    configure(builder) {
      model[1].configure(builder);
      builder.entity<{ parent: unknown }>(Item as never).reference('parent' as never, () => Item as never);
    },
  });
  const { path } = (await migrator.add('parent'))!;
  expect((await failureOf(migrator.up())).message).toMatch(
    /items has rows, and its new column parent_id is required/,
  );
  editFile(path, (text) => text.replace(/(m\.addColumn\(.*)\);/, '$1, { fill: 1 });'));
  await migrator.up();
  expect(await bare.rows('items', 'parent_id')).toEqual([[1]]);
});

test('a computed column follows its expression and the columns that it reads', async () => {
  const { next } = await withRow(
    { size: { type: 'int' }, twice: { type: 'int', computedSql: 'size * 2' } },
    { size: 4 },
  );
  const changed = next({ width: { type: 'long' }, twice: { type: 'long', computedSql: 'width * 3' } });
  await changed.migrate({ renames: { 'items.size': 'width' } });
  expect(await changed.read()).toEqual({ id: 1, width: 4, twice: 12 });
  const plain = next({ width: { type: 'long' }, twice: { type: 'long' } });
  await plain.migrate();
  expect(await plain.read()).toEqual({ id: 1, width: 4, twice: 12 });
  await plain.migrator.down({ steps: 2 });
});

test('[M1] tables with cyclic foreign keys are created and dropped, with rows in them', async () => {
  class Customer {
    id = 0;
    @Collection(() => Address, { onDelete: 'cascade' }) addresses?: Address[];
    @Reference(() => Address) defaultAddress?: Related<Address>;
    @Column() defaultAddressId!: number;
  }
  class Address {
    id = 0;
    @Reference(() => Customer) customer?: Related<Customer>;
    @Column() customerId!: number;
  }
  const { at, bare } = await createWorkshop();
  const shop = at([Customer]);
  await shop.migrate();
  await shop.expectFreshSchema();
  const home = new Address();
  await shop.save(make(Customer, { addresses: [home], defaultAddress: home }));
  await shop.migrator.down();
  expect(await bare.tables()).toEqual(['keyweave_migrations']);
});
