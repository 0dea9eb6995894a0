import type { EntityType } from '../../model/entity-model';
import type { QueryScope } from '../../query/query-host';
import { readStored } from '../../query/read-stored';
import type { StoredLookup } from '../../query/stored-lookup';
import type { Session } from '../../sql/driver';
import type { Change } from '../../tracking/changes/change';
import type { ChangeSet } from '../../tracking/changes/change-set';
import { groupBy } from '../../values/collections';
import { type IgnoredFilters, NO_FILTERS_IGNORED } from '../../tracking/entry';
import { type StoredEntity, valuesAt } from '../../tracking/snapshot';
import { tokenOf } from '../../tracking/tracker';
import type { Stored } from '../../values/value-type';
import { staleError } from '../execution/stale-rows';

/** Reads the entities known only by key whose write depends on more: their class, or an alternate key. */
export async function completeUnread(
  scope: QueryScope,
  session: Session,
  changeSet: ChangeSet,
): Promise<boolean> {
  const unread = changeSet.stored.filter(needsReading);
  for (const [type, changes] of groupBy(unread, (change) => change.type)) {
    const rows = await rowsOf(scope, session, type, changes, {
      ignoredFilters: 'all',
      lock: 'update',
      select: () => true,
    });
    changes.forEach((change, index) => {
      learnFromRow(changeSet, change, rows[index]);
      change.completed = true;
    });
  }
  return unread.length > 0;
}

/** Gives a change the class and the values that its entry does not know, as far as they were read. */
export function learnFromRow(changeSet: ChangeSet, change: Change, { type, snapshot }: StoredEntity): void {
  // Tokens stay unknown: whoever wrote without reading did not ask for a check.
  const known = type.properties.map(({ concurrency, index }) => (concurrency ? undefined : snapshot[index]));
  const { before, after } = change;
  changeSet.retype(change, type);
  // What was assigned is written whatever the row holds, so its old value stays unknown.
  const fill = <T>(cell: T, place: number): T | Stored | undefined =>
    before[place] === undefined && after[place] === undefined ? known[place] : cell;
  change.before = known.map((_, place) => fill(before[place], place));
  change.after = known.map((_, place) => fill(after[place], place));
}

/** Not where the class may be a subclass, or where the row of an absent entity would be found all the same. */
function keyTellsRows({ root, fragments: [main] }: EntityType): boolean {
  return root.concreteTypes.length === 1 && main !== undefined && !main.presence;
}

function needsReading(change: Change): boolean {
  const { type, action, entry, before } = change;
  if (change.completed || (action !== 'delete' && !change.isUpdate)) return false;
  if (entry?.unread && !keyTellsRows(type)) return true;
  if (action === 'delete') {
    return type.referencedBy.some(({ principalKey }) =>
      principalKey.some(({ index }) => before[index] === undefined),
    );
  }
  // A JSON column that several properties share is written whole.
  return type.fragments.some(({ mappings }) =>
    mappings.some(
      ({ jsonKey, property }) => jsonKey !== undefined && before[property.index] === undefined && entry,
    ),
  );
}

/** Refuses to write a row that the context's filters hide, however the context came by it. */
export async function guardByFilters(
  scope: QueryScope,
  session: Session,
  changeSet: ChangeSet,
): Promise<void> {
  const written = changeSet.stored.filter((change) => {
    const { type, entry } = change;
    if (!entry || (change.followsDelete && !entry.unread) || !mayBeHidden(change, [type.partialOf ?? type]))
      return false;
    return change.action === 'delete' || change.isUpdate || changeSet.relinked.has(change);
  });
  await requireVisible(scope, session, written, 'update');

  // A link belongs to both its ends. Locking the far one would make all who link to it wait for each other.
  const farEnds = new Set([...changeSet.relinked.values()].flatMap((members) => [...members.keys()]));
  const unseen = [...farEnds].filter((end) => {
    const { type, entry, isNew } = end;
    return (
      !isNew && (entry?.unread ?? true) && mayBeHidden(end, [type.partialOf ?? type, ...type.concreteTypes])
    );
  });
  await requireVisible(scope, session, unseen, undefined);
}

function mayBeHidden(change: Change, types: readonly EntityType[]): boolean {
  const ignored = ignoredBy(change);
  return ignored !== 'all' && types.some(({ filters }) => filters.some(({ name }) => !ignored.has(name)));
}

async function requireVisible(
  scope: QueryScope,
  session: Session,
  changes: readonly Change[],
  lock: 'update' | undefined,
): Promise<void> {
  const namesOf = (change: Change): string => JSON.stringify([...ignoredBy(change)].sort());
  for (const [type, ofType] of groupBy(changes, (change) => change.type)) {
    for (const alike of groupBy(ofType, namesOf).values())
      await rowsOf(scope, session, type, alike, {
        ignoredFilters: ignoredBy(alike[0]),
        lock,
        select: () => false,
      });
  }
}

function ignoredBy({ entry }: Change): IgnoredFilters {
  return entry?.ignoredFilters ?? NO_FILTERS_IGNORED;
}

/** The stored row of each change, in order. A missing one fails the save. */
async function rowsOf(
  scope: QueryScope,
  session: Session,
  type: EntityType,
  changes: readonly Change[],
  how: Pick<StoredLookup, 'ignoredFilters' | 'lock' | 'select'>,
): Promise<StoredEntity[]> {
  const values = changes.map(({ before }) => valuesAt(before, type.key) as Stored[]);
  const lookup = { type, by: type.key, values, ...how };
  const rows = new Map(
    (await readStored(scope, session, lookup)).map((row) => [tokenOf(type, row.snapshot), row]),
  );
  const missing = changes.filter(({ before }) => !rows.has(tokenOf(type, before)));
  if (missing.length > 0) throw staleError(missing);
  return changes.map(({ before }) => rows.get(tokenOf(type, before)) as StoredEntity);
}
