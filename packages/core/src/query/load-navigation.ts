import { type EntityType, isFiltered } from '../model/entity-model';
import { type Entry, NO_FILTERS_IGNORED } from '../tracking/entry';
import { readNavigation } from '../tracking/members';
import { NO_SNAPSHOT, valuesAt } from '../tracking/snapshot';
import type { Stored } from '../values/value-type';
import { includeOf } from './api/include-steps';
import { hopOf } from './binding/hop';
import type { QueryHost } from './query-host';
import { readStored } from './read-stored';
import { inclusionsOf, separateLoader } from './reading/includes';
import { contextFor } from './reading/plan';
import { Reading } from './reading/reading';

/** Loads an include path for tracked, stored entities of a type. */
export async function loadNavigation(
  host: QueryHost,
  type: EntityType,
  entities: readonly object[],
  path: string,
): Promise<void> {
  const { tracker, reader } = host;
  const context = contextFor(host, { ignored: NO_FILTERS_IGNORED });
  const inclusions = inclusionsOf(context, type, [includeOf(path)]);
  const loaders = inclusions.map((inclusion) => separateLoader(context, inclusion));
  const entries = [...new Set(entities)].map((entity) => tracker.entryOf(entity) as Entry);

  // One that came from `ref` or `attach` may not know its class or the foreign key to follow, or be hidden.
  const links = inclusions.flatMap(({ navigation }) => hopOf(navigation).from);
  const unread = entries.filter(
    (entry) =>
      entry.unread &&
      (isGuarded(entry) ||
        entry.type.concreteTypes.length > 1 ||
        links.some(({ index }) => entry.snapshot[index] === undefined)),
  );
  const values = unread.map(({ snapshot }) => valuesAt(snapshot, type.key) as Stored[]);
  const lookup = {
    type,
    by: type.key,
    values,
    select: (): boolean => true,
    ignoredFilters: NO_FILTERS_IGNORED,
  };
  for (const row of await readStored(host, reader, lookup)) tracker.resolve(row.type, row.snapshot);

  const reading = new Reading(reader, tracker);
  for (const entry of entries) {
    loaders.forEach((load, place) => {
      const { navigation } = inclusions[place];
      const hidden = entry.unread && isGuarded(entry) && navigation.kind !== 'principal';
      // An owned list that it holds is still to be compared with the stored one.
      if (hidden && navigation.position && readNavigation(entry.entity, navigation)) return;
      const snapshot = hidden ? NO_SNAPSHOT : entry.snapshot;
      load({ type: entry.type, snapshot, entity: entry.entity, entry }, reading, []);
    });
  }
  await reading.complete();
}

/** Whether its row has to pass the filters before anything is loaded for it. */
function isGuarded({ type, ignoredFilters }: Entry): boolean {
  return ignoredFilters === NO_FILTERS_IGNORED && isFiltered(type);
}
