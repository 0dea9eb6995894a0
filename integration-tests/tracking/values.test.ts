import { inspect } from 'node:util';
import {
  Column,
  ConcurrencyCheck,
  ConcurrencyError,
  Key,
  NotMapped,
  Required,
  sql,
  ValidationError,
} from '@keyweave/core';
import { createDatabase, make } from '../support';
import { Blog, Post, seededBlogs, Tag } from './blog';

const edits: [string, (post: Post) => unknown][] = [
  ['publishedAt', (post) => post.publishedAt.setUTCFullYear(2030)],
  ['settings', (post) => (post.settings.theme = { dark: [true] })],
  ['keywords', (post) => post.keywords.push('orm')],
  ['byline.name', (post) => (post.byline.name = 'Ann')],
];

test.each(edits)('[T6] a change inside %s is found, and only it is written', async (name, edit) => {
  const { context, record, a1 } = await seededBlogs();
  const db = context();
  const post = (await db.set(Post).find(a1.id))!;
  edit(post);
  expect(db.entry(post)).toMatchObject({ state: 'modified', changedProperties: [name] });
  expect(db.entry(post).originalValues).toMatchObject({
    publishedAt: new Date(0),
    settings: {},
    keywords: [],
    byline: { name: '' },
  });
  const statements = await record(() => db.saveChanges());
  expect(statements.map((statement) => statement.sql).join()).not.toContain('title');
  expect(await context().set(Post).find(a1.id)).toEqual(post);
  expect(post.version).toBe(2);
});

test('[T6] a load followed by a save writes nothing', async () => {
  const { context, record, save, a } = await seededBlogs();
  await save(make(Post, { blogId: a.id, settings: { z: 1.5, a: { b: [null, 'é'] } }, keywords: ['"', ''] }));
  const db = context();
  await db.set(Blog).include('posts.tags.posts').include('posts.editor').toArray();
  expect(await record(() => db.saveChanges())).toEqual([]);
  expect(new Set(db.entries().map(({ state }) => state))).toEqual(new Set(['unchanged']));
});

test.each(['update', 'delete'])(
  '[T7] a stale row version fails an %s of a batch, and names that entity',
  async (action) => {
    const { bare, context, a2 } = await seededBlogs();
    const db = context();
    const posts = await db
      .set(Post)
      .orderBy((post) => post.title)
      .toArray();
    const rival = context();
    rival.ref(Post, a2.id).title = 'a2 by a rival';
    await rival.saveChanges();

    if (action === 'delete') db.remove(posts);
    else for (const post of posts) post.byline.name = 'secret';
    const error = await db.saveChanges().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ConcurrencyError);
    expect(error.entities).toHaveLength(1);
    expect(error.entities[0]).toBe(posts[1]);
    expect(error.message).toContain('Post');
    expect(inspect(error)).not.toContain('secret');
    expect(await bare.rows('posts', 'title', 'version')).toEqual([
      ['a1', 1],
      ['a2 by a rival', 2],
      ['b1', 1],
    ]);
    expect(posts.map(({ version }) => version)).toEqual([1, 1, 1]);

    await db.entry(posts[1]).reload();
    expect(posts[1]).toMatchObject({ title: 'a2 by a rival', version: 2, byline: { name: '' } });
    expect(await db.saveChanges()).toMatchObject(action === 'delete' ? { deleted: 2 } : { updated: 2 });
  },
);

test('[T7] a version that a client sends back is the one compared', async () => {
  const { context, a1 } = await seededBlogs();
  const first = context();
  first.ref(Post, a1.id).title = 'second edition';
  await first.saveChanges();
  for (const read of [true, false]) {
    const db = context();
    Object.assign(read ? (await db.set(Post).find(a1.id))! : db.ref(Post, a1.id), {
      title: 'late',
      version: 1,
    });
    await expect(db.saveChanges()).rejects.toThrow(ConcurrencyError);
  }
});

test('[T7] a concurrency check compares the old value, null included, and a vanished row is stale', async () => {
  class Account {
    @Key() id = 0;
    balance = 0;
    @ConcurrencyCheck() @Column({ type: 'string', nullable: true }) holder: string | null = null;
  }
  const { bare, save } = await createDatabase([Account]);
  const account = new Account();
  const db = await save(account);
  account.balance = 1;
  await db.saveChanges();
  await bare.execute("UPDATE accounts SET holder = 'rival'");
  account.balance = 2;
  await expect(db.saveChanges()).rejects.toThrow(ConcurrencyError);
  await bare.execute('DELETE FROM accounts');
  await expect(db.saveChanges()).rejects.toThrow(ConcurrencyError);
  await db.entry(account).reload();
  expect(db.entry(account).state).toBe('detached');
});

test('[T7] changing a stored key is an error', async () => {
  const { context, x } = await seededBlogs();
  const db = context();
  (await db.set(Tag).find(x.id))!.id = 99;
  await expect(db.saveChanges()).rejects.toThrow(/Tag\.id is part of a stored key/);
});

test('[T9] every problem is reported before any SQL is sent, with no values', async () => {
  class Member {
    @Key() id = 0;
    @Required() name = '';
    @Column({ length: 3, minLength: 2 }) code = 'ok';
    @Column({ type: 'smallint' }) age = 0;
    @Column({ enum: ['basic', 'gold'] }) tier = 'basic';
    @Column({ type: 'datetime' }) joinedAt!: Date;
  }
  const { context, record } = await createDatabase([Member]);
  const db = context();
  const members = [
    make(Member, { code: 'secret', age: 40_000, tier: 'secret' }),
    make(Member, { name: 'Bo', code: 'x', age: 1.5, joinedAt: new Date() }),
  ];
  db.add(members);
  let error;
  expect(await record(async () => (error = await db.saveChanges().catch((thrown) => thrown)))).toEqual([]);
  expect(error).toBeInstanceOf(ValidationError);
  expect(
    error.problems.map(({ entity, property }) => `${members.indexOf(entity)}.${property}`).sort(),
  ).toEqual(['0.age', '0.code', '0.joinedAt', '0.name', '0.tier', '1.age', '1.code']);
  expect(inspect(error, { depth: 9 })).not.toContain('secret');
});

test('[T9] defaults apply only to undefined, and are read back with computed columns', async () => {
  class Line {
    @Key() id = 0;
    @Column({ default: 3 }) quantity!: number;
    @Column({ type: 'int', nullable: true, defaultSql: '2 + 3' }) price?: number | null;
    @Column({ type: 'int', nullable: true, computedSql: 'quantity * price' }) total?: number | null;
  }
  const { context, save } = await createDatabase([Line]);
  const lines = [new Line(), make(Line, { quantity: 0, price: null }), make(Line, { price: 7 })];
  const db = await save(...lines);
  expect(lines.map(({ quantity, price, total }) => [quantity, price, total])).toEqual([
    [3, 5, 15],
    [0, null, null],
    [3, 7, 21],
  ]);
  lines[0].quantity = 10;
  await db.saveChanges();
  expect(lines[0].total).toBe(50);
  expect(await context().set(Line).find(lines[0].id)).toEqual(lines[0]);

  lines[0].total = 1;
  await expect(db.saveChanges()).rejects.toThrow(/Line\.total is computed/);
});

test('[T10] a property that the model does not know is reported, not dropped', async () => {
  class Note {
    @Key() id = 0;
    @NotMapped() draft = false;
    declare hidden?: string;
  }
  const { context, save } = await createDatabase([Note]);
  await expect(save(make(Note, { hidden: 'x' }))).rejects.toThrow(
    /Note\.hidden .*@Column\(\) or @NotMapped\(\)/,
  );
  await save(make(Note, { draft: true }));
  const db = context();
  (await db.set(Note).single()).hidden = 'x';
  await expect(db.saveChanges()).rejects.toThrow(/Note\.hidden/);
});

test('ref writes only what is assigned, reads nothing, and is filled in by a later query', async () => {
  const { bare, context, record, a1 } = await seededBlogs();
  const db = context();
  const post = db.ref(Post, a1.id);
  expect({ ...post }).toEqual({ id: a1.id });
  post.keywords = [];
  post.editorId = null;
  expect((await record(() => db.saveChanges())).filter((statement) => /^SELECT/.test(statement.sql))).toEqual(
    [],
  );
  expect(await bare.rows('posts', 'title', 'editor_id', 'version')).toContainEqual(['a1', null, 2]);

  post.title = 'pending';
  expect(await db.set(Post).find(a1.id)).toBe(post);
  expect(post).toMatchObject({ title: 'pending', version: 2, byline: { name: '' } });
  expect(await db.saveChanges()).toMatchObject({ updated: 1 });

  db.ref(Post, 999).title = 'nobody';
  await expect(db.saveChanges()).rejects.toThrow(ConcurrencyError);
});

test('attach takes a graph as stored, and an entry can be told what to be', async () => {
  const { bare, context, record, tagNames, a, a1, z } = await seededBlogs();
  const db = context();
  db.attach(a);
  expect(await record(() => db.saveChanges())).toEqual([]);
  a1.title = 'attached';
  a1.tags!.shift();
  a.posts!.push(make(Post, { title: 'a3' }));
  expect(db.entry(a.posts![2]).state).toBe('added');
  expect(await db.saveChanges()).toEqual({ inserted: 1, updated: 1, deleted: 0 });
  expect(await tagNames(a1)).toEqual(['y']);
  expect(() => db.attach(make(Blog, { id: a.id }))).toThrow(/Blog with that key is already tracked/);

  db.entry(make(Tag, { id: z.id, name: 'whole' })).state = 'modified';
  a.name = 'forgotten';
  db.detach(a);
  await db.saveChanges();
  expect([await bare.rows('tags', 'name'), await bare.rows('blogs', 'name')]).toEqual([
    [['whole'], ['x'], ['y']],
    [['a'], ['b']],
  ]);
});

test('rows that change many different columns each keep the others', async () => {
  class Wide {
    @Key() id = 0;
    a = 0;
    b = 0;
    c = 0;
  }
  const { bare, save } = await createDatabase([Wide]);
  const rows = Array.from({ length: 8 }, () => new Wide());
  const db = await save(...rows);
  await db.execute(sql`UPDATE wides SET a = 9, b = 9, c = 9`);
  rows.forEach((row, bits) => Object.assign(row, { a: bits & 1, b: bits & 2, c: bits & 4 }));
  await db.saveChanges();
  expect(await bare.rows('wides', 'id', 'a', 'b', 'c')).toEqual(
    rows.map(({ id, a, b, c }) => [id, a || 9, b || 9, c || 9]),
  );
});

test('filters guard writes through ref and attach, except those that the query ignored', async () => {
  const configure = (model) =>
    void model.entity(Post).filter('blog', (post, values) => post.blogId.eq(values.blogId ?? post.blogId));
  const { bare, context, a, b1 } = await seededBlogs({ configure });
  const values = { blogId: a.id };
  for (const trespass of [
    (db) => (db.ref(Post, b1.id).title = 'mine'),
    (db) => db.remove(make(Post, { id: b1.id, version: 1, blogId: a.id })),
  ]) {
    const db = context({ values });
    trespass(db);
    await expect(db.saveChanges()).rejects.toThrow(ConcurrencyError);
  }
  const db = context({ values });
  (await db.set(Post).ignoreFilters('blog').find(b1.id))!.title = 'allowed';
  await db.saveChanges();
  expect(await bare.rows('posts', 'title')).toEqual([['a1'], ['a2'], ['allowed']]);
});
