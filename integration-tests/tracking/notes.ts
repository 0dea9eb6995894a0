import { Collection, Key, Reference, type Related, RowVersion } from '@keyweave/core';
import { createDatabase, make } from '../support';

export class Folder {
  @Key() id = 0;
  name = '';
  @RowVersion() version = 0;
  @Collection(() => Note, { onDelete: 'cascade' }) notes?: Note[];
}

export class Reader {
  @Key() id = 0;
}

/** It has no row version, and both its foreign keys are hidden. */
export class Note {
  @Key() id = 0;
  @Reference(() => Folder) folder?: Related<Folder>;
  @Reference(() => Reader, { nullable: true }) reader?: Reader | null;
}

/** One note, of the first of two folders and the first of two readers. */
export async function seededNote(options?: Parameters<typeof createDatabase>[1]) {
  const opened = await createDatabase([Folder], options);
  const folders = [make(Folder), make(Folder)];
  const readers = [make(Reader), make(Reader)];
  await opened.save(...folders, ...readers, make(Note, { folder: folders[0], reader: readers[0] }));
  return { ...opened, notes: () => opened.bare.rows('notes', 'folder_id', 'reader_id') };
}
