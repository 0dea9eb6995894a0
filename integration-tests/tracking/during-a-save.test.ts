import { Blog, Post, seededBlogs } from './blog';

test('asking about entities while a save runs does not disturb it', async () => {
  const { database, context } = await seededBlogs();
  const db = context();
  const [a, b] = await db
    .set(Blog)
    .orderBy((blog) => blog.name)
    .include('posts')
    .toArray();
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
