import {
  Collection,
  Column,
  ConcurrencyError,
  Key,
  QueryError,
  Reference,
  type Related,
} from '@keyweave/core';
import { createDatabase, make } from '../support';
import { Blog, Post, seededBlogs } from './blog';

describe('clone', () => {
  class Unit {
    @Key() id = 0;
  }
  class Project {
    @Key() id = 0;
    startedAt = new Date(0);
    @Collection(() => Batch) batches?: Batch[];
    @Collection(() => Method) methods?: Method[];
  }
  class Method {
    @Key() id = 0;
    name = '';
    @Reference(() => Unit) unit?: Unit;
  }
  class Batch {
    @Key() id = 0;
    @Reference(() => Project) project?: Related<Project>;
    @Collection(() => Measurement) measurements?: Measurement[];
  }
  class Measurement {
    @Key() batchId = 0;
    @Key() position = 0;
    @Column() methodId!: number;
    @Reference(() => Method) method?: Method;
  }

  test('[T5] copies a project along its paths, with inner references, and shares lookups', async () => {
    const { bare, context, save } = await createDatabase([Project]);
    const unit = new Unit();
    const methods = ['weigh', 'count'].map((name) => make(Method, { name, unit }));
    const measurements = methods.map((method, index) => make(Measurement, { position: index + 1, method }));
    await save(make(Project, { methods, batches: [make(Batch, { measurements })] }));

    const db = context();
    const original = await db.set(Project).include('batches.measurements').include('methods').single();
    const copy = db.clone(original, ['batches.measurements', 'methods']);
    expect([copy.id, copy.methods[0].id, copy.batches[0].measurements[0].batchId]).toEqual([0, 0, 0]);
    expect(copy.startedAt).not.toBe(original.startedAt);
    expect(db.entry(copy).state).toBe('detached');
    db.add(copy);
    expect(await db.saveChanges()).toEqual({ inserted: 6, updated: 0, deleted: 0 });

    const stored = await context()
      .set(Project)
      .where({ id: copy.id })
      .include('batches.measurements.method.unit')
      .single();
    const byName = (name: string) => copy.methods.find((method) => method.name === name)!.id;
    expect(
      stored.batches[0].measurements.map(({ position, method }) => [position, method.id, method.unit.id]),
    ).toEqual([
      [1, byName('weigh'), unit.id],
      [2, byName('count'), unit.id],
    ]);
    expect([await bare.count('units'), await bare.count('methods')]).toEqual([1, 4]);
  });

  test('[T5] links the members of a many-to-many, and refuses a path that is not loaded or not there', async () => {
    const { context, tagNames, bare, a1 } = await seededBlogs();
    const db = context();
    const post = await db.set(Post).where({ id: a1.id }).include('tags').single();
    const copy = db.clone(post, 'tags');
    db.add(copy);
    await db.saveChanges();
    expect([await tagNames(copy), await bare.count('tags'), copy.blogId]).toEqual([['x', 'y'], 3, a1.blogId]);
    expect(() => db.clone(post, 'comments')).toThrow(/Post\.comments is not loaded/);
    expect(() => db.clone(post, 'tags.nothing')).toThrow(QueryError);
  });
});

describe('merge', () => {
  test('updates, adds and removes along the paths only, skipping undefined', async () => {
    const { bare, context, tagNames, a, a1, z, editor } = await seededBlogs();
    const body = {
      id: a.id,
      posts: [
        {
          id: a1.id,
          byline: { name: 'Ann' },
          tags: [{ id: z.id, name: 'not written' }, { name: 'fresh' }],
          editor: null,
        },
        { title: 'a3' },
      ],
    };
    const db = context();
    const blog = await db.merge(Blog, body, ['posts.tags']);
    expect(blog).toBeInstanceOf(Blog);
    expect(await db.saveChanges()).toEqual({ inserted: 2, updated: 1, deleted: 1 });
    expect(await bare.rows('posts', 'title', 'byline_name', 'editor_id')).toEqual([
      ['a1', 'Ann', editor.id],
      ['a3', '', null],
      ['b1', '', null],
    ]);
    expect([blog.name, await tagNames(a1)]).toEqual(['a', ['fresh', 'z']]);
  });

  test('takes instances, and adds a root with no key', async () => {
    const { bare, context, b } = await seededBlogs();
    const db = context();
    await db.merge(make(Blog, { id: b.id, name: 'renamed' }), ['posts']);
    const created = await db.merge(make(Blog, { name: 'c', posts: [make(Post, { title: 'c1' })] }), 'posts');
    await db.saveChanges();
    expect(await bare.rows('blogs', 'name')).toEqual([['a'], ['c'], ['renamed']]);
    expect(await bare.rows('posts', 'title', 'blog_id')).toEqual(
      expect.arrayContaining([
        ['b1', b.id],
        ['c1', created.id],
      ]),
    );
  });

  test('refuses a body that is not one object, and adds nothing', async () => {
    const { context } = await seededBlogs();
    const db = context();
    const text = '{"name":"c"}';
    for (const body of [undefined, null, 7, text, Buffer.from(text), [{ name: 'c' }]]) {
      await expect(db.merge(Blog, body as never)).rejects.toThrow('Blog is merged from one object.');
    }
    expect(db.entries()).toEqual([]);
  });

  test('names the classes that a new member of a hierarchy may have', async () => {
    class Pet {
      @Key() id = 0;
    }
    class Cat extends Pet {}
    const { context } = await createDatabase([Pet, Cat]);
    const db = context();
    await expect(db.merge(Pet, {})).rejects.toThrow('as an instance of Pet or Cat.');
    expect(await db.merge(Pet, new Cat())).toBeInstanceOf(Cat);
  });

  test("refuses another parent's child, and then changes nothing", async () => {
    const { context, record, a, a1, b, b1 } = await seededBlogs();
    const db = context();
    for (const child of [{ id: b1.id }, { id: a1.id, blogId: b.id }]) {
      await expect(db.merge(Blog, { id: a.id, name: 'half', posts: [child] }, 'posts')).rejects.toThrow(
        /Blog\.posts .*does not belong/,
      );
    }
    expect(await record(() => db.saveChanges())).toEqual([]);
  });

  test('compares the version in the body, and refuses a row that is gone or a key that is no key', async () => {
    const { context, a1 } = await seededBlogs();
    const db = context();
    await db.merge(Post, { id: a1.id, title: 'late', version: 7 });
    await expect(db.saveChanges()).rejects.toThrow(ConcurrencyError);
    await expect(context().merge(Post, { id: 999 })).rejects.toThrow(ConcurrencyError);
    await expect(context().merge(Post, JSON.parse('{ "id": { "gt": 0 } }'))).rejects.toThrow(
      /Post\.id must be/,
    );
  });

  test('[F8] a key named __proto__ is only data, and a graph past the limit is refused', async () => {
    const { context, a, a1 } = await seededBlogs();
    const db = context();
    const body = `{ "id": ${a1.id}, "__proto__": { "admin": true }, "settings": { "__proto__": { "admin": true } } }`;
    const post = await db.merge(Post, JSON.parse(body));
    await db.saveChanges();
    expect('admin' in post).toBe(false);
    expect(Object.keys((await context().set(Post).find(a1.id))!.settings)).toEqual(['__proto__']);

    const posts = Array.from({ length: 100_001 }, () => ({}));
    await expect(context().merge(Blog, { id: a.id, posts }, 'posts')).rejects.toThrow(
      /more than 100000 entities/,
    );
  });
});
