import {
  type EntityType,
  isCollection,
  isSubtype,
  type Navigation,
  type Relationship,
} from '../../model/entity-model';
import { append, cached, groupBy } from '../../values/collections';
import { recordRelated } from '../baselines';
import type { Entry } from '../entry';
import type { Journal } from '../journal';
import { type Members, readNavigation } from '../members';
import type { Change, Link } from './change';
import type { ChangeSet } from './change-set';

interface Move {
  readonly holder: Change;
  readonly navigation: Navigation;
  /** Null clears a reference, and undefined unloads it. */
  readonly member: object | null | undefined;
  readonly leaves: boolean;
}

/** The edits that bring every loaded navigation in line with the saved foreign keys. */
export class FixUp {
  private readonly moves: Move[] = [];

  /** Call before the tracker takes the changes, while old principals can still be found. */
  constructor(private readonly changeSet: ChangeSet) {
    changeSet
      .ofTypes(({ foreignKeys }) => foreignKeys.length > 0)
      .forEach((change) => {
        if (change.entity) this.followForeignKeys(change);
        if (change.action !== 'keep') this.followJoinRow(change);
      });
  }

  private followForeignKeys(dependent: Change): void {
    const { isGone, type } = dependent;
    for (const relationship of type.foreignKeys) {
      const link = dependent.findLink(relationship);
      if (!link && !isGone) continue;
      if (relationship.toDependent) this.moveBetweenPrincipals(dependent, relationship, link);
      if (isGone) continue;

      const next = link?.principal;
      const navigation = relationship.toPrincipal && type.navigations[relationship.toPrincipal.index];
      if (navigation && !(next && dependent.related?.[navigation.index])) {
        this.moves.push({ holder: dependent, navigation, member: next && next.entity, leaves: false });
      }
    }
  }

  private moveBetweenPrincipals(dependent: Change, relationship: Relationship, link: Link | undefined): void {
    const { isGone, isNew, before } = dependent;
    const previous = isNew ? undefined : this.changeSet.storedPrincipal(relationship, before);
    const next = link?.principal;
    if (previous && (isGone || previous !== next)) this.moveMember(previous, relationship, dependent, true);
    if (next && (isGone || !link.via || link.via.kind === 'principal'))
      this.moveMember(next, relationship, dependent, isGone);
  }

  private moveMember(holder: Change, relationship: Relationship, dependent: Change, leaves: boolean): void {
    for (const navigation of holder.type.navigations) {
      const { kind, target } = navigation;
      if (navigation.relationship !== relationship || kind === 'principal' || kind === 'manyToMany') continue;
      if (isSubtype(dependent.type, target) && !isUnloadedCollection(holder, navigation))
        this.moves.push({ holder, navigation, member: dependent.entity, leaves });
    }
  }

  private followJoinRow(row: Change): void {
    for (const navigation of pairNavigationsThrough(row.type)) {
      const holder = this.endOf(row, navigation.relationship);
      const member = this.endOf(row, navigation.onward as Relationship);
      if (!holder || !member?.entity) continue;
      if (!isSubtype(holder.type, navigation.declaringType) || !isSubtype(member.type, navigation.target))
        continue;
      // The user's own edit may have used another object for the same row.
      if (!row.isGone && this.changeSet.relinked.get(holder)?.get(member)?.includes(navigation)) continue;
      this.moves.push({ holder, navigation, member: member.entity, leaves: row.isGone });
    }
  }

  private endOf(row: Change, relationship: Relationship): Change | undefined {
    return row.findLink(relationship)?.principal ?? this.changeSet.storedPrincipal(relationship, row.after);
  }

  /** Call once every surviving entity has its entry. */
  apply(journal: Journal): void {
    const collections = new Map<Entry, Move[]>();
    this.moves.forEach((move) => {
      const { entry, isGone } = move.holder;
      // The object of a `ref` keeps its class, though the save has read that its row is of a subclass.
      if (!entry || isGone || move.navigation.index >= entry.type.navigations.length) return;
      if (!isCollection(move.navigation)) moveReference(entry, move, journal);
      else if (entry.related?.[move.navigation.index]) append(collections, entry, move);
    });
    for (const [entry, moves] of collections) {
      for (const [navigation, group] of groupBy(moves, (move) => move.navigation)) {
        editCollection(entry, navigation, group, journal);
      }
    }
  }
}

/** An owned list is loaded as soon as its owner is stored. */
function isUnloadedCollection({ related, entry }: Change, navigation: Navigation): boolean {
  const { index, position } = navigation;
  return isCollection(navigation) && !position && !related?.[index] && !entry?.related?.[index];
}

const pairNavigationsThrough = cached((joinType: EntityType): Navigation[] => {
  const candidates = joinType.foreignKeys.flatMap(({ principal }) =>
    principal.concreteTypes.flatMap((t) => t.navigations),
  );
  return [...new Set(candidates)].filter(
    ({ kind, relationship }) => kind === 'manyToMany' && joinType.foreignKeys.includes(relationship),
  );
});

function moveReference(entry: Entry, { navigation, member, leaves }: Move, journal: Journal): void {
  const current = readNavigation(entry.entity, navigation);
  const known = entry.related?.[navigation.index];
  const assignedSince = current !== undefined && current !== known;
  if (leaves && (assignedSince ? known : current) !== member) return;
  const value = leaves ? null : member;
  if (!assignedSince) journal.assign(entry.entity as Members, navigation.name, value);
  recordRelated(entry, navigation.index, value, journal);
}

function editCollection(
  entry: Entry,
  navigation: Navigation,
  moves: readonly Move[],
  journal: Journal,
): void {
  const original = entry.related?.[navigation.index];
  const members = readNavigation(entry.entity, navigation);
  if (!Array.isArray(original) || !Array.isArray(members)) return;
  const joining = moves.filter(({ leaves }) => !leaves).map(({ member }) => member as object);
  const leaving = new Set(moves.filter(({ leaves }) => leaves).map(({ member }) => member as object));
  for (const member of joining) leaving.delete(member);
  journal.edit(members as object[], leaving, joining);
  const kept = (original as object[]).filter((member) => !leaving.has(member));
  recordRelated(entry, navigation.index, [...new Set(kept.concat(joining))], journal);
}
