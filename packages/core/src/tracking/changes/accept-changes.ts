import type { Property } from '../../model/entity-model';
import { Entry } from '../entry';
import type { Journal } from '../journal';
import { fromStored, isSame, lastOf, type Members, readPath } from '../members';
import type { Snapshot } from '../snapshot';
import { settled } from './cell';
import type { Change } from './change';
import type { ChangeSet } from './change-set';
import { FixUp, remember } from './fix-up';
import { profileOf } from './type-profile';

/** Makes the objects and the tracker agree with what a save wrote. */
export function acceptChanges(changeSet: ChangeSet, journal: Journal): void {
  const { tracker, changes } = changeSet;
  const fixUp = new FixUp(changeSet);
  // Deleted entities leave first, since a new one may take over a key.
  for (const { entry, isGone } of changes) if (entry && isGone) tracker.forget(entry, journal);

  for (const change of changes) {
    if (!change.entity || change.isGone) continue;
    const entry = change.entry ?? new Entry(change.type, change.entity, 'added', change.before);
    if (!change.entry) tracker.track(entry, journal);
    if (change.isNew) {
      acceptInsert(change, entry, journal);
      tracker.identify(entry, journal);
    } else if (change.after !== change.before) {
      acceptUpdate(change, entry, journal);
    }
    change.related?.forEach((value, index) => remember(entry, index, value, journal));
    if (entry.kept) journal.assign(entry, 'kept', false);
  }
  fixUp.apply(journal);
}

function acceptInsert(change: Change, entry: Entry, journal: Journal): void {
  const { type, after, values } = change;
  for (let index = 0; index < after.length; index++) after[index] = settled(after[index]);
  const snapshot = after as Snapshot;
  for (const property of profileOf(type).supplied) {
    const stored = snapshot[property.index];
    const value = values?.[property.index];
    if (value === undefined || !isSame(property, value, stored))
      assignStored(entry, property, snapshot, journal);
  }
  for (const { position, index } of type.navigations) if (position) remember(entry, index, [], journal);
  journal.assign(entry, 'snapshot', snapshot);
  journal.assign(entry, 'state', 'stored');
}

/** Only what changed is taken over: the change may know values that the object never held. */
function acceptUpdate({ before, after, values }: Change, entry: Entry, journal: Journal): void {
  const snapshot = entry.snapshot.slice();
  for (const property of entry.type.properties) {
    const { index } = property;
    if (after[index] === before[index] || after[index] === undefined) continue;
    snapshot[index] = settled(after[index]);
    if (property.hidden) continue;
    const value = values ? values[index] : readPath(entry.entity, property.path);
    const ownEdit =
      !isSame(property, value, before[index]) && !profileOf(entry.type).supplied.includes(property);
    if (!ownEdit && !isSame(property, value, snapshot[index]))
      assignStored(entry, property, snapshot, journal);
  }
  journal.assign(entry, 'snapshot', snapshot);
}

export function assignStored(
  { entity }: Entry,
  property: Property,
  snapshot: Snapshot,
  journal: Journal,
): void {
  const holder = property.owner ? readPath(entity, property.owner.path) : entity;
  if (holder)
    journal.assign(holder as Members, lastOf(property.path), fromStored(property, snapshot[property.index]));
}
