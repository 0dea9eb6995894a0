import { Key, Owned } from '@keyweave/core';
import { createDatabase, make } from '../support';
import { Blog, Post, seededBlogs } from './blog';
import { Note, Reader, seededNote } from './notes';

describe('an attached owned list with a table of its own', () => {
  class Branch {
    town = '';
  }
  class Firm {
    @Key() id = 0;
    name = '';
    @Owned(() => Branch, { table: 'branches' }) branches: Branch[] = [];
  }

  async function attachedFirm() {
    const { context, save } = await createDatabase([Firm]);
    await save(make(Firm, { branches: ['Leeds', 'York'].map((town) => make(Branch, { town })) }));
    const firm = await context().set(Firm).asNoTracking().single();
    const db = context();
    db.attach(firm);
    const towns = async () => (await context().set(Firm).single()).branches.map(({ town }) => town);
    return { db, firm, towns };
  }

  test('stays as it is while its owner is changed or read', async () => {
    const { db, firm, towns } = await attachedFirm();
    firm.name = 'renamed';
    expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 1, deleted: 0 });
    await db.set(Firm).toArray();
    expect(await db.saveChanges()).toEqual({ inserted: 0, updated: 0, deleted: 0 });
    expect([firm.branches.length, await towns()]).toEqual([2, ['Leeds', 'York']]);
  });

  test('must be loaded once it is edited, and then replaces the stored one', async () => {
    const { db, firm, towns } = await attachedFirm();
    firm.branches[1].town = 'Hull';
    await expect(db.saveChanges()).rejects.toThrow('Firm.branches was assigned but never loaded');
    await db.load(firm, 'branches' as never);
    await db.saveChanges();
    expect(await towns()).toEqual(['Leeds', 'Hull']);
  });
});

describe('a detached entity that is set to modified', () => {
  test.each([2, null])('writes a reference to %s that has a hidden foreign key', async (key) => {
    const { context, notes } = await seededNote();
    const note = await context().set(Note).asNoTracking().single();
    const db = context();
    note.reader = key === null ? null : db.ref(Reader, key);
    db.entry(note).state = 'modified';
    await db.saveChanges();
    expect(await notes()).toEqual([[1, key]]);
  });

  test('is refused when its reference and its foreign key disagree', async () => {
    const { context, a1, b } = await seededBlogs();
    const post = (await context().set(Post).asNoTracking().find(a1.id))!;
    const db = context();
    post.blog = db.ref(Blog, b.id);
    db.entry(post).state = 'modified';
    await expect(db.saveChanges()).rejects.toThrow('Post.blogId disagrees with Post.blog');
  });
});
