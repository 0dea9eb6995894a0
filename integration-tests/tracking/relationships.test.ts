import { Collection, Column, Key, Reference, type Related, ValidationError } from '@keyweave/core';
import { createDatabase, make } from '../support';
import { Blog, Comment, Editor, Post, seededBlogs, Tag } from './blog';

const titles = (holder: { posts?: Post[] }) => holder.posts!.map(({ title }) => title);
const refusal = (code: string, message: RegExp) => ({
  problems: [expect.objectContaining({ code, message: expect.stringMatching(message) })],
});

test('[T1] a many-to-many is replaced from ids or detached objects, and nothing is duplicated', async () => {
  const { bare, context, record, tagNames, a1, x, y, z } = await seededBlogs();
  const db = context();
  const post = await db.set(Post).where({ id: a1.id }).include('tags').single();
  post.tags = [db.ref(Tag, y.id), db.ref(Tag, z.id)];
  await db.saveChanges();
  expect(await tagNames(a1)).toEqual(['y', 'z']);

  post.tags = [
    make(Tag, { id: x.id, name: 'ignored' }),
    make(Tag, { id: z.id }),
    make(Tag, { id: z.id }),
    make(Tag, { name: 'new' }),
  ];
  expect(await db.saveChanges()).toEqual({ inserted: 1, updated: 0, deleted: 0 });
  expect(await tagNames(a1)).toEqual(['new', 'x', 'z']);
  expect(await bare.count('tags')).toBe(4);
  expect(await record(() => db.saveChanges())).toEqual([]);
});

test('[T1] an edit from either side, or both, is one link, and the other side follows', async () => {
  const { context, tagNames, a1 } = await seededBlogs();
  const db = context();
  const [x, , z] = await db
    .set(Tag)
    .include('posts')
    .orderBy((tag) => tag.name)
    .toArray();
  const post = await db.set(Post).where({ id: a1.id }).include('tags').single();
  z.posts.push(post);
  post.tags.push(z);
  x.posts.pop();
  await db.saveChanges();
  expect(post.tags.map(({ name }) => name)).toEqual(['y', 'z']);
  expect(await tagNames(a1)).toEqual(['y', 'z']);

  db.remove(z);
  await db.saveChanges();
  expect(post.tags.map(({ name }) => name)).toEqual(['y']);
});

test('[T2] many new join entities, each with a new principal, go in one save', async () => {
  class Course {
    @Key() id = 0;
    @Collection(() => Enrolment) enrolments?: Enrolment[];
  }
  class Student {
    @Key() id = 0;
    name = '';
  }
  class Enrolment {
    @Key() courseId = 0;
    @Key() studentId = 0;
    @Column({ length: 10 }) note = '';
    @Reference(() => Course) course?: Related<Course>;
    @Reference(() => Student) student?: Student;
  }
  const { bare, context } = await createDatabase([Course]);
  const enrolments = Array.from({ length: 300 }, (_, n) =>
    make(Enrolment, { note: `${n}`, student: make(Student, { name: `${n}` }) }),
  );
  const db = context();
  db.add(enrolments);
  db.add(make(Course, { enrolments }));
  expect(await db.saveChanges()).toEqual({ inserted: 601, updated: 0, deleted: 0 });
  expect(
    await bare.query(
      'SELECT COUNT(*) AS n FROM enrolments e JOIN students s ON s.id = e.student_id AND s.name = e.note',
    ),
  ).toEqual([{ n: 300 }]);

  db.add(make(Enrolment, { course: enrolments[0].course, student: enrolments[0].student }));
  await expect(db.saveChanges()).rejects.toMatchObject(
    refusal('duplicateKey', /Enrolment .*courseId, studentId/),
  );
});

describe('a post moves to another blog', () => {
  const moves: Record<string, (post: Post, from: Blog, to: Blog) => unknown> = {
    'foreign key': (post, _, to) => (post.blogId = to.id),
    reference: (post, _, to) => (post.blog = to),
    'new collection': (post, _, to) => to.posts!.push(post),
    'two collections': (_, from, to) => to.posts!.push(from.posts!.shift()!),
    'every means at once': (post, from, to) =>
      to.posts!.push(Object.assign(from.posts!.shift()!, { blog: to, blogId: to.id })) && post,
  };

  test.each(Object.keys(moves))('[T3] by its %s, and the rest follows', async (means) => {
    const { bare, context, record } = await seededBlogs();
    const db = context();
    const [a, b] = await db
      .set(Blog)
      .include('posts.blog')
      .orderBy((blog) => blog.name)
      .toArray();
    const [post] = a.posts;
    moves[means](post, a, b);
    expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 1, deleted: 0 });
    expect([titles(a), titles(b), post.blogId]).toEqual([['a2'], ['b1', 'a1'], b.id]);
    expect(post.blog).toBe(b);
    expect(await bare.rows('posts', 'title', 'blog_id')).toContainEqual(['a1', b.id]);
    expect(await record(() => db.saveChanges())).toEqual([]);
  });

  test('[T3] that is not tracked, and its reference is unloaded', async () => {
    const { context, a1, b } = await seededBlogs();
    const db = context();
    const post: Post = await db.set(Post).where({ id: a1.id }).include('blog').single();
    post.blogId = b.id;
    await db.saveChanges();
    expect(post.blog).toBeUndefined();
  });

  test('[T3] by a key and a navigation that disagree, which is an error', async () => {
    const { context } = await seededBlogs();
    const db = context();
    const [a, b] = await db
      .set(Blog)
      .include('posts')
      .orderBy((blog) => blog.name)
      .toArray();
    Object.assign(a.posts[0], { blog: b, blogId: 999 });
    await expect(db.saveChanges()).rejects.toMatchObject(
      refusal('conflictingRelationship', /Post\.blogId disagrees with Post\.blog/),
    );
    Object.assign(a.posts[0], { blog: new Blog(), blogId: a.id });
    b.posts.push(a.posts[0]);
    await expect(db.saveChanges()).rejects.toMatchObject(
      refusal('conflictingRelationship', /two different Blog/),
    );
  });
});

test('[T4] a deleted entity keeps its own values and navigations', async () => {
  const { bare, context, a } = await seededBlogs();
  const db = context();
  const blog = await db.set(Blog).where({ id: a.id }).include('posts.editor.posts').single();
  const [post] = blog.posts;
  db.remove(blog);
  expect(db.entry(post).state).toBe('deleted');
  expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 3 });
  expect([blog.id, titles(blog), post.blogId, post.editor!.name]).toEqual([a.id, ['a1', 'a2'], a.id, 'Ed']);
  expect(post.editor!.posts).toEqual([]);
  expect(db.entry(post).state).toBe('detached');
  expect(await bare.rows('posts', 'title')).toEqual([['b1']]);
});

test('a member taken out is deleted, cleared or refused, as its relationship says', async () => {
  const { bare, context, save, a, a1, editor } = await seededBlogs();
  await save(make(Comment, { text: 'first', post: a1 }));
  const db = context();
  const blog = await db.set(Blog).where({ id: a.id }).include('posts.comments').single();
  (await db.set(Editor).include('posts').single()).posts.pop();
  const dropped = blog.posts.pop()!;
  expect(db.entry(dropped).state).toBe('deleted');
  expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 1, deleted: 1 });
  expect(await bare.rows('posts', 'title', 'editor_id')).toEqual([
    ['a1', null],
    ['b1', null],
  ]);
  expect(await bare.rows('editors', 'id')).toEqual([[editor.id]]);

  blog.posts[0].comments.pop();
  await expect(db.saveChanges()).rejects.toMatchObject(refusal('orphan', /Comment was taken from its Post/));
});

test('deleting a principal clears unloaded dependents and moves their versions', async () => {
  const { bare, context, editor } = await seededBlogs();
  const db = context();
  db.remove(db.ref(Editor, editor.id));
  await db.saveChanges();
  expect(await bare.rows('posts', 'title', 'editor_id', 'version')).toEqual([
    ['a1', null, 2],
    ['a2', null, 1],
    ['b1', null, 1],
  ]);
});

test('an untracked object with a key is a principal, never a dependent, unless add or attach says so', async () => {
  const { bare, context, a, a1, b } = await seededBlogs();
  const db = context();
  db.add(make(Post, { title: 'c', blog: make(Blog, { id: a.id, name: 'not written' }) }));
  expect(await db.saveChanges()).toEqual({ inserted: 1, updated: 0, deleted: 0 });
  expect(await bare.rows('blogs', 'name')).toEqual([['a'], ['b']]);

  const blog = await db.set(Blog).where({ id: b.id }).include('posts').single();
  const imported = make(Post, { id: a1.id + 100, title: 'imported' });
  blog.posts.push(imported);
  await expect(db.saveChanges()).rejects.toMatchObject(refusal('untrackedEntity', /Blog\.posts .*db\.add/));
  db.add(imported);
  expect(await db.saveChanges()).toEqual({ inserted: 1, updated: 0, deleted: 0 });
});

test('assigning a collection that was not loaded points to load and merge', async () => {
  const { context, a } = await seededBlogs();
  const db = context();
  const blog = (await db.set(Blog).find(a.id))!;
  blog.posts = [make(Post, { title: 'a3' })];
  await expect(db.saveChanges()).rejects.toMatchObject(
    refusal('navigationNotLoaded', /Blog\.posts .*db\.load.*db\.merge/),
  );
  await db.load(blog, 'posts');
  await db.saveChanges();
  expect(titles(blog)).toEqual(['a1', 'a2', 'a3']);
});

test('a later include refills a collection and keeps pending edits, and load takes one statement', async () => {
  const { context, record, save, a } = await seededBlogs();
  const db = context();
  const blogs = await db
    .set(Blog)
    .orderBy((blog) => blog.name)
    .toArray();
  expect(await record(() => db.load(blogs, 'posts'))).toHaveLength(1);
  blogs[0].name = 'renamed';
  blogs[0].posts!.splice(0, 1, make(Post, { title: 'mine' }));
  await save(make(Post, { title: 'a3', blogId: a.id }));
  await db.set(Blog).include('posts').toArray();
  expect([blogs[0].name, titles(blogs[0])]).toEqual(['renamed', ['a2', 'a3', 'mine']]);
  expect(await db.saveChanges()).toEqual({ inserted: 1, updated: 1, deleted: 1 });
});

test('a new entity that is removed again stays out, with its new dependents', async () => {
  const { bare, context, a } = await seededBlogs();
  const db = context();
  const blog = await db.set(Blog).where({ id: a.id }).include('posts').single();
  const draft = make(Post, { title: 'draft' });
  const other = make(Blog, { posts: [new Post()] });
  blog.posts.push(draft);
  db.add(other);
  db.remove([draft, other]);
  expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 0 });
  expect([titles(blog), await bare.count('posts')]).toEqual([['a1', 'a2'], 3]);
});

test('what a navigation holds is checked', async () => {
  const { context } = await seededBlogs();
  const db = context();
  db.add(Object.assign(new Post(), { blog: new Tag(), tags: [3], comments: 'none' }));
  const error = await db.saveChanges().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ValidationError);
  expect(error.problems.map(({ property }) => property)).toEqual(['blog', 'tags', 'comments']);
});
