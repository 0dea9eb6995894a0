import {
  type EntityType,
  isCollection,
  isSubtype,
  type Navigation,
  type Property,
  type Relationship,
} from '../../model/entity-model';
import { aOrAn } from '../../errors/articles';
import { newList } from '../../values/collections';
import { isAsAttached } from '../attached-lists';
import { classOf, hasGeneratedKey, keyLinks, typeWithin } from '../entity-class';
import { type Entry, noneRelated, type Related } from '../entry';
import { readNavigation } from '../members';
import { valuesAt } from '../snapshot';
import { tokenOf } from '../tracker';
import { snapshotOf } from './capture';
import { type Change, problemWith } from './change';
import type { ChangeSet } from './change-set';

const EMPTY: readonly object[] = [];

/** Compares navigations with what they held when loaded, finding new entities and links on the way. */
export class NavigationScanner {
  private readonly discovered: Change[] = [];
  private readonly placed = new Set<Change>();
  /** Members that the user detached: the collections that still hold them ignore them. */
  private readonly detached = new Set<object>();
  private readonly standIns = new Map<object, Change>();

  constructor(private readonly changeSet: ChangeSet) {}

  scan(entries: readonly Entry[]): void {
    const removed: Entry[] = [];
    entries.forEach((entry) => {
      if (entry.type.navigations.length === 0) return;
      if (entry.state === 'added' || entry.state === 'stored') this.scanEntry(entry);
      else if (entry.state !== 'detached') removed.push(entry);
    });
    // The list grows as it is walked, which keeps a deep graph off the call stack.
    for (let next = 0; next < this.discovered.length; next++) this.scanDiscovered(this.discovered[next]);
    removed.forEach((entry) => this.scanRemoved(entry));
  }

  private scanEntry(entry: Entry): void {
    let change: Change | undefined;
    for (const navigation of entry.type.navigations) {
      const value = readNavigation(entry.entity, navigation);
      const original = entry.related?.[navigation.index];
      if (value === undefined || holdsSame(value, original)) continue;
      if (navigation.position && original === undefined && isAsAttached(entry, navigation)) continue;
      this.compare((change ??= this.changeSet.ofEntry(entry)), navigation, value, original);
    }
  }

  private scanDiscovered(change: Change): void {
    for (const navigation of change.type.navigations) {
      const value = readNavigation(change.entity as object, navigation);
      if (value !== undefined) this.compare(change, navigation, value, undefined);
    }
  }

  /** A removed principal brings nothing into the save, and has only the dependents that nothing else claims. */
  private scanRemoved(entry: Entry): void {
    for (const navigation of entry.type.navigations) {
      const { kind, index, relationship, target } = navigation;
      const value = readNavigation(entry.entity, navigation);
      const original = entry.related?.[index];
      if (kind === 'principal' || kind === 'manyToMany' || value === undefined || holdsSame(value, original))
        continue;
      const owner = this.changeSet.ofEntry(entry);
      const [current, held] = [value, original].map(
        (members) => new Set(this.inSave([members].flat(), target)),
      );
      for (const member of held) if (!current.has(member)) member.link(relationship).releasedBy = owner;
      for (const member of current) {
        if (!held.has(member) && !isPlaced(member, relationship)) this.claim(member, navigation, owner);
      }
    }
  }

  private inSave(values: readonly unknown[], target: EntityType): Change[] {
    const { changeSet } = this;
    return values.flatMap((value) => {
      const entry = changeSet.tracker.entryOf(value as object);
      const change = entry ? changeSet.ofEntry(entry) : changeSet.findReached(value as object);
      return change && isSubtype(change.type, target) ? change : [];
    });
  }

  private compare(owner: Change, navigation: Navigation, value: unknown, original: Related): void {
    const many = isCollection(navigation);
    if (many ? !Array.isArray(value) : typeof value !== 'object' || Array.isArray(value)) {
      const expected = many
        ? `an array of ${navigation.target.name}`
        : `${aOrAn(navigation.target.name)} or null`;
      return this.report(owner, 'invalidNavigation', navigation, `must be ${expected}.`);
    }
    const blind = original === undefined && !owner.isNew;
    if (blind && (many || (value === null && navigation.kind === 'dependent'))) {
      const message =
        'was assigned but never loaded, so the save cannot tell which stored rows it replaces. ' +
        'Read it first with include or db.load, or use db.merge.';
      return this.report(owner, 'navigationNotLoaded', navigation, message);
    }
    (owner.related ??= noneRelated(owner.type))[navigation.index] = many
      ? (value as object[]).slice()
      : (value as object | null);

    if (navigation.kind === 'principal') {
      const principal = value === null ? null : this.resolve(owner, navigation, value);
      if (principal || (principal === null && !owner.isNew)) this.claim(owner, navigation, principal);
    } else if (many) {
      this.compareMembers(owner, navigation, value as unknown[], (original ?? EMPTY) as object[]);
    } else {
      this.compareMembers(owner, navigation, value ? [value] : EMPTY, original ? [original] : EMPTY);
    }
  }

  private compareMembers(
    owner: Change,
    navigation: Navigation,
    current: readonly unknown[],
    original: readonly object[],
  ): void {
    // Compared as changes, so that another object for the same row is no difference.
    const left = original.length > 0 ? this.allKnown(navigation, original) : undefined;
    const stayed = left && newList<Change>();
    for (let position = 0; position < current.length; position++) {
      const value = current[position];
      const member = this.resolve(owner, navigation, value);
      if (!member) continue;
      if (navigation.position) this.place(owner, navigation, member, position);
      if (left?.has(member)) stayed?.push(member);
      else if (navigation.kind === 'manyToMany')
        this.changeSet.pairEdits.push({ navigation, owner, member, joined: true });
      else this.claim(member, navigation, owner);
    }
    if (!left) return;
    for (const member of stayed ?? []) left.delete(member);
    for (const member of left) {
      if (!member) continue;
      if (navigation.kind === 'manyToMany')
        this.changeSet.pairEdits.push({ navigation, owner, member, joined: false });
      else member.link(navigation.relationship).releasedBy = owner;
    }
  }

  private place(owner: Change, navigation: Navigation, element: Change, position: number): void {
    if (this.placed.has(element) || this.staysElsewhere(owner, navigation, element)) {
      const message = 'holds an owned value that is also held elsewhere. Give each place its own copy.';
      this.report(owner, 'sharedOwnedValue', navigation, message);
    }
    this.placed.add(element);
    if (navigation.position) element.set(navigation.position.index, position);
  }

  /** A list that did not change is not gone through, so its elements are not among the placed. */
  private staysElsewhere(owner: Change, navigation: Navigation, element: Change): boolean {
    const holder = element.isNew
      ? owner
      : this.changeSet.storedPrincipal(navigation.relationship, element.before);
    const list =
      holder?.entity && holder !== owner && !holder.isGone && readNavigation(holder.entity, navigation);
    return Array.isArray(list) && list.includes(element.entity);
  }

  private claim(dependent: Change, via: Navigation, principal: Change | null): void {
    const link = dependent.link(via.relationship);
    if (link.via && link.principal && principal && link.principal !== principal) {
      const first = `${link.via.declaringType.name}.${link.via.name}`;
      const message =
        `belongs to two different ${principal.type.name} objects, by ${first} and by ` +
        `${via.declaringType.name}.${via.name}. Make them agree, or change only one.`;
      this.changeSet.problems.push(
        problemWith(dependent.type, 'conflictingRelationship', undefined, message, dependent.entity),
      );
    } else if (!link.principal || (principal && via.kind !== 'principal')) {
      link.principal = principal;
      link.via = via;
    }
  }

  private allKnown(navigation: Navigation, entities: readonly object[]): Set<Change | undefined> {
    return new Set(entities.map((entity) => this.known(navigation, entity)));
  }

  /** The change of an object that the navigation held when it was loaded. A detached dependent has none. */
  private known(navigation: Navigation, entity: object): Change | undefined {
    const entry = this.changeSet.tracker.entryOf(entity);
    if (entry) return this.changeSet.ofEntry(entry);
    if (navigation.kind === 'manyToMany') return this.standIn(navigation.target, entity);
    this.detached.add(entity);
    return undefined;
  }

  private resolve(owner: Change, navigation: Navigation, value: unknown): Change | undefined {
    const { changeSet } = this;
    const { target } = navigation;
    if (typeof value !== 'object' || value === null) {
      const message = `must hold only ${target.name} objects. For a key, use db.ref(${target.name}, key).`;
      return void this.report(owner, 'invalidNavigation', navigation, message);
    }
    const entry = changeSet.tracker.entryOf(value);
    const change = entry ? changeSet.findEntry(entry) : changeSet.findReached(value);
    if (change?.type === target) return change;
    const known = change ?? (entry && changeSet.ofEntry(entry));
    const literal = !known && !classOf(value);
    const type = known?.type ?? typeWithin(changeSet.model, target, value) ?? (literal ? target : undefined);
    const isDependent = navigation.kind === 'dependent' || navigation.kind === 'dependents';
    if (!type || !(isSubtype(type, target) || (!change && entry?.unread && isSubtype(target, type)))) {
      const message =
        `holds ${aOrAn(classOf(value)?.name ?? 'value')}, which this model does not store as ${aOrAn(target.name)}. ` +
        'List a subclass in entities, or mark it @NotMapped() to save it as its base.';
      return void this.report(owner, 'invalidNavigation', navigation, message);
    }
    if (known) return known;
    if (isDependent && this.detached.size > 0 && this.detached.has(value)) return undefined;

    if (hasGeneratedKey(type, value) || keyLinks.has(value)) {
      const existing = isDependent ? undefined : this.standIn(type, value);
      if (existing) return existing;
      const message =
        `holds ${aOrAn(type.name)} whose key is set but which this context does not track. ` +
        'Pass it to db.add to insert it, or to db.attach if its row exists.';
      return void this.report(owner, 'untrackedEntity', navigation, message);
    }
    if (literal && target.concreteTypes.length !== 1) {
      const message = `holds an object literal, whose class cannot be told. Create it with new.`;
      return void this.report(owner, 'invalidNavigation', navigation, message);
    }
    const twin = isDependent ? undefined : this.trackedTwin(type, value);
    if (twin) return twin;
    const discovered = changeSet.ofNew(type, value);
    if (type.navigations.length > 0) this.discovered.push(discovered);
    return discovered;
  }

  /** An untracked object that stands for an existing row: only its keys are used. */
  private standIn(type: EntityType, entity: object): Change | undefined {
    const known = this.standIns.get(entity);
    if (known?.type === type) return known;
    const values = snapshotOf(type, entity);
    // The other values of a link are only the class's initial ones.
    const isKnown = (index: number): boolean =>
      !keyLinks.has(entity) || type.key.includes(type.properties[index]);
    const snapshot = values.map((stored, index) => (isKnown(index) ? stored : undefined));
    const change = valuesAt(snapshot, type.key) && this.changeSet.ofStored({ type, snapshot });
    if (change) this.standIns.set(entity, change);
    return change;
  }

  /** An object with the natural key of a tracked row that stays means that row. */
  private trackedTwin(type: EntityType, entity: object): Change | undefined {
    if (type.key.some(({ generated }) => generated)) return undefined;
    const identities = this.changeSet.tracker.identitiesOf(type);
    if (identities.size === 0) return undefined;
    const snapshot = snapshotOf(type, entity);
    const entry = valuesAt(snapshot, type.key) && identities.get(tokenOf(type, snapshot));
    if (entry?.state !== 'stored') return undefined;
    const differs = snapshot.some(
      (stored, index) => stored !== undefined && stored !== entry.snapshot[index],
    );
    return differs ? undefined : this.changeSet.ofEntry(entry);
  }

  private report(owner: Change, code: string, navigation: Navigation, message: string): void {
    this.changeSet.problems.push(problemWith(owner.type, code, navigation.name, message, owner.entity));
  }
}

/** Whether a navigation or its own foreign key has given a dependent a principal. */
function isPlaced(dependent: Change, relationship: Relationship): boolean {
  const { isNew, before, after } = dependent;
  const isSet = ({ index }: Property): boolean => after[index] !== before[index];
  const { foreignKey } = relationship;
  return (
    dependent.findLink(relationship)?.via !== undefined ||
    (isNew ? foreignKey.every(isSet) : foreignKey.some(isSet))
  );
}

function holdsSame(value: unknown, original: Related): boolean {
  if (!Array.isArray(value) || !Array.isArray(original)) return value === original;
  if (value.length !== original.length) return false;
  for (let index = 0; index < value.length; index++) if (value[index] !== original[index]) return false;
  return true;
}
