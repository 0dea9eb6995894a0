// A relationship can be changed by its reference, its foreign key or a collection. Once a rollback has undone the
// saves between two such edits, both are pending and contradict each other. The latest is then made to stand.
import { isCollection, type Model, type Navigation, type Relationship } from '../../model/entity-model';
import { append, ensure } from '../../values/collections';
import type { Entry } from '../entry';
import { holdersOn, setHeld, setStoredHeld } from '../holders';
import type { Journal } from '../journal';
import { fromStored, holderOf, isSame, lastOf, type Members, readPath } from '../members';
import { NO_SNAPSHOT } from '../snapshot';
import type { Tracker } from '../tracker';
import { settled } from './cell';
import type { Change, Link } from './change';
import { ChangeSet, type PairEdit } from './change-set';
import { detectChanges } from './detect-changes';
import { leads } from './join-rows';

interface LinkEdit {
  readonly dependent: Change;
  readonly link: Link;
}

/** Call once a save has been accepted, so that a rollback sees the edits made since before it undoes any of it. */
export function keepLatestLinks(changeSet: ChangeSet, journal: Journal): void {
  const { model, tracker, pairEdits } = changeSet;
  if (!journal.recording || model.relationships.length === 0 || changeSet.changes.length === 0) return;
  const dependents = changeSet.changes.filter(({ firstLink }) => firstLink);
  journal.onUndo(() => journal.finishWith(() => new LatestLinks(model, tracker)).note(dependents, pairEdits));
}

/** The edits of relationships that one rollback leaves pending. Each list has its latest first. */
class LatestLinks {
  private readonly links = new Map<Relationship, Map<object, LinkEdit[]>>();
  private readonly pairs = new Map<Relationship, Map<object, Map<object, PairEdit[]>>>();

  constructor(
    private readonly model: Model,
    private readonly tracker: Tracker,
  ) {
    const unsaved = detectChanges(model, tracker);
    this.note(unsaved.changes, unsaved.pairEdits);
  }

  note(dependents: readonly Change[], pairEdits: readonly PairEdit[]): void {
    for (const dependent of dependents) {
      const { entity, links, type } = dependent;
      if (!entity || type.owned) continue;
      for (const link of links) {
        const byEntity = ensure(this.links, link.relationship, () => new Map<object, LinkEdit[]>());
        append(byEntity, entity, { dependent, link });
      }
    }
    for (const edit of pairEdits) {
      const { navigation, owner, member } = edit;
      if (!owner.entity || !member.entity) continue;
      const [relationship, first, second] = leads(navigation)
        ? [navigation.relationship, owner.entity, member.entity]
        : [navigation.onward as Relationship, member.entity, owner.entity];
      const byFirst = ensure(this.pairs, relationship, () => new Map<object, Map<object, PairEdit[]>>());
      append(
        ensure(byFirst, first, () => new Map<object, PairEdit[]>()),
        second,
        edit,
      );
    }
  }

  finish(): void {
    const lookup = new ChangeSet(this.model, this.tracker, this.tracker.entries());
    for (const edits of valuesIn(this.links.values())) {
      if (edits.length > 1 || this.copiesLostKey(edits[0])) this.restate(edits, lookup);
    }
    for (const edits of valuesIn(valuesIn(this.pairs.values())))
      if (edits.length > 1) this.restatePair(edits);
  }

  private copiesLostKey(edit: LinkEdit): boolean {
    const { via, relationship } = edit.link;
    return !via && relationship.foreignKey.some((_, part) => this.isLost(edit, part));
  }

  /** Whether the rollback has taken this part of the key from the principal, which is new again. */
  private isLost({ dependent, link: { principal, relationship } }: LinkEdit, part: number): boolean {
    if (!principal?.entity) return false;
    const source = relationship.principalKey[part];
    const snapshot = this.tracker.entryOf(principal.entity)?.snapshot ?? NO_SNAPSHOT;
    const cell = settled(dependent.after[relationship.foreignKey[part].index]);
    return snapshot === NO_SNAPSHOT && !isSame(source, readPath(principal.entity, source.path), cell);
  }

  private restate(edits: readonly LinkEdit[], lookup: ChangeSet): void {
    const [{ dependent, link }] = edits;
    const { entry: earlier } = dependent;
    // One that only a navigation reached may be in none any more.
    if (earlier?.state === 'added' && !this.tracker.entryOf(earlier.entity)) this.tracker.add(earlier);
    const entry = this.tracker.entryOf(dependent.entity as object);
    if (!entry) return;
    if (dependent.isGone && !link.principal)
      entry.state = entry.snapshot === NO_SNAPSHOT ? 'discarded' : 'deleted';
    this.restateHolders(entry, edits, lookup.storedPrincipal(link.relationship, entry.snapshot));
    this.restateDependent(entry, edits[0]);
  }

  private restateHolders(entry: Entry, edits: readonly LinkEdit[], stored: Change | undefined): void {
    const { relationship, principal } = edits[0].link;
    const { toPrincipal, foreignKey } = relationship;
    // Leaving a collection may mean deletion, where clearing the reference does not.
    const clearsItself = principal === null && (toPrincipal !== undefined || !foreignKey[0].hidden);
    for (const holder of [stored, ...edits.flatMap(({ link }) => [link.principal, link.releasedBy])]) {
      if (!holder?.entity) continue;
      const holderEntry = this.tracker.entryOf(holder.entity);
      const [wasHeld, isHeld] = [holder.entity === stored?.entity, holder.entity === principal?.entity];
      for (const navigation of holdersOn(holder, relationship, entry)) {
        if (isHeld && !toPrincipal && (holderEntry?.snapshot ?? NO_SNAPSHOT) === NO_SNAPSHOT)
          (holder.entity as Members)[navigation.name] ??= isCollection(navigation) ? [] : null;
        setHeld(holder.entity, navigation, entry.entity, isHeld || (wasHeld && clearsItself));
        if (holderEntry) setStoredHeld(holderEntry, navigation, entry.entity, wasHeld);
      }
    }
  }

  private restateDependent({ entity, snapshot, related }: Entry, edit: LinkEdit): void {
    const { dependent, link } = edit;
    const { principal, releasedBy, relationship } = link;
    const { toPrincipal, toDependent, foreignKey } = relationship;
    if (toPrincipal) {
      const { name, index } = toPrincipal;
      (entity as Members)[name] =
        principal === null ? null : (dependent.related?.[index] ?? principal?.entity ?? related?.[index]);
    }
    const orphaned = principal === undefined && releasedBy !== undefined;
    foreignKey.forEach((property, part) => {
      const cell = settled(dependent.after[property.index]);
      const leftToNavigation = (toPrincipal ?? toDependent) !== undefined && this.isLost(edit, part);
      const stored = cell === undefined || orphaned || leftToNavigation ? snapshot[property.index] : cell;
      if (!property.hidden && !isSame(property, readPath(entity, property.path), stored))
        holderOf(entity, property.owner)[lastOf(property.path)] = fromStored(property, stored);
    });
  }

  private restatePair(edits: readonly PairEdit[]): void {
    const [{ navigation, owner, member, joined }] = edits;
    const wasJoined = !edits[edits.length - 1].joined;
    const sides = [
      [owner.entity, navigation, member.entity],
      [member.entity, navigation.inverse, owner.entity],
    ] as [object, Navigation | undefined, object][];
    for (const [holder, side, other] of sides) {
      if (!side) continue;
      setHeld(holder, side, other, joined);
      const entry = this.tracker.entryOf(holder);
      if (entry) setStoredHeld(entry, side, other, wasJoined);
    }
  }
}

function* valuesIn<T>(maps: Iterable<ReadonlyMap<unknown, T>>): Iterable<T> {
  for (const map of maps) yield* map.values();
}
