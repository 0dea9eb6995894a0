import type { EntityType } from '../model/entity-model';
import { loadNavigation } from '../query/load-navigation';
import { readStored } from '../query/read-stored';
import { groupBy } from '../values/collections';
import { type Entry, type IgnoredFilters, NO_FILTERS_IGNORED } from '../tracking/entry';
import { EntryStates, refuse } from '../tracking/entry-states';
import { Journal } from '../tracking/journal';
import type { Members } from '../tracking/members';
import type { StoredEntity } from '../tracking/snapshot';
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

/** The lists that an entity keeps in tables of their own. `afresh` gives up unsaved edits of them. */
export async function loadOwnedLists(work: UnitOfWork, entry: Entry, afresh: boolean): Promise<void> {
  for (const { position, name, index } of entry.type.navigations) {
    const loaded = entry.related?.[index] as object[] | undefined;
    if (!position || (loaded && !afresh)) continue;
    for (const element of loaded ?? []) {
      const known = work.tracker.entryOf(element);
      if (known) work.tracker.forget(known, Journal.none);
    }
    (entry.entity as Members)[name] = (entry.related ??= [])[index] = undefined;
    await loadNavigation(work, entry.type, [entry.entity], name);
  }
}

function commonType(entries: readonly Entry[]): EntityType {
  let common = entries[0].type;
  for (const { type } of entries) {
    while (common.base && common !== type && !common.concreteTypes.includes(type)) common = common.base;
  }
  return common;
}
