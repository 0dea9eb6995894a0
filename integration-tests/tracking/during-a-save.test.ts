import { make } from '../support';
import { Blog, Editor, Post, seededBlogs, Tag } from './blog';

/** Everything is loaded. `saveWhile` acts once, when the save has sent its first statement. */
async function loadedBlogs() {
  const { database, context, bare } = await seededBlogs();
  const db = context();
  const [a, b] = await db
    .set(Blog)
    .orderBy((blog) => blog.name)
    .include('posts.editor')
    .toArray();
  const saveWhile = async (act: () => void) => {
    const once = () => (database.off('statement', once), act());
    database.on('statement', once);
    return db.saveChanges();
  };
  const stored = async (...what: Parameters<typeof bare.rows>) => (await bare.rows(...what)).sort();
  return { database, context, db, a, b, a1: a.posts[0], a2: a.posts[1], saveWhile, stored };
}

test('asking about entities while a save runs does not disturb it', async () => {
  const { database, context, db, a, b } = await loadedBlogs();
  const [moved, doomed] = a.posts;
  b.name = 'renamed';
  moved.blog = b;
  db.remove(a);

  const states = new Set<string>();
  database.on('statement', () => {
    states.add(db.entry(moved).state);
  });
  expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 2, deleted: 2 });

  expect([...states]).toEqual(['modified']);
  expect([moved, doomed].map((post) => db.entry(post).state)).toEqual(['unchanged', 'detached']);
  expect(b.posts.map(({ title }) => title)).toEqual(['b1', 'a1']);
  const stored = await context()
    .set(Post)
    .orderBy((post) => post.title)
    .toArray();
  expect(stored.map(({ title, blogId }) => [title, blogId])).toEqual([
    ['a1', b.id],
    ['b1', b.id],
  ]);
});

const NOTHING = { inserted: 0, updated: 0, deleted: 0 };

describe('what is done while a save runs is left for the next', () => {
  test('an edit of a principal that loses a dependent', async () => {
    const { db, a, b, a2, saveWhile, stored } = await loadedBlogs();
    a2.blogId = b.id;
    expect(await saveWhile(() => (a.name = 'late'))).toEqual({ ...NOTHING, updated: 1 });
    expect(await db.saveChanges()).toEqual({ ...NOTHING, updated: 1 });
    expect(await stored('blogs', 'name')).toEqual([['b'], ['late']]);
  });

  test('the removal of a principal that loses a dependent', async () => {
    const { db, a, b, a2, saveWhile, stored } = await loadedBlogs();
    a2.blogId = b.id;
    await saveWhile(() => db.remove(a));
    expect(await db.saveChanges()).toEqual({ ...NOTHING, deleted: 2 });
    expect(await stored('posts', 'title')).toEqual([['a2'], ['b1']]);
  });

  test('a reference that is assigned while its foreign key is written', async () => {
    const { db, a, b, a2, saveWhile, stored } = await loadedBlogs();
    const c = make(Blog, { name: 'c' });
    a2.blogId = b.id;
    await saveWhile(() => (a2.blog = c));
    expect(await db.saveChanges()).toEqual({ ...NOTHING, inserted: 1, updated: 1 });
    expect(await stored('posts', 'title', 'blog_id')).toContainEqual(['a2', c.id]);
    expect([a, b].map(({ posts }) => posts.map(({ title }) => title))).toEqual([['a1'], ['b1']]);
  });

  test.each(['a reference', 'a delete rule'])('a foreign key that %s is changing', async (cause) => {
    const { db, a1, saveWhile, stored } = await loadedBlogs();
    const [second, third] = [make(Editor, { name: 'second' }), make(Editor, { name: 'third' })];
    db.add([second, third]);
    await db.saveChanges();
    if (cause === 'a reference') a1.editor = second;
    else db.remove(a1.editor!);
    await saveWhile(() => (a1.editorId = third.id));
    expect(await db.saveChanges()).toEqual({ ...NOTHING, updated: 1 });
    expect(await stored('posts', 'title', 'editor_id')).toContainEqual(['a1', third.id]);
    expect(a1.editor).toBe(third);
  });

  test('a foreign key that a delete rule is clearing on a new entity', async () => {
    const { db, a, a1, saveWhile, stored } = await loadedBlogs();
    const other = make(Editor, { name: 'other' });
    db.add(other);
    await db.saveChanges();
    const [moved, left] = ['moved', 'left'].map((title) => make(Post, { title, editorId: a1.editorId }));
    a.posts.push(moved, left);
    db.remove(a1.editor!);
    await saveWhile(() => (moved.editorId = other.id));
    expect([moved.editorId, left.editorId]).toEqual([other.id, null]);
    expect(await db.saveChanges()).toEqual({ ...NOTHING, updated: 1 });
    expect(await stored('posts', 'title', 'editor_id')).toContainEqual(['moved', other.id]);
  });

  describe.each(['added', 'reached'])('an entity that was %s and is being inserted', (how) => {
    async function inserting(act: (db, post: Post) => void) {
      const { db, a, saveWhile, stored } = await loadedBlogs();
      const post = make(Post, { title: 'a3', blogId: a.id });
      if (how === 'added') db.add(post);
      else a.posts.push(post);
      expect(await saveWhile(() => act(db, post))).toEqual({ ...NOTHING, inserted: 1 });
      return { db, post, titles: async () => (await stored('posts', 'title')).flat() };
    }

    test('is removed', async () => {
      const { db, post, titles } = await inserting((db, post) => db.remove(post));
      expect(db.entry(post).state).toBe('deleted');
      expect(await db.saveChanges()).toEqual({ ...NOTHING, deleted: 1 });
      expect(await titles()).toEqual(['a1', 'a2', 'b1']);
    });

    test('is added again', async () => {
      const { db, post, titles } = await inserting((db, post) => db.add(post));
      expect(await db.saveChanges()).toEqual(NOTHING);
      expect(await db.set(Post).find(post.id)).toBe(post);
      expect(await titles()).toEqual(['a1', 'a2', 'a3', 'b1']);
    });

    test('is detached', async () => {
      const { db, post } = await inserting((db, post) => (db.entry(post).state = 'detached'));
      const found = (await db.set(Post).find(post.id))!;
      expect(found).not.toBe(post);
      expect(found.title).toBe('a3');
      post.title = 'ignored';
      expect(await db.saveChanges()).toEqual(NOTHING);
    });
  });

  test('an entity that is being deleted is added again', async () => {
    const { db, saveWhile, stored } = await loadedBlogs();
    const z = await db.set(Tag).where({ name: 'z' }).single();
    db.remove(z);
    expect(await saveWhile(() => db.add(z))).toEqual({ ...NOTHING, deleted: 1 });
    expect(await db.saveChanges()).toEqual({ ...NOTHING, inserted: 1 });
    expect(await stored('tags', 'name', 'id')).toContainEqual(['z', z.id]);
  });

  test('a new entity that was removed is added again', async () => {
    const { db, a, saveWhile, stored } = await loadedBlogs();
    const tag = make(Tag, { name: 'w' });
    db.add(tag);
    db.remove(tag);
    a.name = 'renamed';
    await saveWhile(() => db.add(tag));
    expect(await db.saveChanges()).toEqual({ ...NOTHING, inserted: 1 });
    expect(await stored('tags', 'name')).toContainEqual(['w']);
  });

  test('a rollback keeps the removal of an entity that was being inserted', async () => {
    const { db, saveWhile, stored } = await loadedBlogs();
    const tag = make(Tag, { name: 'w' });
    const failing = db.transaction(async () => {
      db.add(tag);
      await saveWhile(() => db.remove(tag));
      throw new Error('stop');
    });
    await expect(failing).rejects.toThrow('stop');
    expect([tag.id, db.entry(tag).state]).toEqual([0, 'detached']);
    expect(await db.saveChanges()).toEqual(NOTHING);
    expect(await stored('tags', 'name')).toEqual([['x'], ['y'], ['z']]);
  });
});
