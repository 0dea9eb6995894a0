import { Abstract, Column, ConstraintError, Index, Inheritance, Key, Reference, Table } from '@keyweave/core';
import { createDatabase, make, openDatabase } from '../support';
import { tablesIn, writesIn } from './statements';

test.each([false, true])('[H5] TPT three levels deep (discriminator: %s)', async (discriminated) => {
  @Inheritance('tpt')
  class Party {
    id = 0;
    name = '';
  }
  @Abstract()
  @Table('staff', { keyColumns: ['party_id'] })
  class Staff extends Party {
    salary = 0;
  }
  @Table('pilots', { keyColumns: ['staff_id'] })
  class Pilot extends Staff {
    hours = 0;
  }
  class Clerk extends Staff {}
  const { bare, context, save, record } = await createDatabase([Party, Staff, Pilot, Clerk], {
    configure: (model) => void (discriminated && model.entity(Party).discriminator()),
  });
  expect(await bare.columns('parties')).toEqual([...(discriminated ? ['discriminator'] : []), 'id', 'name']);
  expect(await bare.columns('pilots')).toEqual(['hours', 'staff_id']);
  expect(await bare.foreignKeys('pilots')).toEqual(['staff_id -> staff(party_id) cascade']);

  const parties = [
    make(Party, { name: 'a' }),
    make(Pilot, { name: 'b', salary: 9, hours: 100 }),
    make(Clerk, { name: 'c', salary: 5 }),
  ];
  await save(...parties);
  expect(
    await context()
      .set(Party)
      .orderBy((p) => p.name)
      .toArray(),
  ).toStrictEqual(parties);

  const db = context();
  const [clerk, pilot] = await db
    .set(Staff)
    .orderBy((s) => s.salary)
    .toArray();
  (pilot as Pilot).hours++;
  expect(writesIn(await record(() => db.saveChanges()))).toEqual(['update pilots']);
  expect(await bare.rows('pilots', 'hours')).toEqual([[101]]);

  db.remove([clerk, pilot]);
  await db.saveChanges();
  expect(
    await Promise.all(['parties', 'staff', 'pilots', 'clerks'].map((table) => bare.count(table))),
  ).toEqual([1, 0, 0, 0]);
});

describe.each([true, false])('[H6] TPC (abstract base: %s)', (abstract) => {
  @Inheritance('tpc')
  class Payment {
    id = 0;
    @Index({ unique: true }) code = '';
  }
  class Card extends Payment {
    digits = '';
  }
  class Cash extends Payment {}
  class Receipt {
    id = 0;
    paymentId = 0;
    @Reference(() => Payment) payment?: Payment;
  }
  const entities = [Payment, Card, Cash, Receipt];
  const options = { configure: (model) => void (abstract && model.entity(Payment).abstract()) };

  test('has a whole table for each concrete class, and a reference loads the right one', async () => {
    const { bare, context, save } = await createDatabase(entities, options);
    expect((await bare.tables()).includes('payments')).toBe(!abstract);
    expect(await bare.columns('cards')).toEqual(['code', 'digits', 'id']);
    const payments = [
      make(Card, { code: 'a', digits: '42' }),
      make(Cash, { code: 'b' }),
      ...(abstract ? [] : [make(Payment, { code: 'c' })]),
    ];
    await save(...payments.map((payment) => make(Receipt, { payment })));

    const db = context();
    const receipts = await db
      .set(Receipt)
      .include('payment')
      .orderBy((r) => r.payment.code)
      .toArray();
    expect(receipts.map(({ payment }) => payment)).toStrictEqual(payments);

    receipts[0].payment.code = 'z';
    db.remove([receipts[1].payment, receipts[1]]);
    await db.saveChanges();
    expect([await bare.rows('cards', 'code'), await context().set(Cash).count()]).toEqual([[['z']], 0]);
  });

  test('generates keys that are unique across the tables, under concurrent writers', async () => {
    const first = await createDatabase(entities, options);
    const writers = [first, openDatabase(first.bare, entities, options)];
    await first.save(make(Card, { id: 500, code: 'imported' }));
    await Promise.all(
      Array.from({ length: 8 }, (_, turn) =>
        writers[turn % 2].save(
          ...Array.from({ length: 10 }, (_unused, index) =>
            make<Payment>(index % 2 ? Card : Cash, { code: `${turn}.${index}` }),
          ),
        ),
      ),
    );
    const ids = await first
      .context()
      .set(Payment)
      .select((p) => p.id)
      .toArray();
    expect(new Set(ids).size).toBe(81);
    expect(Math.min(...ids)).toBe(500);
  });

  test('refuses a dangling reference, from either end', async () => {
    const { bare, context, save } = await createDatabase(entities, options);
    await expect(save(make(Receipt, { paymentId: 99 }))).rejects.toMatchObject({ kind: 'foreignKey' });
    await save(make(Receipt, { payment: make(Cash) }));

    const db = context();
    db.remove(await db.set(Payment).single());
    await expect(db.saveChanges()).rejects.toThrow(ConstraintError);
    expect([await bare.count('receipts'), await context().set(Payment).count()]).toEqual([1, 1]);
  });

  test('refuses a key or a unique value that another table has', async () => {
    const { save } = await createDatabase(entities, options);
    await save(make(Card, { id: 1, code: 'a' }));
    await expect(save(make(Cash, { id: 1, code: 'b' }))).rejects.toMatchObject({ kind: 'unique' });
    await expect(save(make(Cash, { code: 'a' }))).rejects.toMatchObject({ kind: 'unique' });
    await expect(save(make(Cash, { code: 'c' }), make(Card, { code: 'c' }))).rejects.toMatchObject({
      kind: 'unique',
    });
  });
});

test('[H7] a TPH tree where one subtype has a further table', async () => {
  class Track {
    id = 0;
    title = '';
  }
  class Song extends Track {
    bpm = 0;
  }
  @Table('podcasts')
  class Podcast extends Track {
    host = '';
  }
  class Interview extends Podcast {
    guest = '';
  }
  const { bare, context, save, record } = await createDatabase([Track, Song, Podcast, Interview]);
  expect(await bare.columns('tracks')).toEqual(['bpm?', 'discriminator', 'id', 'title']);
  expect(await bare.columns('podcasts')).toEqual(['guest?', 'host', 'id']);
  const tracks = [
    make(Song, { title: 'a', bpm: 90 }),
    make(Podcast, { title: 'b', host: 'x' }),
    make(Interview, { title: 'c', host: 'x', guest: 'y' }),
  ];
  await save(...tracks);

  const db = context();
  const loaded = await db
    .set(Track)
    .orderBy((t) => t.title)
    .toArray();
  expect(loaded).toStrictEqual(tracks);
  (loaded[2] as Interview).guest = 'z';
  expect(writesIn(await record(() => db.saveChanges()))).toEqual(['update podcasts']);
  db.remove(loaded[1]);
  await db.saveChanges();
  expect([await bare.rows('podcasts', 'guest'), await bare.count('tracks')]).toEqual([[['z']], 2]);
});

test('[H7] a TPT root whose one branch is TPC', async () => {
  @Inheritance('tpt')
  class Asset {
    id = 0;
    name = '';
  }
  class House extends Asset {
    rooms = 0;
  }
  @Abstract()
  @Inheritance('tpc')
  class Vehicle extends Asset {
    wheels = 0;
  }
  class Truck extends Vehicle {
    load = 0;
  }
  class Van extends Vehicle {}
  const { bare, context, save } = await createDatabase([Asset, House, Vehicle, Truck, Van]);
  expect(await bare.tables()).toEqual(['assets', 'houses', 'trucks', 'vans']);
  expect(await bare.columns('trucks')).toEqual(['id', 'load', 'wheels']);
  const assets = [
    make(Asset, { name: 'a' }),
    make(House, { name: 'b', rooms: 3 }),
    make(Truck, { name: 'c', wheels: 6, load: 9 }),
    make(Van, { name: 'd', wheels: 4 }),
  ];
  await save(...assets);
  expect(
    await context()
      .set(Asset)
      .orderBy((a) => a.name)
      .toArray(),
  ).toStrictEqual(assets);

  const db = context();
  const [van, truck] = await db
    .set(Vehicle)
    .where((v) => v.wheels.gte(4))
    .orderBy((v) => v.wheels)
    .toArray();
  van.wheels = 3;
  db.remove(truck);
  await db.saveChanges();
  expect([await bare.rows('vans', 'wheels'), await bare.count('trucks'), await bare.count('assets')]).toEqual(
    [[[3]], 0, 3],
  );
});

test('[H8] tags and draft tags share a shape and a key, in unrelated tables', async () => {
  @Inheritance('none')
  class Tag {
    @Key() code = '';
    text = '';
  }
  class DraftTag extends Tag {}
  const { bare, context, save } = await createDatabase([Tag, DraftTag]);
  expect([await bare.columns('tags'), await bare.columns('draft_tags')]).toEqual([
    ['code', 'text'],
    ['code', 'text'],
  ]);
  await save(make(Tag, { code: 'x', text: 'live' }), make(DraftTag, { code: 'x', text: 'draft' }));

  const db = context();
  const [tag, draft] = [await db.set(Tag).single(), await db.set(DraftTag).single()];
  expect([tag, draft]).toStrictEqual([
    make(Tag, { code: 'x', text: 'live' }),
    make(DraftTag, { code: 'x', text: 'draft' }),
  ]);
  tag.text = draft.text;
  db.remove(draft);
  await db.saveChanges();
  expect([await bare.rows('tags', 'text'), await bare.count('draft_tags')]).toEqual([[['draft']], 0]);
});

test('[H9] one class is mapped to several tables, chosen by name', async () => {
  class Author {
    id = 0;
    name = '';
  }
  class Lookup {
    id = 0;
    @Column({ length: 20 }) label = '';
    @Reference(() => Author) author?: Author;
  }
  const { bare, context } = await createDatabase([], {
    configure(model) {
      model.entity(Lookup, 'colours');
      model.entity(Lookup, 'sizes').table('size_list');
    },
  });
  expect(await bare.tables()).toEqual(['authors', 'colours', 'size_list']);
  const author = make(Author, { name: 'Ann' });
  const writing = context();
  writing.add(make(Lookup, { label: 'red', author }), 'colours');
  writing.add(make(Lookup, { label: 'large', author }), 'sizes');
  await writing.saveChanges();

  const db = context();
  const colour = await db.set(Lookup, 'colours').include('author').single();
  const size = await db.set(Lookup, 'sizes').single();
  expect([colour.id, colour.label, colour.author.name, size.id, size.label]).toEqual([
    1,
    'red',
    'Ann',
    1,
    'large',
  ]);
  expect(() => db.add(make(Lookup))).toThrow(/Lookup/);

  colour.label = 'blue';
  db.remove(size);
  await db.saveChanges();
  expect([await bare.rows('colours', 'label'), await bare.count('size_list')]).toEqual([[['blue']], 0]);
});

describe.each(['tph', 'tpt', 'tpc'] as const)('[H11] many subtypes under %s', (strategy) => {
  async function hierarchyOf(count: number) {
    @Abstract()
    @Inheritance(strategy)
    class Part {
      id = 0;
      rank = 0;
    }
    const subtypes = Array.from({ length: count }, (_, index) =>
      Object.defineProperty(
        class extends Part {
          constructor() {
            super();
            Object.assign(this, { [`size${index + 10}`]: index });
          }
        },
        'name',
        { value: `Part${index + 10}` },
      ),
    );
    const opened = await createDatabase([Part, ...subtypes]);
    const sqlOf = async (work: () => Promise<unknown>) =>
      (await opened.record(work)).map(({ sql }) => sql).join('\n');
    return { ...opened, Part, subtypes, sqlOf };
  }

  test('have SQL that grows linearly', async () => {
    const lengths: number[] = [];
    for (const count of [15, 30]) {
      const { Part, subtypes, save, context, sqlOf } = await hierarchyOf(count);
      const parts = subtypes.map((subtype, rank) => make(subtype, { rank }));
      await save(...parts);
      lengths.push(
        (
          await sqlOf(async () =>
            expect(
              await context()
                .set(Part)
                .orderBy((p) => p.rank)
                .toArray(),
            ).toStrictEqual(parts),
          )
        ).length,
      );
    }
    expect(lengths[1] / lengths[0]).toBeLessThan(2.3);
  });

  test('are narrowed by ofType to the tables that it needs', async () => {
    const { Part, subtypes, bare, context, sqlOf } = await hierarchyOf(30);
    const sql = await sqlOf(() => context().set(Part).ofType(subtypes[7]).toArray());
    expect(tablesIn(sql, await bare.tables())).toEqual(
      { tph: ['parts'], tpt: ['part17', 'parts'], tpc: ['part17'] }[strategy],
    );
  });
});
