import { openingWith } from '../errors/articles';
import { ConcurrencyError } from '../errors/errors';
import type { EntityType, Property } from '../model/entity-model';
import { keyToken, type KeyToken } from '../values/key-token';
import type { Stored } from '../values/value-type';
import { Entry, type IgnoredFilters, NO_FILTERS_IGNORED } from './entry';
import type { Journal } from './journal';
import { assignProperties, isSame, type Members, readPath } from './members';
import { mapperOf } from './object-mapper';
import { NO_SNAPSHOT, type Snapshot } from './snapshot';

export function tokenOf({ key }: EntityType, snapshot: Snapshot): KeyToken {
  return key.length === 1
    ? (snapshot[key[0].index] as Stored)
    : keyToken(key.map(({ index }) => snapshot[index] as Stored));
}

/** A context's entries, by object and, once stored, by key. */
export class Tracker {
  /** The change set that last numbered the entries. It goes by a token, so that it can be collected. */
  numberedFor: symbol | undefined = undefined;
  /** While a save writes: the entities that the user has added, removed, attached or detached since it began. */
  restated: Set<object> | undefined = undefined;
  private readonly identities = new Map<EntityType, Map<KeyToken, Entry>>();
  private readonly byObject = new Map<object, Entry>();
  /** Most loaded entities are never looked up by object, so they are indexed only on demand. */
  private unindexed: Entry[] = [];
  /** Likewise, most inserted ones are never looked up by key. */
  private readonly unidentified: Entry[] = [];
  /** The hierarchy of all the unidentified entries, for as long as they have come with rising numbers as keys. */
  private rising: EntityType | undefined = undefined;
  private highestKey = 0;
  /** The entries that a rollback brought back for an object that the user had given again. */
  private readded: WeakSet<Entry> | undefined = undefined;

  entries(): Entry[] {
    return Array.from(this.byObject.values()).concat(this.unindexed);
  }

  entryOf(entity: object): Entry | undefined {
    if (this.unindexed.length > 0) {
      for (const entry of this.unindexed) this.byObject.set(entry.entity, entry);
      this.unindexed = [];
    }
    return this.byObject.get(entity);
  }

  /** Tracks an object that `entryOf` has just failed to find. */
  add(entry: Entry): void {
    this.byObject.set(entry.entity, entry);
  }

  /** The stored entries of a whole hierarchy. */
  identitiesOf({ root }: EntityType): Map<KeyToken, Entry> {
    if (this.unidentified.length > 0) {
      for (const entry of this.unidentified.splice(0))
        this.identitiesOf(entry.type).set(tokenOf(entry.type, entry.snapshot), entry);
    }
    let identities = this.identities.get(root);
    if (!identities) this.identities.set(root, (identities = new Map<KeyToken, Entry>()));
    return identities;
  }

  track(entry: Entry, journal: Journal): void {
    this.unindexed.push(entry);
    if (journal.recording) this.untrackOnUndo(entry, journal);
  }

  /** Files a stored entry under the key in its snapshot. */
  identify(entry: Entry, journal: Journal): void {
    this.unidentified.push(entry);
    this.rising = undefined;
    if (journal.recording) this.unidentifyOnUndo(entry, journal);
  }

  /** One that the user has added or removed since stays known, whatever the navigations hold. */
  private untrackOnUndo(entry: Entry, journal: Journal): void {
    journal.onUndo(() => {
      if (entry.state === 'discarded' || this.readded?.has(entry)) return;
      if (this.entryOf(entry.entity) === entry) this.byObject.delete(entry.entity);
    });
  }

  private unidentifyOnUndo({ type, snapshot }: Entry, journal: Journal): void {
    journal.onUndo(() => this.identitiesOf(type).delete(tokenOf(type, snapshot)));
  }

  forget(entry: Entry, journal: Journal): void {
    const identities = this.identitiesOf(entry.type);
    const token = tokenOf(entry.type, entry.snapshot);
    if (identities.get(token) === entry) {
      identities.delete(token);
      journal.onUndo(() => this.identitiesOf(entry.type).set(token, entry));
    }
    if (this.entryOf(entry.entity) === entry) {
      this.byObject.delete(entry.entity);
      journal.onUndo(() => this.reinstate(entry));
    }
    journal.assign(entry, 'state', 'detached');
  }

  /** If the user has added or removed the object since it was forgotten, that says whether it is to exist. */
  private reinstate(entry: Entry): void {
    const later = this.entryOf(entry.entity);
    this.byObject.set(entry.entity, entry);
    if (!later) return;
    const isNew = entry.snapshot === NO_SNAPSHOT;
    if (later.state === 'added' || later.state === 'stored') entry.state = isNew ? 'added' : 'stored';
    else entry.state = isNew ? 'discarded' : 'deleted';
    later.state = 'detached';
    (this.readded ??= new WeakSet()).add(entry);
  }

  /**
   * The entry for a row that a query read, which takes over the snapshot. An entity that is already
   * tracked keeps its values. Not for a type with no key.
   */
  resolve(type: EntityType, snapshot: Snapshot, ignoredFilters: IgnoredFilters = NO_FILTERS_IGNORED): Entry {
    const token = tokenOf(type, snapshot);
    const identities = this.risesTo(type, token) ? undefined : this.identitiesOf(type);
    let entry = identities?.get(token);
    if (!entry) {
      entry = new Entry(type, mapperOf(type).materialize(snapshot), 'stored', snapshot);
      if (identities) identities.set(token, entry);
      else this.unidentified.push(entry);
      this.unindexed.push(entry);
    } else if (entry.unread) {
      complete(entry, type, snapshot);
    }
    if (ignoredFilters !== NO_FILTERS_IGNORED)
      entry.ignoredFilters = union(entry.ignoredFilters, ignoredFilters);
    return entry;
  }

  /** A key above all that were read before is new, so a plain read of a table needs no identity map. */
  private risesTo({ root }: EntityType, token: KeyToken): boolean {
    if (this.identities.size > 0 || typeof token !== 'number') return false;
    if (this.unidentified.length > 0 && (root !== this.rising || !(token > this.highestKey))) return false;
    this.rising = root;
    this.highestKey = token;
    return true;
  }

  /** For a locking read: takes the row's current values, unless that would lose an unsaved change. */
  refresh(entry: Entry, snapshot: Snapshot): void {
    const { type, entity } = entry;
    if (entry.snapshot === snapshot || type.properties.every((p) => agree(p, entry.snapshot, snapshot)))
      return;
    const repointed = type.navigations.some(
      ({ kind, name, index }) =>
        kind === 'principal' &&
        ![undefined, entry.related?.[index]].includes((entity as Members)[name] as object),
    );
    if (repointed || mapperOf(type).differs(entity, entry.snapshot)) {
      throw new ConcurrencyError(
        `${openingWith(type.name)} has unsaved changes, and its row has changed since it was read. ` +
          'Lock it before changing it, or call entry(entity).reload() to give up the changes.',
        [entity],
      );
    }
    this.overwrite(entry, snapshot);
  }

  /** Takes the row's values whatever the object holds. A reference whose foreign key moved is unloaded. */
  overwrite(entry: Entry, snapshot: Snapshot): void {
    const { type, entity } = entry;
    for (const { kind, name, index, relationship } of type.navigations) {
      if (kind !== 'principal') continue;
      const moved = !relationship.foreignKey.every((property) => agree(property, entry.snapshot, snapshot));
      if (moved && entry.related) entry.related[index] = undefined;
      const original = entry.related?.[index];
      if ((entity as Members)[name] !== original) (entity as Members)[name] = original;
    }
    assignProperties(type, entity, snapshot, () => true);
    entry.snapshot = snapshot;
  }
}

/** Fills in what `ref` or `attach` left unknown, the class included. */
function complete(entry: Entry, type: EntityType, snapshot: Snapshot): void {
  const { entity, snapshot: known } = entry;
  if (type !== entry.type && type.entityClass)
    Object.setPrototypeOf(entity, type.entityClass.prototype as object);
  const unassigned = new Set(
    type.properties.filter(
      ({ index, path }) => known[index] === undefined && readPath(entity, path) === undefined,
    ),
  );
  assignProperties(type, entity, snapshot, (property) => unassigned.has(property));
  entry.snapshot = snapshot.map((stored, index) => (known[index] === undefined ? stored : known[index]));
  entry.type = type;
  entry.unread = false;
}

/** JSON that a database has reformatted still agrees. */
function agree(property: Property, left: Snapshot, right: Snapshot): boolean {
  const [first, second] = [left[property.index], right[property.index]];
  if (first === second) return true;
  const { kind, array } = property.codec.type;
  if (first === undefined || first === null || !(array || kind === 'json')) return false;
  return isSame(property, property.codec.read(first), second);
}

function union(left: IgnoredFilters, right: IgnoredFilters): IgnoredFilters {
  if (left === 'all' || right === 'all') return 'all';
  return left.size === 0 || left === right ? right : new Set([...left, ...right]);
}
