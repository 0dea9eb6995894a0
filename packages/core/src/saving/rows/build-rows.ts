import type { Model } from '../../model/entity-model';
import { PendingValue, tokenAt } from '../../tracking/changes/cell';
import type { Change } from '../../tracking/changes/change';
import { groupBy } from '../../values/collections';
import type { RowWrite } from '../plan/row-write';
import { fragmentLayoutsOf } from './fragment-layout';
import { advanceVersion, deleteRow, insertRow, updateRow } from './fragment-rows';
import { type Guest, SharedRows } from './shared-rows';

/** One write for each row of the changes, which are all to be written. */
export function buildRows(model: Model, changes: readonly Change[]): RowWrite[] {
  const rows: RowWrite[] = [];
  const guests: Guest[] = [];
  changes.forEach((change) => {
    const { action } = change;
    const parts = fragmentLayoutsOf(model, change.type);
    if (action === 'keep') advanceVersion(change, parts);
    const build = action === 'insert' ? insertRow : action === 'keep' ? updateRow : deleteRow;
    for (const part of parts) {
      const row = part.fragment.row === 'guest' ? void guests.push({ change, part }) : build(change, part);
      if (row) rows.push(row);
    }
  });
  if (guests.length > 0) new SharedRows(model, rows).admit(guests);
  return replaceInPlace(rows);
}

/**
 * A row that gives way to a new one with the same key is updated where other rows may reference it: no
 * order of a delete and an insert would keep those references whole.
 */
function replaceInPlace(rows: RowWrite[]): RowWrite[] {
  const candidates = rows.filter(
    ({ action, layout }) => action === 'delete' && layout.referencedBy.length > 0,
  );
  if (candidates.length === 0 || !rows.some(({ action }) => action === 'insert')) return rows;
  const leaving = new Map(
    [...groupBy(candidates, (row) => row.layout)].map(([layout, members]) => [
      layout,
      new Map(members.map((row) => [tokenAt(row.before, layout.key), row])),
    ]),
  );
  const replaced = new Set<RowWrite>();
  for (const row of rows) {
    const { layout, after } = row;
    const old = row.action === 'insert' ? leaving.get(layout)?.get(tokenAt(after, layout.key)) : undefined;
    if (!old || row.pendingIdentity) continue;
    replaced.add(old);
    const { table } = layout;
    row.action = 'update';
    row.before = old.before;
    row.tokens = old.tokens;
    row.mayBeMissing = old.mayBeMissing;
    row.set = [...table.columns.keys()].filter(
      (place) => !layout.key.includes(place) && table.columns[place].computedSql === undefined,
    );
    row.repointed = layout.key;
    for (const place of row.set) {
      const column = table.columns[place];
      if (after[place] !== undefined) continue;
      after[place] =
        column.defaultSql === undefined ? (column.default ?? null) : new PendingValue(table, column);
    }
  }
  return rows.filter((row) => !replaced.has(row));
}
