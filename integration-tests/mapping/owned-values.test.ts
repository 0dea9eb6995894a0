import { Check, Column, Owned, type OwnedOptions, RowVersion } from '@keyweave/core';
import { createDatabase, make } from '../support';

class Point {
  @Column({ type: 'double' }) lat = 0;
}
class Address {
  town = '';
  @Column({ type: 'string', nullable: true }) flat: string | null = null;
  @Owned(() => Point, { nullable: true }) point: Point | null = null;
}
const address = (town: string, lat?: number) =>
  make(Address, { town, point: lat === undefined ? null : make(Point, { lat }) });

describe.each<[string, OwnedOptions, Record<string, string[]>]>([
  ['in columns', {}, { firms: ['id', 'seat_flat?', 'seat_point_lat?', 'seat_town', 'version'] }],
  ['prefixed', { prefix: 'hq_' }, { firms: ['hq_flat?', 'hq_point_lat?', 'hq_town', 'id', 'version'] }],
  [
    'renamed',
    { columns: { town: 'city', 'point.lat': 'y' } },
    { firms: ['city', 'id', 'seat_flat?', 'version', 'y?'] },
  ],
  [
    'optional',
    { nullable: true },
    { firms: ['id', 'seat_flat?', 'seat_point_lat?', 'seat_town?', 'version'] },
  ],
  [
    'in its own table',
    { table: 'seats' },
    { firms: ['id', 'version'], seats: ['flat?', 'id', 'point_lat?', 'town'] },
  ],
  [
    'optional in its own table',
    { table: 'seats', nullable: true },
    { seats: ['flat?', 'id', 'point_lat?', 'town'] },
  ],
  ['as JSON', { json: true }, { firms: ['id', 'seat', 'version'] }],
  ['optional as JSON', { json: true, nullable: true }, { firms: ['id', 'seat?', 'version'] }],
])('[S4] an owned address %s', (_title, options, tables) => {
  class Firm {
    id = 0;
    @RowVersion() version = 0;
    @Owned(() => Address, options) seat: Address | null = new Address();
  }
  class Person {
    id = 0;
    @Owned(() => Address) home = new Address();
  }

  test('is saved, queried, changed and deleted with its owner', async () => {
    const { database, bare, context, save } = await createDatabase([Firm, Person]);
    for (const [table, columns] of Object.entries(tables)) expect(await bare.columns(table)).toEqual(columns);
    const firms = [make(Firm, { seat: address('York', 53.9) }), make(Firm, { seat: address('Ely') })];
    const person = make(Person, { home: firms[0].seat! });
    await save(...firms, person);
    expect(await context().set(Person).single()).toStrictEqual(person);
    expect(
      await context()
        .set(Firm)
        .where((f) => f.seat.point.lat.gt(50))
        .select((f) => f.seat.town)
        .toArray(),
    ).toEqual(['York']);

    const db = context();
    const [ely, york] = await db
      .set(Firm)
      .orderBy((f) => f.seat.town)
      .toArray();
    expect([york, ely]).toStrictEqual(firms);
    york.seat!.point!.lat = 54;
    ely.seat = options.nullable ? null : address('Bath', 51);
    expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 2, deleted: 0 });
    expect(york.version).toBe(firms[0].version + 1);
    expect([await context().set(Firm).find(york.id), await context().set(Firm).find(ely.id)]).toStrictEqual([
      york,
      ely,
    ]);
    expect(
      await context()
        .set(Firm)
        .where((f) => f.seat.isNull())
        .count(),
    ).toBe(options.nullable ? 1 : 0);

    db.remove([york, ely, await db.set(Person).single()]);
    await db.saveChanges();
    for (const { name } of database.model.tables) expect(await bare.count(name)).toBe(0);
  });
});

test.each<[string, OwnedOptions]>([
  ['as JSON', {}],
  ['in a table', { table: 'branches' }],
])('[S4] a list of owned values %s keeps its order', async (_title, options) => {
  class Firm {
    id = 0;
    name = '';
    @RowVersion() version = 0;
    @Owned(() => Address, options) branches: Address[] = [];
  }
  const { database, bare, context, save } = await createDatabase([Firm]);
  expect(await bare.tables()).toEqual(options.table ? ['branches', 'firms'] : ['firms']);
  const firms = [
    make(Firm, { name: 'a', branches: [address('York', 1), address('Ely'), address('Ely')] }),
    make(Firm, { name: 'b' }),
  ];
  await save(...firms);
  const all = () =>
    context()
      .set(Firm)
      .orderBy((f) => f.name);
  expect(await all().toArray()).toStrictEqual(firms);
  expect(await all().asNoTracking().toArray()).toStrictEqual(firms);
  expect(
    await all()
      .where((f) => f.branches.any((b) => b.town.eq('York')))
      .count(),
  ).toBe(1);

  const db = context();
  const [a, b] = await db
    .set(Firm)
    .orderBy((f) => f.name)
    .toArray();
  expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 0 });
  a.branches.reverse().splice(1, 1, address('Bath'), address('Hull'));
  a.branches[0].flat = '2';
  b.branches = [address('Rye')];
  expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 2, deleted: 0 });
  expect(await all().toArray()).toStrictEqual([a, b]);
  expect(a.version).toBe(firms[0].version + 1);

  db.remove([a, b]);
  expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 2 });
  for (const { name } of database.model.tables) expect(await bare.count(name)).toBe(0);
});

test('[S4] a class is both a base class and an owned value', async () => {
  class Depot extends Address {
    id = 0;
    @Owned(() => Address) postal = new Address();
  }
  const { bare, context, save } = await createDatabase([Depot]);
  expect(await bare.columns('depots')).toEqual([
    'flat?',
    'id',
    'point_lat?',
    'postal_flat?',
    'postal_point_lat?',
    'postal_town',
    'town',
  ]);
  const depot = make(Depot, { town: 'York', postal: address('Ely', 2) });
  await save(depot);
  expect(await context().set(Depot).single()).toStrictEqual(depot);
});

test("[S4] an owned class's check holds while the value is there", async () => {
  @Check<Range>('ordered', (r) => r.low.lte(r.high))
  class Range {
    low = 0;
    high = 0;
  }
  class Gauge {
    id = 0;
    @Owned(() => Range, { nullable: true }) safe: Range | null = null;
  }
  const { save } = await createDatabase([Gauge]);
  await save(make(Gauge), make(Gauge, { safe: make(Range, { high: 1 }) }));
  await expect(save(make(Gauge, { safe: make(Range, { low: 1 }) }))).rejects.toMatchObject({ kind: 'check' });
});

test('[S5] lists of strings and numbers are stored, and contains queries them', async () => {
  class Post {
    id = 0;
    @Column({ type: 'string' }) tags: string[] = [];
    @Column({ type: 'int' }) scores: number[] = [];
  }
  const { bare, context, save } = await createDatabase([Post]);
  expect(await bare.columns('posts')).toEqual(['id', 'scores', 'tags']);
  const posts = [make(Post, { tags: ['b', 'a,"b"', '', 'NULL', '{}'], scores: [12, -1] }), make(Post)];
  await save(...posts);
  expect(
    await context()
      .set(Post)
      .orderBy((p) => p.id)
      .toArray(),
  ).toStrictEqual(posts);

  const tagged = (tag: string) =>
    context()
      .set(Post)
      .where((p) => p.tags.contains(tag))
      .count();
  const scoring = (score: number) =>
    context()
      .set(Post)
      .where((p) => p.scores.contains(score))
      .count();
  expect(await Promise.all([tagged('a,"b"'), tagged('a'), tagged('B'), scoring(12), scoring(1)])).toEqual([
    1, 0, 0, 1, 0,
  ]);

  const db = context();
  const [first, second] = await db
    .set(Post)
    .orderBy((p) => p.id)
    .toArray();
  second.tags.push('a');
  db.remove(first);
  await db.saveChanges();
  expect([await tagged('a'), await bare.count('posts')]).toEqual([1, 1]);
});
