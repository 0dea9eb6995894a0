import type { TableModel } from '@keyweave/core/driver';
import { readTableName } from '../definitions/read-definitions';
import { partIn } from '../diff/pair-classes';
import { schemaCalls } from '../diff/schema-calls';
import { within, type RecordedMigration } from '../operations/record';
import { sameData } from '../schema/plain-data';
import { fitLayouts, withoutRelatives } from './fit';
import { followCalls } from './follow';
import { matchJournal, wasEmpty, type JournalEntry, type SavedSnapshot } from './journal';
import type { Layout, Snapshot } from './snapshot';

function makesTableOf({ up }: RecordedMigration, layout: Layout): boolean {
  return up.some(
    (call) => call[0] === 'createTable' && partIn(layout, readTableName(call[1]))?.row === 'required',
  );
}

/**
 * The journal with a squashed file in the place of those that it replaces. Those were not taken back: the first
 * classes come from another file now, and yet the tables are just as the snapshot has them.
 */
function withSquash(
  saved: SavedSnapshot,
  migrations: readonly RecordedMigration[],
  made: TableModel,
): readonly JournalEntry[] {
  const { journal, layouts } = saved;
  const files = matchJournal(journal, migrations);
  const first = journal.find(({ added }) => added.length > 0);
  if (!first || files.get(first)?.checksum === first.checksum || files.size === journal.length)
    return journal;
  if (schemaCalls(saved, made).length > 0) return journal;
  const unchanged = [...files].flatMap(([entry, file]) => (entry.checksum === file.checksum ? file : []));
  const squashed = migrations.flatMap((migration): JournalEntry[] => {
    if (unchanged.includes(migration)) return [];
    const added = layouts.filter((layout) => makesTableOf(migration, layout)).map(({ name }) => name);
    return added.length > 0 ? [{ id: migration.id, checksum: migration.checksum, added, former: [] }] : [];
  });
  if (squashed.length === 0) return journal;
  const stays = (entry: JournalEntry): boolean =>
    files.has(entry) && !squashed.some(({ id }) => id === entry.id);
  return [...squashed, ...journal.filter(stays)];
}

/**
 * What the next migration starts from. After a merge, an edit or a deleted file, the snapshot is out of step
 * with the migrations. They are right about the tables. Its classes are taken back over the migrations that are
 * gone, and forward over those that are new to it. One that cannot be followed is forgotten: no rows are then
 * moved on its word, and every drop needs consent.
 */
export function reconcile(
  saved: SavedSnapshot,
  migrations: readonly RecordedMigration[],
  made: TableModel,
  model: Snapshot,
): SavedSnapshot {
  const entries = withSquash(saved, migrations, made);
  const files = matchJournal(entries, migrations);
  const layouts = new Map(saved.layouts.map((layout) => [layout.name, layout]));
  const modelled = new Map(model.layouts.map((layout) => [layout.name, layout]));
  /** Gives the classes that the migration changes, as they were before it. */
  const follow = ({ id, up }: RecordedMigration, names: Iterable<string>): Layout[] => {
    const earlier = [...layouts.values()];
    const lost: Layout[] = [];
    for (const layout of [...names].flatMap((name) => layouts.get(name) ?? [])) {
      const next = within(id, () => followCalls(layout, up, modelled.get(layout.name)));
      if (next) layouts.set(layout.name, next);
      else lost.push(layout);
    }
    const kept = new Set(withoutRelatives(earlier, lost));
    for (const layout of earlier) if (!kept.has(layout)) layouts.delete(layout.name);
    return earlier.filter((layout) => !sameData(layout, layouts.get(layout.name)));
  };

  // These classes are as they were before a deleted migration, so they have yet to go through the later ones.
  const rewound = new Set<string>();
  const journal: JournalEntry[] = [];
  for (const entry of entries) {
    const migration = files.get(entry);
    const former = entry.former.filter(({ name }) => !rewound.has(name));
    if (migration) {
      const changed = follow(migration, wasEmpty(entry) ? layouts.keys() : rewound);
      journal.push({
        ...entry,
        id: migration.id,
        checksum: migration.checksum,
        former: [...changed, ...former],
      });
      continue;
    }
    for (const name of entry.added) if (!rewound.has(name)) layouts.delete(name);
    for (const layout of former) layouts.set(layout.name, layout);
    for (const name of [...entry.added, ...former.map((layout) => layout.name)]) rewound.add(name);
  }
  const known = new Set(files.values());
  for (const migration of migrations.filter((each) => !known.has(each))) {
    const { id, checksum } = migration;
    const added = model.layouts
      .filter((layout) => !layouts.has(layout.name) && makesTableOf(migration, layout))
      .map(({ name }) => name);
    journal.push({ id, checksum, added, former: follow(migration, layouts.keys()) });
  }
  return { ...made, layouts: fitLayouts([...layouts.values()], made), journal };
}
