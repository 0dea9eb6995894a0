import type { DbContext } from '@keyweave/core';
import fc from 'fast-check';
import { make } from '../support';
import { Blog, Editor, Post, seededBlogs, Tag } from '../tracking/blog';

const CASES = Number(process.env.KEYWEAVE_RUNS ?? 60);
const SEED = Number(process.env.KEYWEAVE_SEED ?? 4);

const EDITS = ['rename', 'move', 'assign', 'tag', 'add', 'remove', 'restore', 'close', 'read'] as const;
const choice = fc.nat(59);
const step = fc.record({ edit: fc.constantFrom(...EDITS), post: choice, other: choice, way: choice });
/** A save follows each round but the last. */
const rounds = fc.array(fc.array(step, { maxLength: 4 }), { minLength: 2, maxLength: 5 });
type Step = typeof step extends fc.Arbitrary<infer T> ? T : never;

const pick = <T>(items: readonly T[], number: number) => items[number % items.length];
const drop = <T>(items: T[], item: T) => items.includes(item) && items.splice(items.indexOf(item), 1);

/** A post's links go with its row, so only those that never have any are removed and added again. */
const takesTags = ({ title }: Post) => /[13579]!*$/.test(title);

/** Edits one context in all the ways that a user might. No post is edited twice between two saves. */
class Author {
  private readonly edited = new Set<object>();
  private readonly removed: Post[] = [];
  private made = 0;

  private constructor(
    private readonly db: DbContext,
    private readonly blogs: Blog[],
    private readonly editors: Editor[],
    private readonly tags: Tag[],
    private readonly posts: Post[],
  ) {}

  static async open(db: DbContext) {
    const all = <T extends { id: number }>(entityClass: new () => T) =>
      db
        .set<{ id: number }>(entityClass)
        .orderBy((entity) => entity.id)
        .toArray() as Promise<T[]>;
    return new Author(db, await all(Blog), await all(Editor), await all(Tag), await all(Post));
  }

  async play(plan: Step[][]) {
    for (const [round, steps] of plan.entries()) {
      if (round > 0) await this.db.saveChanges();
      this.edited.clear();
      for (const each of steps) await this.take(each);
    }
  }

  private async take(each: Step) {
    const living = this.posts.filter((post) => this.db.entry(post).state !== 'detached');
    const post = pick(living, each.post);
    if (each.edit === 'add' || each.edit === 'restore' || each.edit === 'close') return this[each.edit](each);
    if (!post || this.edited.has(post) || this.db.entry(post).state === 'deleted') return;
    if (each.edit !== 'read') this.edited.add(post);
    await this[each.edit](post, each);
  }

  private rename(post: Post) {
    post.title += '!';
  }

  private async move(post: Post, { other, way }: Step) {
    const blog = this.blogAt(other);
    if (blog.id === post.blogId) return;
    if (way % 4 === 0 && blog.id) post.blogId = blog.id;
    else if (way % 4 <= 1) post.blog = blog;
    else (await this.postsOf(blog)).push(post);
    if (way % 4 === 3) drop(await this.postsOf(this.blogs.find(({ id }) => id === post.blogId)!), post);
  }

  private async assign(post: Post, { other, way }: Step) {
    const held = this.editors.find(({ id }) => id === post.editorId);
    if (other % 3 === 0) this.db.add(this.editors[this.editors.push(make(Editor, this.named())) - 1]);
    const editor = other % 3 === 1 ? null : other % 3 === 0 ? this.editors.at(-1)! : this.editors[0];
    if (editor === (held ?? null)) return;
    if (way % 3 === 0 && editor?.id !== 0) post.editorId = editor?.id ?? null;
    else if (way % 3 <= 1) post.editor = editor;
    else if (editor) (await this.postsOf(editor)).push(post);
    else drop(await this.postsOf(held!), post);
  }

  private async tag(post: Post, { other, way }: Step) {
    if (!takesTags(post)) return;
    const tag = pick(this.tags, other % 2);
    if (way % 2 === 0) {
      const posts = await this.postsOf(tag);
      if (!drop(posts, post)) posts.push(post);
    } else {
      const { tags } = await this.db.load(post, 'tags');
      if (!drop(tags, tag)) tags.push(tag);
    }
  }

  private async add({ other, way }: Step) {
    const post = make(Post, { title: this.named().name });
    const blog = this.blogAt(other);
    this.edited.add(this.posts[this.posts.push(post) - 1]);
    if (way % 3 === 0) return void (await this.postsOf(blog)).push(post);
    this.db.add(Object.assign(post, way % 3 === 1 && blog.id ? { blogId: blog.id } : { blog }));
  }

  private async remove(post: Post, { way }: Step) {
    this.removed.push(post);
    if (way % 2 === 0) this.db.remove(post);
    else drop(await this.postsOf(this.blogs.find(({ id }) => id === post.blogId)!), post);
  }

  private restore() {
    const post = this.removed.at(-1);
    if (!post || this.edited.has(post) || takesTags(post)) return;
    if (!this.blogs.some(({ id }) => id === post.blogId) || this.edited.has(this.blogs)) return;
    this.edited.add(this.removed.pop()!);
    this.db.add(post);
  }

  private close({ other }: Step) {
    if (this.blogs.length < 2 || this.edited.size > 0) return;
    this.db.remove(this.blogs.splice(other % this.blogs.length, 1));
    for (const post of [...this.posts, this.blogs]) this.edited.add(post);
  }

  private async read(post: Post, { other, way }: Step) {
    if (way % 4 === 0) await this.db.entry(post).reload();
    else if (way % 4 === 1)
      await this.db.load(post, pick(['blog', 'editor', takesTags(post) ? 'tags' : 'blog'], other) as 'blog');
    else await this.postsOf(pick([...this.blogs, ...this.editors, ...this.tags], other));
  }

  private blogAt(number: number) {
    if (number % 4 !== 3) return pick(this.blogs, number);
    this.db.add(this.blogs[this.blogs.push(make(Blog, this.named())) - 1]);
    return this.blogs.at(-1)!;
  }

  private async postsOf(holder: Blog | Editor | Tag) {
    return holder.id ? (await this.db.load(holder as Blog, 'posts')).posts : (holder.posts ??= []);
  }

  private named() {
    return { name: `new ${++this.made}` };
  }
}

async function storedIn(db: DbContext) {
  const posts = await db.set(Post).asNoTracking().include('blog').include('editor').include('tags').toArray();
  const blogs = await db.set(Blog).asNoTracking().toArray();
  const described = posts.map(({ title, blog, editor, tags }) =>
    [title, blog.name, editor?.name, tags.map(({ name }) => name)].join(' | '),
  );
  return [...described, ...blogs.map(({ name }) => name)].sort();
}

async function rolledBack<T>(db: DbContext, work: () => Promise<T>) {
  const stop = new Error('stop');
  let result: T | undefined;
  const undone = db.transaction(async () => {
    result = await work();
    throw stop;
  });
  await undone.catch((error) => (error === stop ? undefined : Promise.reject(error)));
  return result as T;
}

test(
  'one save after a rollback stores what the saves inside the transaction would have',
  async () => {
    const { context } = await seededBlogs();
    const outcome = (play: (author: Author, db: DbContext) => Promise<void>) => {
      const db = context();
      return rolledBack(db, async () => {
        await play(await Author.open(db), db);
        await db.saveChanges();
        expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 0 });
        return storedIn(db);
      });
    };
    const property = fc.asyncProperty(rounds, async (plan) => {
      const expected = await outcome((author) => author.play(plan));
      expect(await outcome((author, db) => rolledBack(db, () => author.play(plan)))).toEqual(expected);
    });
    await fc.assert(property, { seed: SEED, numRuns: CASES, unbiased: true });
  },
  Math.max(120_000, CASES * 1000),
);
