import type { EntityType } from '../model/entity-model';
import { recordUpdate } from '../tracking/baselines';
import { acceptChanges, assignStored } from '../tracking/changes/accept-changes';
import { settled } from '../tracking/changes/cell';
import type { ChangeSet } from '../tracking/changes/change-set';
import { keepLatestLinks } from '../tracking/changes/latest-links';
import type { Journal } from '../tracking/journal';
import { keyToken } from '../values/key-token';
import type { Stored } from '../values/value-type';
import type { RowWrite } from './plan/row-write';
import { fragmentLayoutsOf, sharersOf } from './rows/fragment-layout';
import { nextVersion } from './rows/fragment-rows';
import type { Written } from './write-changes';

/** How many entities a save wrote. Join rows with no class, and rows that were never loaded, are not counted. */
export interface SaveResult {
  readonly inserted: number;
  readonly updated: number;
  readonly deleted: number;
}

export const NOTHING_WRITTEN: Written = { changes: [], rows: [] };

/** Brings the objects in line with what was written. */
export function acceptSave(changeSet: ChangeSet, { changes, rows }: Written, journal: Journal): SaveResult {
  acceptChanges(changeSet, journal);
  const { model } = changeSet;
  const shares = ({ fragments }: EntityType): boolean =>
    fragments.some(({ table }) => sharersOf(model, table));
  if (changeSet.ofTypes(shares).length > 0)
    rows.forEach((row) => sharersOf(model, row.layout.table) && informSharers(changeSet, row, journal));
  keepLatestLinks(changeSet, journal);
  const counts = { inserted: 0, updated: 0, deleted: 0 };
  changes.forEach(({ action, entity, type }) => {
    if (!entity || type.owned) return;
    if (action === 'insert') counts.inserted++;
    else if (action === 'keep') counts.updated++;
    else counts.deleted++;
  });
  return counts;
}

/** Every tracked entity over a shared row learns what the others wrote to it. */
function informSharers(changeSet: ChangeSet, row: RowWrite, journal: Journal): void {
  const { model, tracker } = changeSet;
  for (const type of sharersOf(model, row.layout.table) ?? []) {
    const part = fragmentLayoutsOf(model, type).find(({ layout }) => layout === row.layout);
    const token = part && keyToken(part.key.map(({ place }) => settled(row.key[place]) as Stored));
    const entry = token === undefined ? undefined : tracker.identitiesOf(type).get(token);
    if (!part || entry?.type !== type) continue;
    if (row.action === 'delete') {
      tracker.forget(entry, journal);
      continue;
    }
    const change = changeSet.findEntry(entry);
    const snapshot = entry.snapshot.slice();
    for (const { property, index, place } of part.slots) {
      let stored = snapshot[index];
      if (row.increment.includes(place)) {
        if (!change || change.after[index] === change.before[index]) stored = nextVersion(stored);
      } else if (row.action === 'insert' || row.set.includes(place)) {
        stored = settled(row.after[place]);
      }
      if (stored === undefined || stored === snapshot[index]) continue;
      snapshot[index] = stored;
      if (!property.hidden) assignStored(entry, property, snapshot, journal);
    }
    recordUpdate(entry, snapshot, journal);
  }
}
