import { checksumOf, type RecordedMigration } from '../operations/record';
import { sameData } from '../schema/plain-data';
import { fitLayouts } from './fit';
import type { Layout, Snapshot } from './snapshot';

/** A migration that the snapshot reflects, with what it takes to do without it if its file is deleted. */
export interface JournalEntry {
  readonly id: string;
  /** By which it is known under another id. */
  readonly checksum: string;
  /** The classes that were unknown before it. */
  readonly added: readonly string[];
  /** Classes as they were before it, unless the earlier tables are enough to tell. */
  readonly former: readonly Layout[];
}

/** What the snapshot's file holds. */
export interface SavedSnapshot extends Snapshot {
  /** In the order in which the snapshot came to know them. */
  readonly journal: readonly JournalEntry[];
}

export const NO_SNAPSHOT: SavedSnapshot = { tables: [], sequences: [], layouts: [], journal: [] };

export function journalEntry(
  { id, checksum }: Pick<RecordedMigration, 'id' | 'checksum'>,
  before: Snapshot,
  after: Snapshot,
): JournalEntry {
  const isOld = ({ name }: Layout): boolean => before.layouts.some((each) => each.name === name);
  const told = new Map(fitLayouts(after.layouts.filter(isOld), before).map((each) => [each.name, each]));
  return {
    id,
    checksum,
    added: after.layouts.filter((layout) => !isOld(layout)).map(({ name }) => name),
    former: before.layouts.filter((layout) => !sameData(layout, told.get(layout.name))),
  };
}

/** The file of each entry that still has one. An edited file is trusted to do what it was written for. */
export function matchJournal(
  journal: readonly JournalEntry[],
  migrations: readonly RecordedMigration[],
): Map<JournalEntry, RecordedMigration> {
  const unmatched = new Set(migrations);
  const matches = new Map<JournalEntry, RecordedMigration>();
  for (const field of ['id', 'checksum'] as const) {
    for (const entry of journal.filter((each) => !matches.has(each))) {
      const migration = [...unmatched].find((each) => each[field] === entry[field]);
      if (migration && unmatched.delete(migration)) matches.set(entry, migration);
    }
  }
  return matches;
}

/** Whether the migration had no steps when the snapshot saw it, so that all it has now are news. */
export function wasEmpty({ checksum }: JournalEntry): boolean {
  return checksum === checksumOf([]);
}
