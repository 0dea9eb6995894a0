import { EntityTransformer } from '@keyweave/class-transformer';
import { Collection, Column, ConstraintError, Key, Reference, type Related } from '@keyweave/core';
import { createDatabase, make } from '../support';
import { Blog, Post, seededBlogs } from './blog';
import { Note, Reader, seededNote } from './notes';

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

  test('keeps a foreign key whose reference a filter made null', async () => {
    const { context, notes } = await seededNote({
      configure: (model) => model.entity(Reader).filter('second', ({ id }) => id.eq(2)),
    });
    const note = await context().set(Note).asNoTracking().include('reader').single();
    const db = context();
    db.entry(note).state = 'modified';
    await db.saveChanges();
    expect([note.reader, await notes()]).toEqual([null, [[1, 1]]]);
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

test('merge finds a child by the reference that is part of its key', async () => {
  class Song {
    @Key() id = 0;
  }
  class Playlist {
    @Key() id = 0;
    @Collection(() => Track, { onDelete: 'cascade' }) tracks?: Track[];
  }
  class Track {
    @Key() @Reference(() => Playlist) playlist?: Related<Playlist>;
    @Key() @Reference(() => Song) song?: Song;
    place = 0;
    note = '';
  }
  const { context, save, bare } = await createDatabase([Playlist]);
  await save(make(Playlist, { tracks: [make(Track, { song: make(Song), note: 'kept' })] }));
  const db = context();
  await db.merge(Playlist, { id: 1, tracks: [{ song: { id: 1 }, place: 2 }] }, 'tracks.song');
  await db.saveChanges();
  expect(await bare.rows('tracks', 'place', 'note')).toEqual([[2, 'kept']]);
});

test('a body that may only link to a natural key inserts no row for it', async () => {
  class Country {
    @Key() @Column({ length: 2 }) code = '';
  }
  class Parcel {
    @Key() id = 0;
    @Reference(() => Country) country?: Country;
  }
  const { database, save, bare } = await createDatabase([Parcel]);
  await save(make(Country, { code: 'GB' }));
  const parcelTo = (code: string) =>
    new EntityTransformer(database).toEntity(Parcel, { country: { code } }, { allow: ['country'] });
  await save(parcelTo('GB'));
  await expect(save(parcelTo('XX'))).rejects.toThrow(ConstraintError);
  expect([await bare.rows('parcels', 'country_code'), await bare.count('countries')]).toEqual([[['GB']], 1]);
});

test('a link lends none of its initial values, and merge adds no child for one', async () => {
  class Region {
    @Key() @Column({ length: 2 }) code = '';
    @Column({ length: 3 }) dial = '';
    @Collection(() => Town, { principalKey: ['dial'] }) towns?: Town[];
  }
  class Town {
    @Key() @Column({ length: 9 }) name = '';
    @Reference(() => Region) region?: Related<Region>;
  }
  const { database, context, save, bare } = await createDatabase([Region]);
  await save(make(Region, { code: 'GB', dial: '44' }), make(Region, { code: 'XX' }));
  const transformer = new EntityTransformer(database);
  const town = transformer.toEntity(
    Town,
    { name: 'York', region: { code: 'GB' } },
    { allow: ['name', 'region'] },
  );
  await expect(save(town)).rejects.toThrow('takes its value from Region.dial, which has none here');

  const patch = transformer.toPatch(
    Region,
    { code: 'GB', towns: [{ name: 'Invented' }] },
    { allow: ['code', 'towns'] },
  );
  await expect(context().merge(Region, patch, 'towns')).rejects.toThrow('does not belong to this Region');
  expect(await bare.count('towns')).toBe(0);
});
