import { ConcurrencyError, InverseProperty, Key, Reference, type Related } from '@keyweave/core';
import { createDatabase, make } from '../support';
import { Blog, Editor, Post, seededBlogs } from './blog';
import { Folder, Note, Reader, seededNote } from './notes';

const NOTHING = { inserted: 0, updated: 0, deleted: 0 };

test.each([
  ['cascade', 'folder', Folder, [[2, 1]]],
  ['setNull', 'reader', Reader, [[1, 2]]],
] as const)('%s spares a loaded dependent whose row has moved', async (_, reference, principal, stored) => {
  const { context, notes } = await seededNote();
  const [db, other] = [context(), context()];
  const note = await db.set(Note).single();
  Object.assign(other.ref(Note, note.id), { [reference]: other.ref<Reader>(principal, 2) });
  await other.saveChanges();
  db.remove(db.ref<Reader>(principal, 1));

  const error = await db.saveChanges().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ConcurrencyError);
  expect(error.entities).toEqual([note]);
  await db.entry(note).reload();
  expect(await db.saveChanges()).toEqual({ ...NOTHING, deleted: 1 });
  expect(await notes()).toEqual(stored);
});

test('setNull clears a loaded dependent whose row has gained the principal since', async () => {
  const { context, notes } = await seededNote();
  await context().set(Note).where({ id: 1 }).executeUpdate({ reader: null });
  const [db, other] = [context(), context()];
  await db.set(Note).single();
  other.ref(Note, 1).reader = other.ref(Reader, 2);
  await other.saveChanges();

  db.remove(db.ref(Reader, 2));
  expect(await db.saveChanges()).toEqual({ ...NOTHING, updated: 1, deleted: 1 });
  expect(await notes()).toEqual([[1, null]]);
});

describe('reload', () => {
  async function loadedBlogs() {
    const seeded = await seededBlogs();
    const db = seeded.context();
    const [a, b] = await db
      .set(Blog)
      .include('posts')
      .orderBy(({ name }) => name)
      .toArray();
    const titles = () => [a, b].map(({ posts }) => posts.map(({ title }) => title).sort());
    return { context: seeded.context, db, a, b, titles };
  }

  test.each(['reference', 'collection'])('gives up a move by %s whole, and deletes nothing', async (way) => {
    const { db, a, b, titles } = await loadedBlogs();
    const post = a.posts.shift()!;
    if (way === 'reference') post.blog = b;
    else b.posts.push(post);
    await db.entry(post).reload();
    expect([titles(), await db.saveChanges()]).toEqual([[['a1', 'a2'], ['b1']], NOTHING]);
  });

  test('takes the entity to the collection that its row has moved to', async () => {
    const { context, db, a, b, titles } = await loadedBlogs();
    const [post] = a.posts;
    await context().set(Post).where({ id: post.id }).executeUpdate({ blogId: b.id });
    await db.entry(post).reload();
    expect([titles(), await db.saveChanges()]).toEqual([[['a2'], ['a1', 'b1']], NOTHING]);
  });
});

describe('reloading both entities of a one-to-one swap', () => {
  class Clerk {
    @Key() id = 0;
    @Reference(() => Desk) @InverseProperty('clerk') desk?: Related<Desk> | null;
  }
  class Desk {
    @Key() id = 0;
    clerkId = 0;
    @Reference(() => Clerk, { onDelete: 'cascade' }) clerk?: Related<Clerk>;
  }

  test.each(['this', 'another'])('that %s context made loses neither', async (who) => {
    const { context, save, bare } = await createDatabase([Clerk]);
    await save(make(Clerk, { desk: make(Desk) }), make(Clerk, { desk: make(Desk) }));
    const [db, other] = [context(), context()];
    const [mine, theirs] = await Promise.all(
      [db, other].map((each) =>
        each
          .set(Clerk)
          .include('desk')
          .orderBy(({ id }) => id)
          .toArray(),
      ),
    );
    const desks = mine.map(({ desk }) => desk!);
    const [a, b] = who === 'this' ? mine : theirs;
    [a.desk, b.desk] = [b.desk, a.desk];
    await other.saveChanges();

    for (const desk of desks) await db.entry(desk).reload();
    expect(await db.saveChanges()).toEqual({ ...NOTHING, updated: who === 'this' ? 2 : 0 });
    expect(mine.map(({ desk }) => desk?.id)).toEqual([2, 1]);
    expect((await bare.rows('desks', 'id', 'clerk_id')).map(String).sort()).toEqual(['1,2', '2,1']);
  });
});

test('a removal that was undone and saved does not hold up a later cascade', async () => {
  const { context, notes } = await seededNote();
  const db = context();
  const note = await db.set(Note).single();
  db.remove(note);
  db.entry(note).state = 'unchanged';
  await db.saveChanges();
  db.remove(db.ref(Folder, 1));
  await db.saveChanges();
  expect(await notes()).toEqual([]);
});

test('a stale row version in a body fails the save, though only a collection differs', async () => {
  const { context, notes } = await seededNote();
  await context().set(Folder).where({ id: 1 }).executeUpdate({ name: 'theirs' });
  const db = context();
  await db.merge(Folder, { id: 1, version: 1, notes: [] }, 'notes');
  await expect(db.saveChanges()).rejects.toThrow(ConcurrencyError);
  expect(await notes()).toEqual([[1, 1]]);
});

test('an entity that is set to stay is refused while a cascade deletes its principal', async () => {
  const { context, a, a1, editor } = await seededBlogs();
  const db = context();
  const post = (await db.set(Post).find(a1.id))!;
  db.remove([db.ref(Blog, a.id), db.ref(Editor, editor.id)]);
  db.entry(post).state = 'modified';
  await expect(db.saveChanges()).rejects.toThrow('Post is set to stay, but its Blog is removed');

  db.entry(db.ref(Blog, a.id)).state = 'modified';
  expect(await db.saveChanges()).toEqual({ ...NOTHING, updated: 1, deleted: 1 });
  expect(post.editorId).toBeNull();
});

test('a query that overlaps a save finds the object that is being inserted', async () => {
  const { context, database } = await seededBlogs();
  const db = context();
  const blog = make(Blog, { name: 'new' });
  let found: Promise<Blog[]> | undefined;
  database.on('statement', ({ sql }) => {
    if (/INSERT INTO/i.test(sql)) found ??= db.set(Blog).where({ name: 'new' }).toArray();
  });
  await db.transaction(async () => {
    db.add(blog);
    await db.saveChanges();
    expect((await found!).map((each) => each === blog)).toEqual([true]);
  });
});
