import { isCollection, type Navigation, type Relationship } from '../model/entity-model';
import { keyToken } from '../values/key-token';
import type { Entry } from './entry';
import { holdersOn, setHeld, setStoredHeld } from './holders';
import { type Members, readNavigation } from './members';
import { type Snapshot, valuesAt } from './snapshot';
import type { Tracker } from './tracker';

/** After a reload: the loaded navigations of tracked principals hold the entity as its row says. */
export function regroup(tracker: Tracker, entry: Entry, earlier: Snapshot): void {
  for (const relationship of entry.type.foreignKeys) {
    if (!relationship.toDependent) continue;
    const previous = principalAt(tracker, relationship, earlier) ?? looseHolder(tracker, relationship, entry);
    const moved = relationship.foreignKey.some(({ index }) => entry.snapshot[index] !== earlier[index]);
    const present = moved ? principalAt(tracker, relationship, entry.snapshot) : previous;
    const { entity } = entry;
    const navigationsOf = (holder: Entry | undefined): Navigation[] =>
      holder ? holdersOn(holder, relationship, entry) : [];
    const left = navigationsOf(previous).filter((navigation) => hasLeft(previous!, navigation, entity));
    // Taking its place back would leave the entity that has it now without a principal.
    if (!moved && left.some((navigation) => isReplaced(previous!, navigation))) continue;

    // Only one that has left its place is looked for in every other.
    if (!moved && left.length === 0) continue;
    const { principal } = relationship;
    for (const holder of left.length > 0 ? tracker.entries() : tracker.identitiesOf(principal).values()) {
      if (holder === present || holder.type.root !== principal.root) continue;
      for (const navigation of navigationsOf(holder)) release(holder, navigation, entity);
    }
    for (const navigation of navigationsOf(present)) hold(present!, navigation, entity);
  }
}

function principalAt(tracker: Tracker, relationship: Relationship, snapshot: Snapshot): Entry | undefined {
  const { principal, principalKey, foreignKey } = relationship;
  const key = valuesAt(snapshot, foreignKey);
  if (!key) return undefined;
  const identities = tracker.identitiesOf(principal);
  if (principalKey === principal.key) return identities.get(keyToken(key));
  for (const holder of identities.values()) {
    const matches = principalKey.every(({ index }, part) => holder.snapshot[index] === key[part]);
    if (matches && holder.type.referencedBy.includes(relationship)) return holder;
  }
  return undefined;
}

/** A lenient collation may have matched text keys that differ here. */
function looseHolder(tracker: Tracker, relationship: Relationship, dependent: Entry): Entry | undefined {
  const { principal, foreignKey, toDependent } = relationship;
  if (!toDependent || !foreignKey.some(({ index }) => typeof dependent.snapshot[index] === 'string'))
    return undefined;
  for (const holder of tracker.identitiesOf(principal).values()) {
    if (holds(holder.related?.[toDependent.index], dependent.entity)) return holder;
  }
  return undefined;
}

function holds(value: unknown, member: object): boolean {
  return Array.isArray(value) ? value.includes(member) : value === member;
}

function hasLeft({ entity, related }: Entry, navigation: Navigation, member: object): boolean {
  const value = readNavigation(entity, navigation);
  return value !== undefined && !holds(value, member) && holds(related?.[navigation.index], member);
}

/** Whether the user has put another entity in a one-to-one. */
function isReplaced({ entity, related }: Entry, navigation: Navigation): boolean {
  const value = readNavigation(entity, navigation);
  return !isCollection(navigation) && Boolean(value) && value !== related?.[navigation.index];
}

function release(holder: Entry, navigation: Navigation, member: object): void {
  setStoredHeld(holder, navigation, member, false);
  if (isCollection(navigation)) setHeld(holder.entity, navigation, member, false);
  else if (readNavigation(holder.entity, navigation) === member)
    (holder.entity as Members)[navigation.name] = holder.related?.[navigation.index];
}

function hold(holder: Entry, navigation: Navigation, member: object): void {
  const { entity, related } = holder;
  if (isCollection(navigation)) {
    setHeld(entity, navigation, member, true);
    setStoredHeld(holder, navigation, member, true);
  } else if (related?.[navigation.index] !== undefined) {
    if (readNavigation(entity, navigation) === member || !isReplaced(holder, navigation))
      (entity as Members)[navigation.name] = related[navigation.index] = member;
  }
}
