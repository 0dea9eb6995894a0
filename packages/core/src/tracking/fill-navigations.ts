// How what a query has read enters a tracked entity's navigations, without losing the user's unsaved edits.
import type { Navigation, Property } from '../model/entity-model';
import { isAsAttached } from './attached-lists';
import { type Entry, noneRelated } from './entry';
import { replaceMembers } from './journal';
import type { Members } from './members';
import { withValue } from './snapshot';
import type { Tracker } from './tracker';

export function fillReference(entry: Entry, { name, index }: Navigation, target: object | null): void {
  const members = entry.entity as Members;
  const related = (entry.related ??= noneRelated(entry.type));
  if (members[name] === undefined || members[name] === related[index]) members[name] = target;
  related[index] = target;
}

/** Takes over the array. */
export function fillCollection(
  tracker: Tracker,
  entry: Entry,
  navigation: Navigation,
  loaded: object[],
): void {
  const { name, index, position } = navigation;
  const members = entry.entity as Members;
  const related = (entry.related ??= noneRelated(entry.type));
  const current = members[name];
  if (!Array.isArray(current)) {
    members[name] = loaded;
    related[index] = loaded.slice();
  } else if (position && related[index] === undefined) {
    // An owned list is a value, so one that was assigned or edited before it was read replaces the stored one.
    if (isAsAttached(entry, navigation)) replaceMembers(current, loaded);
    related[index] = loaded;
  } else {
    const original = (related[index] ?? []) as readonly object[];
    if (position) forgetMovedPlaces(tracker, position, original, loaded);
    related[index] = refill(current as object[], original, loaded, position !== undefined);
  }
}

/** Tracked elements keep their snapshots, so a place that another writer has changed is no longer known. */
function forgetMovedPlaces(
  tracker: Tracker,
  { index }: Property,
  original: readonly object[],
  loaded: readonly object[],
): void {
  loaded.forEach((element, place) => {
    const entry = original[place] === element ? undefined : tracker.entryOf(element);
    if (entry && entry.snapshot[index] !== place)
      entry.snapshot = withValue(entry.snapshot, index, undefined);
  });
}

/** Edits the current members, and gives those that the database has or that the user has taken out. */
function refill(
  current: object[],
  original: readonly object[],
  loaded: object[],
  ordered: boolean,
): object[] {
  const [held, present] = [new Set(original), new Set(current)];
  const added = current.filter((member) => !held.has(member));
  const removed = new Set(original.filter((member) => !present.has(member)));
  const staying = new Set([...loaded.filter((member) => !removed.has(member)), ...added]);
  const rearranged = ordered && original.some((member, place) => current[place] !== member);
  const first = rearranged ? current.filter((member) => staying.has(member)) : [];
  replaceMembers(current, [...new Set([...first, ...staying])]);
  return [...new Set([...loaded, ...removed])];
}
