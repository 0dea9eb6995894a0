import {
  Collection,
  Column,
  ConstraintError,
  Index,
  PartialOf,
  Reference,
  type Related,
  sql,
} from '@keyweave/core';
import { createDatabase, make, type TestDatabase } from '../support';
import { ids, idsOf, refusal, sortedIds } from './results';

class Blog {
  id = 0;
  closed = false;
  @Collection(() => Post) posts?: Post[];
}

class Post {
  id = 0;
  @Index({ unique: true }) @Column({ length: 20 }) slug = '';
  title = '';
  tenantId = 0;
  deleted = false;
  blogId = 0;
  @Reference(() => Blog) blog?: Related<Blog> | null;
}

class Draft extends Post {
  shared = false;
}

@PartialOf(() => Blog)
class BlogId {
  id = 0;
}

let site: TestDatabase;
beforeEach(async () => {
  site = await createDatabase([Blog, Draft, BlogId], {
    configure(model) {
      model.entity(Blog).filter('open', (b) => b.closed.not());
      model.entity(Post).filter('live', (p) => p.deleted.not());
      model.entity(Post).filter('tenant', (p, values) => p.tenantId.eq(values.tenantId));
      model.entity(Draft).filter('shared', (d) => d.shared);
    },
  });
  const post = (id: number, rest: Partial<Post>) => ({ id, slug: `s${id}`, tenantId: 1, blogId: 1, ...rest });
  await site.save(
    make(Blog, { id: 1 }),
    make(Blog, { id: 2, closed: true }),
    make(Post, post(1, {})),
    make(Post, post(2, { deleted: true })),
    make(Post, post(3, { tenantId: 2 })),
    make(Post, post(4, { blogId: 2 })),
    make(Draft, post(5, {})),
  );
});
const tenant = (tenantId: unknown) => site.context({ values: { tenantId } });
const everything = () =>
  site
    .context()
    .set(Post)
    .ignoreFilters()
    .orderBy((p) => p.id);

test('filters apply to every way of reading', async () => {
  const db = tenant(1);
  expect(await sortedIds(db.set(Post))).toEqual([1, 4]);
  expect([await db.set(Post).find(3), (await tenant(2).set(Post).find(3))?.id]).toEqual([null, 3]);
  expect((await db.set(Post).page({ size: 1 })).total).toBe(2);
  expect(await ids(db.set(BlogId))).toEqual([1]);
  expect(idsOf((await db.set(Blog).include('posts').single()).posts)).toEqual([1]);
  expect((await db.set(Post).include('blog').single({ id: 4 })).blog).toBeNull();
  expect(
    await db
      .set(Blog)
      .select((b) => [b.posts.count(), b.posts.select((p) => p.id)])
      .single(),
  ).toEqual([1, [1]]);
  expect(await ids(db.set(Post).where((p) => p.blog.id.eq(2)))).toEqual([]);
  expect(
    await db
      .set(Blog)
      .join(
        db.set(Post),
        (b, p) => b.id.eq(p.blogId),
        (_b, p) => p.id,
      )
      .toArray(),
  ).toEqual([1]);
  expect(await sortedIds(db.set(Post).fromSql(sql`select * from posts`))).toEqual([1, 4]);
  expect(await ids(db.set(Post).fromSql(sql`select * from posts order by id desc`))).toEqual([4, 1]);
  const other = tenant(2);
  expect(idsOf((await other.load(await other.set(Blog).single(), 'posts')).posts)).toEqual([3]);
});

test('filters are lifted by name, for the query and what it includes', async () => {
  const db = tenant(1);
  expect(await sortedIds(db.set(Post).ignoreFilters('live'))).toEqual([1, 2, 4]);
  expect(await sortedIds(db.set(Post).ignoreFilters('tenant').ignoreFilters('shared'))).toEqual([1, 3, 4, 5]);
  expect(idsOf((await tenant(1).set(Blog).ignoreFilters('live').include('posts').single()).posts)).toEqual([
    1, 2,
  ]);
  expect(await ids(everything())).toEqual([1, 2, 3, 4, 5]);
  expect(await sortedIds(db.set(Post))).toEqual([1, 4]);
});

test('a value that a filter needs must be there, and of the right type', async () => {
  expect((await refusal(() => site.context().set(Post).count())).message).toMatch(
    /'tenant' of Post needs the value 'tenantId'/,
  );
  expect((await refusal(() => site.context().set(Blog).include('posts').toArray())).code).toBe(
    'missingFilterValue',
  );
  expect((await refusal(() => tenant({ gt: 0 }).set(Post).count())).code).toBe('invalidValue');
});

test('filters guard bulk writes, and are no condition of the caller', async () => {
  const posts = tenant(1).set(Post);
  expect((await refusal(() => posts.executeDelete())).code).toBe('missingCondition');
  expect(await posts.executeUpdate({ title: 'mine' }, { all: true })).toBe(2);
  expect(await posts.take(9).executeUpdate((p) => ({ title: p.title.concat('!') }), { all: true })).toBe(2);
  await posts.upsert({ slug: 's1', title: 'again', tenantId: 1, blogId: 1 }, { on: 'slug' });
  for (const update of [undefined, []]) {
    await expect(
      posts.upsert({ slug: 's3', title: 'stolen', tenantId: 1, blogId: 1 }, { on: 'slug', update }),
    ).rejects.toThrow(ConstraintError);
  }
  expect(
    await everything()
      .select((p) => p.title)
      .toArray(),
  ).toEqual(['again', '', '', 'mine!', '']);
  expect(await posts.executeDelete({ all: true })).toBe(2);
  expect(await ids(everything())).toEqual([2, 3, 5]);
});
