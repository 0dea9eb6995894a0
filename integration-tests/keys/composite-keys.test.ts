import {
  Collection,
  Column,
  DatabaseGenerated,
  Key,
  QueryError,
  Reference,
  type Related,
} from '@keyweave/core';
import { createDatabase, make, modelError } from '../support';

describe('the order of a composite key', () => {
  class Seat {
    @Key() @Column({ order: 100 }) number = 0;
    @Key() @Column({ order: 0 }) hall = '';
    @Key({ order: 20 }) row = 0;
    holder = '';
  }

  test('[K2] follows the ranks, with gaps and against the order of declaration', async () => {
    const { bare, context, save } = await createDatabase([Seat]);
    expect((await bare.table('seats')).primaryKey).toEqual(['hall', 'row', 'number']);
    await save(
      make(Seat, { hall: 'A', row: 1, number: 2, holder: 'Ann' }),
      make(Seat, { hall: 'A', row: 2, number: 1, holder: 'Bob' }),
      make(Seat, { hall: 'A', row: 0, number: 0, holder: 'Cy' }),
    );

    const db = context();
    const bobs = (await db.set(Seat).find({ number: 1, row: 2, hall: 'A' }))!;
    expect(bobs.holder).toBe('Bob');
    bobs.holder = 'Bea';
    db.remove((await db.set(Seat).find({ hall: 'A', row: 1, number: 2 }))!);
    await db.saveChanges();
    expect(await bare.rows('seats', 'row', 'number', 'holder')).toEqual([
      [0, 0, 'Cy'],
      [2, 1, 'Bea'],
    ]);
  });

  test('[K2] is that of declaration when there are no ranks', async () => {
    class Cell {
      @Key() y = 0;
      @Key() x = 0;
    }
    const { bare } = await createDatabase([Cell]);
    expect((await bare.table('cells')).primaryKey).toEqual(['y', 'x']);
  });

  test('[K2] can be given by the fluent API, which beats the ranks', async () => {
    const { bare } = await createDatabase([Seat], {
      configure: (model) => void model.entity(Seat).key('row', 'number', 'hall'),
    });
    expect((await bare.table('seats')).primaryKey).toEqual(['row', 'number', 'hall']);
  });

  test('[K2] with equal ranks is an error that names both parts', () => {
    class Cell {
      @Key({ order: 1 }) across = 0;
      @Key({ order: 1 }) down = 0;
    }
    const { problems } = modelError([Cell]);

    expect(problems).toHaveLength(1);
    for (const word of ['Cell', 'across', 'down', 'order']) expect(problems[0].message).toContain(word);
  });

  test('[K2] does not let find take only some of the parts', async () => {
    const { context, save } = await createDatabase([Seat]);
    await save(make(Seat, { hall: 'A', row: 1, number: 2 }));

    await expect(async () => context().set(Seat).find({ hall: 'A', row: 1 })).rejects.toThrow(QueryError);
    await expect(async () => context().set(Seat).find('A')).rejects.toThrow(QueryError);
  });
});

test('[K5] a generated number beside a composite key is referenced by another table', async () => {
  class Invoice {
    @Key({ length: 4 }) series = '';
    @Key() year = 0;
    @DatabaseGenerated('identity') number = 0;
    note = '';
    @Collection(() => Reminder) reminders?: Reminder[];
  }
  class Reminder {
    id = 0;
    text = '';
    @Reference(() => Invoice, { principalKey: ['number'] }) invoice?: Related<Invoice>;
    invoiceNumber = 0;
  }
  const { bare, context, save } = await createDatabase([Invoice]);
  expect((await bare.table('invoices')).primaryKey).toEqual(['series', 'year']);
  expect(await bare.indexes('invoices')).toEqual(['number unique']);
  expect(await bare.foreignKeys('reminders')).toEqual(['invoice_number -> invoices(number) restrict']);

  // The keys descend, so that numbers matched to rows in the key's order would be wrong.
  const invoices = ['C', 'B', 'A'].map((series) =>
    make(Invoice, { series, year: 2026, reminders: [make(Reminder, { text: series })] }),
  );
  await save(...invoices);
  const numbers = invoices.map((invoice) => [invoice.series, invoice.number]).reverse();
  expect(invoices.map((invoice) => invoice.number).sort()).toEqual([1, 2, 3]);
  expect(await bare.rows('invoices', 'series', 'number')).toEqual(numbers);
  expect(await bare.rows('reminders', 'text', 'invoice_number')).toEqual(numbers);

  const db = context();
  const [a, b] = await db
    .set(Invoice)
    .include('reminders')
    .orderBy((i) => i.series)
    .toArray();
  const [moved] = a.reminders;
  expect(moved).toMatchObject({ text: 'A', invoiceNumber: a.number });
  moved.invoice = b;
  b.note = 'merged';
  db.remove(a);
  const later = make(Invoice, { series: 'A', year: 2027 });
  db.add(later);
  await db.saveChanges();
  expect(later.number).toBe(4);
  expect(await bare.rows('invoices', 'series', 'year', 'note')).toEqual([
    ['A', 2027, ''],
    ['B', 2026, 'merged'],
    ['C', 2026, ''],
  ]);
  expect(await bare.rows('reminders', 'text', 'invoice_number')).toEqual([
    ['A', b.number],
    ['B', b.number],
    numbers[2],
  ]);
});

describe('a child keyed by its parent and a number', () => {
  class Parent {
    id = 0;
    @Collection(() => Child) children?: Child[];
  }
  class Child {
    @Key() parentId = 0;
    @Key() id = 0;
    name = '';
    @Reference(() => Parent) parent?: Related<Parent>;
  }

  async function twoFamilies() {
    const kit = await createDatabase([Parent]);
    const family = (names: string[]) =>
      make(Parent, { children: names.map((name, place) => make(Child, { id: place + 1, name })) });
    await kit.save(family(['a', 'b', 'c']), family(['x', 'y']));
    const db = kit.context();
    const [first, second] = await db
      .set(Parent)
      .include('children', (q) => q.orderBy((c) => c.id))
      .orderBy((p) => p.id)
      .toArray();
    return {
      ...kit,
      db,
      first,
      second,
      children: () => kit.bare.rows('children', 'parent_id', 'id', 'name'),
    };
  }

  test('[K6] cascades, and needs no index beside its key', async () => {
    const { bare, first } = await twoFamilies();

    expect((await bare.table('children')).primaryKey).toEqual(['parent_id', 'id']);
    expect(await bare.foreignKeys('children')).toEqual(['parent_id -> parents(id) cascade']);
    expect(await bare.indexes('children')).toEqual([]);
    expect(first.children.map((child) => child.name)).toEqual(['a', 'b', 'c']);
  });

  test('[K6] is deleted when it leaves the collection', async () => {
    const { db, first, second, children } = await twoFamilies();
    const [left] = first.children.splice(1, 1);
    second.children[1].name = 'z';

    expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 1, deleted: 1 });
    expect(db.entry(left).state).toBe('detached');
    expect(await children()).toEqual([
      [1, 1, 'a'],
      [1, 3, 'c'],
      [2, 1, 'x'],
      [2, 2, 'z'],
    ]);
  });

  test('[K6] is deleted when the loaded collection is replaced', async () => {
    const { db, first, second, children } = await twoFamilies();
    (first as Parent).children = [make(Child, { id: 1, name: 'new' })];
    second.children = [];

    await db.saveChanges();
    expect(await children()).toEqual([[1, 1, 'new']]);
  });

  test('[K6] goes with its parent, loaded or not', async () => {
    const { db, first, context, children } = await twoFamilies();
    db.remove(first);
    await db.saveChanges();
    expect(await children()).toEqual([
      [2, 1, 'x'],
      [2, 2, 'y'],
    ]);

    const other = context();
    other.remove((await other.set(Parent).find(2))!);
    await other.saveChanges();
    expect(await children()).toEqual([]);
  });

  test('[K6] cannot move to another parent, since that would change its key', async () => {
    const { db, first, second, children } = await twoFamilies();
    const before = await children();
    second.children.push(first.children.pop()!);

    await expect(db.saveChanges()).rejects.toThrow(/Child.*key|key.*Child/s);
    expect(await children()).toEqual(before);
  });
});
