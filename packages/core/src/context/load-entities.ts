import type { EntityType } from '../model/entity-model';
import { loadNavigation } from '../query/load-navigation';
import { readStored } from '../query/read-stored';
import { groupBy } from '../values/collections';
import { type Entry, type IgnoredFilters, NO_FILTERS_IGNORED } from '../tracking/entry';
import { EntryStates, refuse } from '../tracking/entry-states';
import { Journal } from '../tracking/journal';
import type { Members } from '../tracking/members';
import { type StoredEntity, valuesAt } from '../tracking/snapshot';
import { tokenOf } from '../tracking/tracker';
import type { Stored } from '../values/value-type';
import type { UnitOfWork } from './unit-of-work';

export function readByKey(
  work: UnitOfWork,
  type: EntityType,
  values: readonly (readonly Stored[])[],
  ignoredFilters: IgnoredFilters = NO_FILTERS_IGNORED,
): Promise<StoredEntity[]> {
  return readStored(work, work.reader, { type, by: type.key, values, select: () => true, ignoredFilters });
}

/** Loads a path for tracked entities, with one statement a level for those of one hierarchy. */
export async function loadPath(work: UnitOfWork, entities: readonly object[], path: string): Promise<void> {
  const entries = entities.map((entity) => {
    const entry = work.tracker.entryOf(entity);
    if (entry?.state === 'stored' || entry?.state === 'deleted') return entry;
    const type = entry?.type ?? new EntryStates(work.model, work.tracker).typeOf(entity);
    return refuse(
      type,
      'untrackedEntity',
      'is not stored, as far as this context knows. Save or attach it first.',
      entity,
    );
  });
  for (const group of groupBy(entries, ({ type }) => type.root).values()) {
    const members = group.map(({ entity }) => entity);
    await loadNavigation(work, commonType(group), members, path);
  }
}

/** The lists that an entity keeps in tables of their own, unless they are loaded. */
export async function loadOwnedLists(work: UnitOfWork, entry: Entry): Promise<void> {
  for (const { position, name, index } of entry.type.navigations) {
    if (position && !entry.related?.[index]) await loadNavigation(work, entry.type, [entry.entity], name);
  }
}

/** Gives up unsaved edits of those lists. The elements stay the same objects, as a rollback needs. */
export async function reloadOwnedLists(work: UnitOfWork, owner: Entry): Promise<void> {
  // An element that has moved to another owner is not reached from this one any more.
  for (const entry of await unloadOwnedLists(work, [owner]))
    if (entry.state === 'stored') await loadOwnedLists(work, entry);
}

/** Gives the owners, and then their elements to any depth, which now have the stored values. */
async function unloadOwnedLists(work: UnitOfWork, owners: readonly Entry[]): Promise<readonly Entry[]> {
  if (owners.length === 0) return owners;
  const { tracker } = work;
  const lists = owners.flatMap((owner) =>
    owner.type.navigations.flatMap((navigation) => (navigation.position ? { owner, navigation } : [])),
  );
  const elements = lists
    .flatMap(({ owner, navigation }) => (owner.related?.[navigation.index] ?? []) as object[])
    .flatMap((element) => tracker.entryOf(element) ?? []);
  for (const [type, group] of groupBy(elements, (element) => element.type)) {
    const keys = group.map(({ snapshot }) => valuesAt(snapshot, type.key) as Stored[]);
    const rows = await readByKey(work, type, keys);
    const stored = new Map(rows.map(({ snapshot }) => [tokenOf(type, snapshot), snapshot]));
    for (const element of group) {
      const snapshot = stored.get(tokenOf(type, element.snapshot));
      element.state = 'stored';
      if (snapshot) tracker.overwrite(element, snapshot);
      else tracker.forget(element, Journal.none);
    }
  }
  for (const { owner, navigation } of lists)
    (owner.entity as Members)[navigation.name] = (owner.related ??= [])[navigation.index] = undefined;
  return owners.concat(await unloadOwnedLists(work, elements));
}

function commonType(entries: readonly Entry[]): EntityType {
  let common = entries[0].type;
  for (const { type } of entries) {
    while (common.base && common !== type && !common.concreteTypes.includes(type)) common = common.base;
  }
  return common;
}
