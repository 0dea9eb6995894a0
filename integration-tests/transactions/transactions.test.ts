import { ConcurrencyError, DbContext, sql, TransactionError } from '@keyweave/core';
import { make, testOn } from '../support';
import { Blog, Post, seededBlogs, Tag } from '../tracking/blog';

const failing = (work: () => Promise<unknown>) => async () => {
  await work();
  throw new Error('stop');
};

test('a rollback undoes what its saves did to the objects, so they can be saved again', async () => {
  const { bare, context } = await seededBlogs();
  const db = context();
  const [a, b] = await db
    .set(Blog)
    .include('posts')
    .orderBy((blog) => blog.name)
    .toArray();
  const [moved, removed] = a.posts;
  const added = make(Post, { title: 'new', blog: b, tags: [make(Tag, { name: 'new' })] });
  db.add(added);
  db.remove(removed);
  moved.blogId = b.id;
  const before = structuredClone([a, b, added]);

  await expect(db.transaction(failing(() => db.saveChanges()))).rejects.toThrow('stop');
  expect(structuredClone([a, b, added])).toEqual(before);
  expect([added, removed, moved].map((post) => db.entry(post).state)).toEqual([
    'added',
    'deleted',
    'modified',
  ]);
  expect(await bare.rows('posts', 'title')).toEqual([['a1'], ['a2'], ['b1']]);
  expect(await db.saveChanges()).toEqual({ inserted: 2, updated: 1, deleted: 1 });
  expect(b.posts.map(({ title }) => title).sort()).toEqual(['a1', 'b1', 'new']);
});

test('transactions nest through savepoints, and queries see the writes so far', async () => {
  const { bare, context } = await seededBlogs();
  const db = context();
  const [outer, inner] = ['outer', 'inner'].map((name) => make(Blog, { name }));
  const counts = await db.transaction(async () => {
    db.add(outer);
    await db.saveChanges();
    await db.transaction(failing(() => (db.add(inner), db.saveChanges()))).catch(() => db.detach(inner));
    return Promise.all([db.set(Blog).count(), db.set(Post).count(), bare.count('blogs')]);
  });
  expect([counts, outer.id > 0, inner.id]).toEqual([[3, 3, 2], true, 0]);
  expect(await bare.rows('blogs', 'name')).toEqual([['a'], ['b'], ['outer']]);
});

test('saves side by side on one context write each change once', async () => {
  const { bare, context } = await seededBlogs();
  const db = context();
  const results = await Promise.all([1, 2, 3].map(() => (db.add(new Blog()), db.saveChanges())));
  expect(results.map(({ inserted }) => inserted)).toEqual([1, 2, 0]);
  expect(await bare.count('blogs')).toBe(5);
});

test('an edit made while a save is on its way is kept for the next', async () => {
  const { bare, context, a1 } = await seededBlogs();
  const db = context();
  const post = (await db.set(Post).find(a1.id))!;
  post.title = 'first';
  const saving = db.saveChanges();
  post.title = 'second';
  post.publishedAt.setTime(5);
  await saving;
  expect(db.entry(post).changedProperties).toEqual(['title', 'publishedAt']);
  await db.saveChanges();
  expect(await bare.rows('posts', 'title')).toContainEqual(['second']);
});

test('overlapping transactions on one context are refused, and a straggler cannot write alone', async () => {
  const { bare, context } = await seededBlogs();
  const db = context();
  const both = await Promise.allSettled([1, 2].map(() => db.transaction(async () => {})));
  expect(both).toMatchObject([{ status: 'fulfilled' }, { reason: { code: 'overlappingTransactions' } }]);

  let release!: () => void;
  let straggler!: Promise<unknown>;
  const start = async () =>
    void (straggler = new Promise<void>((resolve) => (release = resolve)).then(
      () => (db.add(new Blog()), db.saveChanges()),
    ));
  await expect(db.transaction(failing(start))).rejects.toThrow('stop');
  release();
  await expect(straggler).rejects.toMatchObject({ code: 'transactionEnded' });
  expect(await bare.count('blogs')).toBe(2);
});

test('database.transaction gives a fresh context of the chosen class, and checks its options', async () => {
  class Shop extends DbContext {
    blogs = this.set(Blog);
  }
  const { database, context } = await seededBlogs();
  expect(
    await database.transaction((shop) => shop.blogs.count(), {
      context: () => new Shop(database),
      isolation: 'serializable',
    }),
  ).toBe(2);
  await expect(database.transaction(async () => {}, { isolation: 'snapshot' as never })).rejects.toThrow(
    TransactionError,
  );
  await expect(database.transaction(async () => {}, { retries: -1 })).rejects.toThrow(/retries/);
  const db = context();
  await expect(
    db.transaction(() => db.transaction(async () => {}, { isolation: 'serializable' })),
  ).rejects.toThrow(/outermost/);
});

testOn(
  'postgres',
  'mariadb',
  'mysql',
)('the isolation level decides what a transaction sees', async () => {
  const { bare, database } = await seededBlogs();
  const growth = (isolation: 'readCommitted' | 'repeatableRead') =>
    database.transaction(
      async (db) => {
        const before = await db.set(Blog).count();
        await bare.execute("INSERT INTO blogs (name) VALUES ('other')");
        return (await db.set(Blog).count()) - before;
      },
      { isolation },
    );
  expect([await growth('repeatableRead'), await growth('readCommitted')]).toEqual([0, 1]);
});

test('forUpdate refreshes a tracked entity, and fails when a modified one is stale', async () => {
  const { context, a1 } = await seededBlogs();
  const db = context();
  const post = (await db.set(Post).find(a1.id))!;
  const lock = () => db.transaction(() => db.set(Post).where({ id: a1.id }).forUpdate().toArray());
  await db.execute(sql`UPDATE posts SET title = ${'rival'}`);
  await lock();
  expect(post.title).toBe('rival');
  post.title = 'mine';
  await lock();
  expect(post.title).toBe('mine');
  await db.execute(sql`UPDATE posts SET title = ${'rival again'}`);
  await expect(lock()).rejects.toThrow(ConcurrencyError);
});

test('every statement is reported, and a listener that throws changes nothing', async () => {
  const { database, save, bare } = await seededBlogs();
  const warning = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  const events: { sql: string; durationMs: number }[] = [];
  const listener = (event) => {
    events.push(event);
    throw new Error('broken logger');
  };
  database.on('statement', listener);
  await save(new Blog());
  database.off('statement', listener);
  await save(new Blog());
  expect(events.map((event) => event.sql).join('\n')).toMatch(/^(BEGIN|START)[^]*INSERT[^]*\nCOMMIT$/);
  expect(events.every(({ durationMs }) => durationMs >= 0)).toBe(true);
  expect([await bare.count('blogs'), warning.mock.calls.length]).toEqual([4, events.length]);
  warning.mockRestore();
});

test('ensureCreated leaves a whole schema alone and refuses half of one, and ensureDeleted drops only its own', async () => {
  const { database, bare } = await seededBlogs();
  expect(await database.ensureCreated()).toBe(false);
  await bare.execute('DROP TABLE comments; CREATE TABLE others (id INT)');
  await expect(database.ensureCreated()).rejects.toThrow(/lacks comments/);
  await database.ensureDeleted();
  expect(await bare.tables()).toEqual(['others']);
  await bare.execute(database.createScript());
  expect(await database.ensureCreated()).toBe(false);
});
