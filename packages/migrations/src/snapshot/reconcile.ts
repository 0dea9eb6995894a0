import { tableKey, type TableModel } from '@keyweave/core/driver';
import { changesAnything, compareTables } from '../schema/compare';
import { findTable } from '../schema/tables';
import type { Snapshot } from './snapshot';

/**
 * What the next migration starts from. After a merge, an edit or a deleted file, the snapshot may disagree
 * with what the migrations make. They are right about the tables, and the snapshot's classes in those tables
 * are forgotten: no rows are then moved on their word, and every drop needs consent.
 */
export function reconcile(snapshot: Snapshot | undefined, made: TableModel): Snapshot {
  const doubtful = new Set(
    snapshot?.tables
      .filter((table) => {
        const actual = findTable(made.tables, table);
        if (!actual) return true;
        const change = compareTables(table, actual);
        // Constraints have no bearing on where a class keeps its values.
        return changesAnything({ ...change, dropped: [], added: [], renamed: [] });
      })
      .map(tableKey),
  );
  let layouts = snapshot?.layouts ?? [];
  for (;;) {
    // A class is told from its relatives by their tables, so it cannot be remembered without them.
    const forgotten = layouts.filter(({ parts }) => parts.some(({ table }) => doubtful.has(tableKey(table))));
    if (forgotten.length === 0) return { ...made, layouts };
    for (const { table } of forgotten.flatMap(({ parts }) => parts)) doubtful.add(tableKey(table));
    layouts = layouts.filter((layout) => !forgotten.includes(layout));
  }
}
