import {
  Collection,
  Column,
  DiscriminatorValue,
  Index,
  Key,
  type ModelBuilder,
  Reference,
  sql,
} from '@keyweave/core';
import { createDatabase, make, type TestDatabase } from '../support';

const TEXTS = [
  ...[
    '%',
    '_',
    '\\',
    '\\\\',
    "'",
    "''",
    '"',
    '`',
    '?',
    '??',
    '$1',
    '$&',
    ':name',
    '*',
    '[a]',
    '--',
    '-1',
    '/*',
  ],
  ...[
    'a',
    'a%b',
    'a_b',
    'axb',
    'a\\b',
    'a\\',
    'a😀',
    "\\' OR 1=1 -- ",
    "'; DROP TABLE notes; --",
    '{a,"b"}',
    'NULL',
  ],
];

class Note {
  @Key() id = 0;
  @Index() @Column({ length: 40 }) text = '';
  @Column({ type: 'string', array: true }) tags: string[] = [];
  @Column({ type: 'json' }) data: Record<string, string> = {};
}

describe('[Q6] a value stays text', () => {
  let kit: TestDatabase;
  const notes = () =>
    kit
      .context()
      .set(Note)
      .orderBy((n) => n.id);
  const texts = (filter: Parameters<ReturnType<typeof notes>['where']>[0]) =>
    notes()
      .where(filter)
      .select((n) => n.text)
      .toArray();

  beforeAll(async () => {
    kit = await createDatabase([Note]);
    await kit.save(
      ...TEXTS.map((text, index) =>
        make(Note, { id: index + 1, text, tags: [text], data: { [text]: text } }),
      ),
    );
  });

  test.each(TEXTS)('%j', async (text) => {
    expect(await texts({ text })).toEqual([text]);
    expect(await texts((n) => n.text.in([text, 'absent']))).toEqual([text]);
    expect(await texts((n) => n.tags.contains(text))).toEqual([text]);
    expect(await texts((n) => n.data[text].eq(text))).toEqual([text]);
    expect(await texts((n) => sql`${n.text} = ${text}`)).toEqual([text]);
    expect(await texts((n) => n.text.like(text.replace(/[%_\\]/g, '\\$&')))).toEqual([text]);
    expect(await texts((n) => n.text.startsWith(text))).toEqual(TEXTS.filter((t) => t.startsWith(text)));
    expect(await texts((n) => n.text.endsWith(text))).toEqual(TEXTS.filter((t) => t.endsWith(text)));
    expect(await texts((n) => n.text.contains(text))).toEqual(TEXTS.filter((t) => t.includes(text)));
    expect(
      await notes()
        .where({ text })
        .select((n) => [n.text.concat(text), n.tags, n.data])
        .single(),
    ).toEqual([text + text, [text], { [text]: text }]);
    const plain = notes().where((n) => n.text.contains('plain'));
    expect(
      notes()
        .where((n) => n.text.contains(text))
        .toSql().sql,
    ).toBe(plain.toSql().sql);
  });
});

class Shelf {
  id = 0;
  label = '';
  @Collection(() => Book) books?: Book[];
}

class Book {
  id = 0;
  title = '';
  shelfId = 0;
  @Reference(() => Shelf) shelf?: Shelf;
}

@DiscriminatorValue("it's \\ ? $1 😀")
class Atlas extends Book {}

test.each([
  ['order', 'select', 'group', 'from', 'where'],
  ['my shelves', 'the books', 'shelf no.', 'Label Text', 'a.b'],
  ['полки', '書籍', 'αριθμός', 'عنوان', 'ñandú'],
  ['it\'s "so"', 'back`tick', 'what?', '$1', '100% \\ :x'],
  ['s', 'b', 'true', 'rowid', 'null'],
])('[Q6] %j, %j, %j, %j and %j work as names', async (shelves, books, key, text, foreignKey) => {
  const configure = (model: ModelBuilder) => {
    model
      .entity(Shelf)
      .table(shelves)
      .column('id', { name: key })
      .column('label', { name: text, length: 20 });
    model.entity(Book).table(books).column('id', { name: key }).column('title', { name: text });
    model.entity(Book).column('shelfId', { name: foreignKey });
  };
  const kit = await createDatabase([Shelf, Atlas], { configure });
  expect(await kit.bare.tables()).toEqual([shelves, books].sort());
  await kit.save(
    make(Shelf, { label: 'top', books: [make(Book, { title: 'a' }), make(Atlas, { title: 'b' })] }),
  );

  const db = kit.context();
  const shelf = await db
    .set(Shelf)
    .include('books', (q) => q.orderBy((b) => b.title.desc()).take(2))
    .single((s) => s.books.any((b) => b.title.startsWith('a')));
  expect(shelf.books.map((book) => [book.constructor, book.title])).toEqual([
    [Atlas, 'b'],
    [Book, 'a'],
  ]);
  const counts = db
    .set(Book)
    .groupBy((b) => b.shelf.label)
    .select((g) => ({ [text]: g.key, [key]: g.count() }));
  expect(await counts.toArray()).toEqual([{ [text]: 'top', [key]: 2 }]);
  expect(
    await db.query(sql`SELECT ${sql.id(text)} FROM ${sql.id(shelves)} WHERE ${sql.id(key)} = ${shelf.id}`),
  ).toEqual([{ [text]: 'top' }]);

  for (const book of shelf.books) book.title += '!';
  await db.saveChanges();
  await db.set(Shelf).upsert({ id: shelf.id, label: 'low' });
  expect(
    await db
      .set(Atlas)
      .where((b) => b.shelf.label.eq('low'))
      .executeUpdate((b) => ({ title: b.title.upper() })),
  ).toBe(1);
  const titles = kit
    .context()
    .set(Book)
    .orderBy((b) => b.title)
    .select((b) => b.title);
  const first = await titles.page({ size: 1 });
  expect([...first.items, ...(await titles.page({ size: 1, after: first.next })).items]).toEqual([
    'B!',
    'a!',
  ]);

  expect(await db.set(Atlas).executeDelete({ all: true })).toBe(1);
  db.remove([shelf, shelf.books[1]]);
  db.detach(shelf.books.shift()!);
  await db.saveChanges();
  expect([await db.set(Shelf).count(), await db.set(Book).count()]).toEqual([0, 0]);
});
