import { Collection, Column, Key, Owned, Reference, type Related, RowVersion } from '@keyweave/core';
import { createDatabase, make } from '../support';

export class Byline {
  name = '';
  @Column({ type: 'string', nullable: true }) email: string | null = null;
}

export class Blog {
  @Key() id = 0;
  name = '';
  @Collection(() => Post, { onDelete: 'cascade', orderBy: 'title' }) posts?: Post[];
}

export class Editor {
  @Key() id = 0;
  name = '';
  @Collection(() => Post) posts?: Post[];
}

export class Post {
  @Key() id = 0;
  title = '';
  @RowVersion() version = 0;
  publishedAt = new Date(0);
  @Column({ type: 'json' }) settings: Record<string, unknown> = {};
  @Column({ type: 'string', array: true }) keywords: string[] = [];
  @Owned(() => Byline) byline = new Byline();
  blogId = 0;
  @Reference(() => Blog) blog?: Related<Blog>;
  @Column({ type: 'int', nullable: true }) editorId: number | null = null;
  @Reference(() => Editor) editor?: Related<Editor> | null;
  @Collection(() => Tag, { orderBy: 'name' }) tags?: Tag[];
  @Collection(() => Comment) comments?: Comment[];
}

export class Comment {
  @Key() id = 0;
  text = '';
  @Reference(() => Post) post?: Related<Post>;
}

export class Tag {
  @Key() id = 0;
  name = '';
  @Collection(() => Post) posts?: Post[];
}

/** Blog `a` has the posts `a1` (edited, tagged x and y) and `a2`; blog `b` has `b1`. Tag z is unused. */
export async function seededBlogs(options?: Parameters<typeof createDatabase>[1]) {
  const opened = await createDatabase([Blog], options);
  const [x, y, z] = ['x', 'y', 'z'].map((name) => make(Tag, { name }));
  const editor = make(Editor, { name: 'Ed' });
  const [a1, a2, b1] = [
    make(Post, { title: 'a1', editor, tags: [x, y] }),
    make(Post, { title: 'a2' }),
    make(Post, { title: 'b1' }),
  ];
  const [a, b] = [make(Blog, { name: 'a', posts: [a1, a2] }), make(Blog, { name: 'b', posts: [b1] })];
  await opened.save(a, b, z);
  const tagNames = async (post: Post) =>
    (await opened.context().set(Post).where({ id: post.id }).include('tags').single()).tags.map(
      ({ name }) => name,
    );
  return { ...opened, a, b, a1, a2, b1, x, y, z, editor, tagNames };
}
