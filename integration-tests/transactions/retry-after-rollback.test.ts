import type { DbContext } from '@keyweave/core';
import { make } from '../support';
import { Blog, Comment, Post, seededBlogs, Tag } from '../tracking/blog';

const NOTHING = { inserted: 0, updated: 0, deleted: 0 };

function rollBack(db: DbContext, work: () => Promise<unknown>) {
  const failing = db.transaction(async () => {
    await work();
    throw new Error('stop');
  });
  return expect(failing).rejects.toThrow('stop');
}

async function openBlogs() {
  const seeded = await seededBlogs();
  const db = seeded.context();
  const placed = async () => {
    const posts = await seeded.context().set(Post).include('blog').toArray();
    return posts.map(({ title, blog }) => `${title} in ${blog.name}`).sort();
  };
  const saveThen = (read: () => Promise<unknown>) => rollBack(db, () => db.saveChanges().then(read));
  return { ...seeded, db, placed, saveThen };
}

describe('a read between a save and its rollback loses none of the changes', () => {
  test('a new blog with a new post', async () => {
    const { db, placed, saveThen } = await openBlogs();
    db.add(make(Blog, { name: 'c', posts: [make(Post, { title: 'c1' })] }));
    await saveThen(() => db.set(Blog).include('posts').toArray());
    expect(await db.saveChanges()).toEqual({ ...NOTHING, inserted: 2 });
    expect(await placed()).toContain('c1 in c');
  });

  test('members that joined and left a many-to-many', async () => {
    const { db, a1, z, tagNames, saveThen } = await openBlogs();
    const post = (await db.set(Post).include('tags').find(a1.id))!;
    post.tags.splice(0, 1, db.ref(Tag, z.id));
    await saveThen(() => db.load(post, 'tags'));
    await db.saveChanges();
    expect(await tagNames(a1)).toEqual(['y', 'z']);
  });

  test('a post that left its blog', async () => {
    const { db, a, placed, saveThen } = await openBlogs();
    (await db.set(Blog).include('posts').find(a.id))!.posts.pop();
    await saveThen(() => db.set(Blog).include('posts').toArray());
    expect(await db.saveChanges()).toEqual({ ...NOTHING, deleted: 1 });
    expect(await placed()).toEqual(['a1 in a', 'b1 in b']);
  });

  test.each(['a ref', 'a reloaded entity'])('a value of %s', async (kind) => {
    const { db, context, a2, placed, saveThen } = await openBlogs();
    const post = kind === 'a ref' ? db.ref(Post, a2.id) : (await db.set(Post).find(a2.id))!;
    post.title = 'new';
    await saveThen(() => (kind === 'a ref' ? db.set(Post).toArray() : db.entry(post).reload()));
    expect(await db.saveChanges()).toEqual({ ...NOTHING, updated: 1 });
    expect(await placed()).toEqual(['a1 in a', 'b1 in b', 'new in a']);
    expect((await context().set(Post).find(a2.id))!.version).toBe(2);
  });
});

describe('the last edit inside a transaction stands after its rollback', () => {
  test('an entity that was removed, saved and added again stays', async () => {
    const { db, a2, placed } = await openBlogs();
    const post = (await db.set(Post).find(a2.id))!;
    db.remove(post);
    await rollBack(db, () => db.saveChanges().then(() => (db.add(post), db.saveChanges())));
    expect(await db.saveChanges()).toEqual(NOTHING);
    expect(await placed()).toContain('a2 in a');
  });

  test('an entity that was added, saved and removed again is not inserted', async () => {
    const { db, b } = await openBlogs();
    const post = make(Post, { blogId: b.id });
    db.add(post);
    await rollBack(db, () => db.saveChanges().then(() => (db.remove(post), db.saveChanges())));
    expect([db.entry(post).state, await db.saveChanges()]).toEqual(['detached', NOTHING]);
  });

  test('a post that a collection took, and its foreign key brought back, stays where it was', async () => {
    const { db, placed } = await openBlogs();
    const [a, b] = await db
      .set(Blog)
      .include('posts')
      .orderBy(({ name }) => name)
      .toArray();
    const [post] = a.posts;
    b.posts.push(post);
    await rollBack(db, () => db.saveChanges().then(() => (post.blogId = a.id)));
    expect(await db.saveChanges()).toEqual(NOTHING);
    expect(await placed()).toEqual(['a1 in a', 'a2 in a', 'b1 in b']);
  });

  test('a hidden foreign key follows the reference that was assigned after a collection', async () => {
    const { db, context, a1, a2, b1 } = await openBlogs();
    const comment = make(Comment, { post: db.ref(Post, a1.id) });
    db.add(comment);
    await db.saveChanges();
    (await db.load(db.ref(Post, a2.id), 'comments')).comments.push(comment);
    await rollBack(db, () => db.saveChanges().then(() => (comment.post = db.ref(Post, b1.id))));
    await db.saveChanges();
    expect((await context().set(Comment).include('post').single()).post?.title).toBe('b1');
  });

  test('a generated key that was copied into a foreign key does not lead to its next holder', async () => {
    const { db, save, placed } = await openBlogs();
    const blog = make(Blog, { name: 'mine' });
    db.add(blog);
    await rollBack(db, async () => {
      await db.saveChanges();
      db.add(make(Post, { title: 'new', blogId: blog.id }));
      await db.saveChanges();
    });
    await save(make(Blog, { name: 'theirs' }));
    expect(await db.saveChanges()).toEqual({ ...NOTHING, inserted: 2 });
    expect(await placed()).toContain('new in mine');
  });
});
