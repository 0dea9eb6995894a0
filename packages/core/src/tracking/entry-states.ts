import { ValidationError } from '../errors/errors';
import { type EntityType, isFiltered, type Model } from '../model/entity-model';
import type { Stored } from '../values/value-type';
import { forgetAttachedLists, noteAttachedLists } from './attached-lists';
import { snapshotOf } from './changes/capture';
import { problemWith } from './changes/change';
import { profileOf } from './changes/type-profile';
import { classOf, hasGeneratedKey, typeWithin, unknownClass } from './entity-class';
import { Entry } from './entry';
import { Journal } from './journal';
import { isUnset, type Members, readNavigation, readPath } from './members';
import { mapperOf } from './object-mapper';
import { NO_SNAPSHOT, type Snapshot, valuesAt } from './snapshot';
import { tokenOf, type Tracker } from './tracker';

/** Moves entities between states when the user says so. */
export class EntryStates {
  constructor(
    private readonly model: Model,
    private readonly tracker: Tracker,
  ) {}

  typeOf(entity: object, setName?: string): EntityType {
    const entityClass = typeof entity === 'object' && entity !== null ? classOf(entity) : undefined;
    const type =
      entityClass &&
      (this.model.findType(entityClass, setName) ??
        this.model.findType(this.model.mappedClassOf(entityClass), setName));
    if (!type) throw new ValidationError([unknownClass(entity, setName)]);
    if (type.fragments.length === 0)
      refuse(type, 'abstractEntity', 'is abstract. Use one of its subclasses.', entity);
    return type;
  }

  add(entity: object, setName?: string): void {
    const entry = this.entryToRestate(entity);
    if (entry?.state === 'deleted') entry.state = 'stored';
    else if (entry?.state === 'discarded') entry.state = 'added';
    else if (!entry || entry.unread) {
      if (entry) this.tracker.forget(entry, Journal.none);
      this.tracker.add(new Entry(entry?.type ?? this.typeOf(entity, setName), entity, 'added', NO_SNAPSHOT));
    }
  }

  /** An untracked object stands for its row, or for the tracked entity with its key. */
  remove(entity: object, setName?: string): void {
    let entry = this.entryToRestate(entity);
    if (!entry) {
      const type = this.typeOf(entity, setName);
      const snapshot = this.storedSnapshot(type, entity);
      entry = snapshot && (this.holderOf(type, snapshot) ?? this.trackStored(type, entity, snapshot));
      if (!entry) this.tracker.add((entry = new Entry(type, entity, 'added', NO_SNAPSHOT)));
    }
    entry.kept = false;
    entry.state = entry.state === 'added' || entry.state === 'discarded' ? 'discarded' : 'deleted';
  }

  detach(entity: object): void {
    const entry = this.entryToRestate(entity);
    if (!entry) return;
    this.tracker.forget(entry, Journal.none);
    for (const { position, index } of entry.type.navigations) {
      if (position) for (const element of (entry.related?.[index] ?? []) as object[]) this.detach(element);
    }
  }

  /** Takes an object, and the stored objects that it reaches, as being what their rows hold. */
  attach(entity: object, setName?: string): Entry {
    const known = this.entryToRestate(entity);
    if (known?.state === 'deleted') known.state = 'stored';
    if (known?.state === 'stored') return known;
    const type = known?.type ?? this.typeOf(entity, setName);
    const snapshot = this.storedSnapshot(type, entity);
    if (!snapshot)
      refuse(type, 'missingKey', 'has no key, so it cannot be attached. Set its key, or add it.', entity);
    if (this.holderOf(type, snapshot)) {
      const message = 'with that key is already tracked. Change the tracked one, or use db.merge.';
      refuse(type, 'duplicateKey', message, entity);
    }
    if (known) this.tracker.forget(known, Journal.none);
    const attached = [this.trackStored(type, entity, snapshot)];
    for (const entry of attached) this.attachRelated(entry, attached);
    return attached[0];
  }

  /** The tracked entity with this key, or a new object that holds the key and nothing else. */
  ref(type: EntityType, key: readonly Stored[]): object {
    const snapshot: Snapshot = type.properties.map(() => undefined);
    type.key.forEach(({ index }, part) => (snapshot[index] = key[part]));
    const entry =
      this.holderOf(type, snapshot) ?? this.trackStored(type, mapperOf(type).materialize(snapshot), snapshot);
    return entry.entity;
  }

  /** Forgets the stored values, so that the next save writes every one that the object holds. */
  markModified(entry: Entry): void {
    entry.snapshot = profileOf(entry.type).properties.map(({ property, identifying }) => {
      const written = !identifying && !property.hidden && !property.concurrency && !property.generated;
      return written ? undefined : entry.snapshot[property.index];
    });
    forgetAttachedLists(entry);
    this.forgetReferences(entry);
  }

  private forgetReferences(entry: Entry): void {
    const { properties } = profileOf(entry.type);
    for (const navigation of entry.type.navigations) {
      const { kind, index, relationship } = navigation;
      const value = readNavigation(entry.entity, navigation);
      if (kind !== 'principal' || !entry.related) continue;
      const { foreignKey, clearable, principal } = relationship;
      const hidden = foreignKey.filter((part) => part.hidden && !properties[part.index].identifying);
      // Null may be a mere initial value beside a visible foreign key, or stand for a row that a filter hides.
      const clears =
        value === null && !isFiltered(principal) && clearable.some((part) => hidden.includes(part));
      if (!clears && !this.tracker.entryOf(value as object)) continue;
      entry.related[index] = undefined;
      for (const part of hidden) entry.snapshot[part.index] = undefined;
    }
  }

  /** Takes the object's values as the stored ones. */
  markUnchanged(entry: Entry): void {
    const current = snapshotOf(entry.type, entry.entity);
    entry.snapshot = profileOf(entry.type).properties.map(({ property: { index, hidden }, identifying }) =>
      identifying || hidden ? entry.snapshot[index] : current[index],
    );
  }

  private entryToRestate(entity: object): Entry | undefined {
    this.tracker.restated?.add(entity);
    return this.tracker.entryOf(entity);
  }

  private attachRelated(entry: Entry, attached: Entry[]): void {
    const related = (entry.related ??= []);
    for (const navigation of entry.type.navigations) {
      const { index, kind, target, relationship } = navigation;
      const value = readNavigation(entry.entity, navigation);
      if (typeof value !== 'object' || navigation.position) continue;
      const stored = (Array.isArray(value) ? (value as unknown[]) : [value]).filter(
        (member): member is object => {
          if (typeof member !== 'object' || member === null) return false;
          const known = this.tracker.entryOf(member);
          if (known) return known.state === 'stored' || known.state === 'deleted';
          const type = typeWithin(this.model, target, member);
          const snapshot = type && this.storedSnapshot(type, member);
          if (!type || !snapshot) return false;
          if (this.holderOf(type, snapshot)) return kind === 'principal' || kind === 'manyToMany';
          attached.push(this.trackStored(type, member, snapshot));
          return true;
        },
      );
      related[index] = Array.isArray(value) ? stored : value === null ? null : stored[0];
      if (kind !== 'principal' || stored.length === 0) continue;
      const principal = snapshotOf(typeWithin(this.model, target, stored[0]) ?? target, stored[0]);
      relationship.foreignKey.forEach((property, part) => {
        if (property.hidden)
          entry.snapshot[property.index] = principal[relationship.principalKey[part].index];
      });
    }
  }

  /** The object's values, if its key says which row it is. A hidden key part comes from its reference. */
  private storedSnapshot(type: EntityType, entity: object): Snapshot | undefined {
    if (
      type.key.length === 0 ||
      (type.key.some(({ generated }) => generated) && !hasGeneratedKey(type, entity))
    ) {
      return undefined;
    }
    const snapshot = snapshotOf(type, entity);
    for (const { foreignKey, principalKey, toPrincipal } of type.foreignKeys) {
      const principal = toPrincipal && (entity as Members)[toPrincipal.name];
      foreignKey.forEach((property, part) => {
        if (!principal || !property.hidden || !type.key.includes(property)) return;
        const { path, codec, generated } = principalKey[part];
        const value = readPath(principal, path);
        const missing = generated ? isUnset(value) : value === undefined || value === null;
        if (!missing && codec.problem(value) === undefined) snapshot[property.index] = codec.write(value);
      });
    }
    return valuesAt(snapshot, type.key) && snapshot;
  }

  private holderOf(type: EntityType, snapshot: Snapshot): Entry | undefined {
    return this.tracker.identitiesOf(type).get(tokenOf(type, snapshot));
  }

  private trackStored(type: EntityType, entity: object, snapshot: Snapshot): Entry {
    const entry = new Entry(type, entity, 'stored', snapshot);
    entry.unread = true;
    noteAttachedLists(entry);
    this.tracker.track(entry, Journal.none);
    this.tracker.identify(entry, Journal.none);
    return entry;
  }
}

export function refuse(
  type: EntityType,
  code: string,
  message: string,
  entity?: object,
  member?: string,
): never {
  throw new ValidationError([problemWith(type, code, member, message, entity)]);
}
