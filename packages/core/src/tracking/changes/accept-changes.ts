import type { Property, Relationship } from '../../model/entity-model';
import { recordInsert, recordRelated, recordUpdate } from '../baselines';
import { Entry, type Related } from '../entry';
import type { Journal } from '../journal';
import { fromStored, isSame, isUnset, lastOf, type Members, readPath } from '../members';
import type { Snapshot } from '../snapshot';
import type { Tracker } from '../tracker';
import { settleAll, settled } from './cell';
import type { Change } from './change';
import type { ChangeSet } from './change-set';
import { FixUp } from './fix-up';
import { applyLateState, setAsideLateStates } from './late-states';
import { profileOf, type PropertyProfile } from './type-profile';

const NO_PROPERTIES: readonly Property[] = [];

/** Makes the objects and the tracker agree with what a save wrote. */
export function acceptChanges(changeSet: ChangeSet, journal: Journal): void {
  const { tracker, changes } = changeSet;
  const lateStates = setAsideLateStates(changeSet, journal);
  const fixUp = new FixUp(changeSet);
  // Deleted entities leave first, since a new one may take over a key.
  changeSet.stored.forEach(({ entry, isGone }) => entry && isGone && tracker.forget(entry, journal));
  changes.forEach((change) => accept(change, tracker, journal));
  fixUp.apply(journal);
  for (const late of lateStates) applyLateState(late, tracker);
}

function accept(change: Change, tracker: Tracker, journal: Journal): void {
  const { type, entity, before, after, related } = change;
  if (change.action === 'discard' && change.entry) tracker.forget(change.entry, journal);
  if (!entity || change.isGone) return;
  if (!change.entry) tracker.track((change.entry = new Entry(type, entity, 'added', before)), journal);
  const { entry } = change;
  const spared = keysAssignedSince(change, entry);
  if (change.isNew) {
    acceptInsert(change, entry, journal);
    tracker.identify(entry, journal);
  } else if (after !== before) {
    acceptUpdate(change, entry, spared, journal);
  }
  for (let link = change.firstLink; link; link = link.next)
    if (link.principal === null) clearForeignKey(entry, link.relationship, spared, journal);
  if (related && !entry.related && !journal.recording) entry.related = related;
  else if (related) recordAllRelated(entry, related, journal);
  if (entry.kept) journal.assign(entry, 'kept', false);
}

/** The foreign keys that the user assigned while the save ran. They stay, as changes for the next one. */
function keysAssignedSince(
  { firstLink, values, isNew }: Change,
  { entity, snapshot }: Entry,
): readonly Property[] {
  let assigned = NO_PROPERTIES;
  for (let link = firstLink; link; link = link.next) {
    const known = isNew ? link.uncleared : snapshot;
    if (!known) continue;
    for (const property of link.relationship.foreignKey) {
      if (property.hidden) continue;
      const value = readPath(entity, property.path);
      const wasSeen = values !== undefined && value === values[property.index];
      if (!wasSeen && !isSame(property, value, settled(known[property.index])))
        assigned = [...assigned, property];
    }
  }
  return assigned;
}

/** A delete rule overrules the value that the user gave before the save. */
function clearForeignKey(
  entry: Entry,
  { clearable }: Relationship,
  spared: readonly Property[],
  journal: Journal,
): void {
  for (const property of clearable) {
    if (!property.hidden && entry.snapshot[property.index] === null && !spared.includes(property))
      assignStored(entry, property, entry.snapshot, journal);
  }
}

function recordAllRelated(entry: Entry, related: readonly Related[], journal: Journal): void {
  related.forEach((value, index) => value !== undefined && recordRelated(entry, index, value, journal));
}

function acceptInsert({ type, after }: Change, entry: Entry, journal: Journal): void {
  settleAll(after);
  const snapshot = after as Snapshot;
  for (const profile of profileOf(type).supplied) {
    const { property } = profile;
    const value = readPath(entry.entity, property.path);
    if (
      value === undefined ||
      (givesWay(profile, value) && !isSame(property, value, snapshot[property.index]))
    )
      assignStored(entry, property, snapshot, journal);
  }
  for (const { position, index } of type.navigations) if (position) recordRelated(entry, index, [], journal);
  recordInsert(entry, snapshot, journal);
}

/** Any other value is the user's own, be it one that was assigned while the save ran. */
function givesWay({ property, fixed, inForeignKey }: PropertyProfile, value: unknown): boolean {
  if (fixed !== undefined || property.generated === 'computed') return true;
  return (
    isUnset(value) && (inForeignKey || property.generated !== undefined || property.concurrency === 'version')
  );
}

/** Only what changed is taken over: the change may know values that the object never held. */
function acceptUpdate(
  { before, after, values }: Change,
  entry: Entry,
  spared: readonly Property[],
  journal: Journal,
): void {
  const snapshot = entry.snapshot.slice();
  const { supplied } = profileOf(entry.type);
  for (const property of entry.type.properties) {
    const { index } = property;
    if (after[index] === before[index] || after[index] === undefined) continue;
    snapshot[index] = settled(after[index]);
    if (property.hidden || spared.includes(property)) continue;
    const value = values ? values[index] : readPath(entry.entity, property.path);
    const ownEdit =
      !isSame(property, value, before[index]) && !supplied.some((profile) => profile.property === property);
    if (!ownEdit && !isSame(property, value, snapshot[index]))
      assignStored(entry, property, snapshot, journal);
  }
  recordUpdate(entry, snapshot, journal);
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
