import { aOrAn } from '../../errors/articles';
import type { EntityType, Navigation, Property, Relationship } from '../../model/entity-model';
import type { Stored } from '../../values/value-type';
import { append, cached, ensure, groupBy } from '../../values/collections';
import type { Snapshot } from '../snapshot';
import { ownCell } from './capture';
import { type Cell, type CellToken, tokenAt } from './cell';
import { type Change, problemWith } from './change';
import type { ChangeSet, PairEdit } from './change-set';
import { indexesOf, profileOf } from './type-profile';

/** Turns edits of many-to-many collections into join rows, once however many sides tell of a pair. */
export function resolveJoinRows(changeSet: ChangeSet): void {
  const seenByType = new Map<EntityType, Map<string, SeenPairs>>();
  for (const [navigation, group] of groupBy(changeSet.pairEdits, (edit) => edit.navigation)) {
    const type = navigation.relationship.dependent;
    const by = pairProperties(navigation);
    const places = indexesOf(by);
    const seen = ensure(
      ensure(seenByType, type, () => new Map<string, SeenPairs>()),
      places.join(),
      () => new SeenPairs(changeSet, type, places),
    );
    const unlinked: Stored[][] = [];
    for (const edit of group) {
      if (edit.joined && (cannotStay(edit.owner) || cannotStay(edit.member))) {
        // Made and given up, so that the member leaves the collection as it would with a stored row.
        join(changeSet, edit, []).remove();
        continue;
      }
      const cells = pairCells(changeSet, edit);
      if (!cells) continue;
      append(
        ensure(changeSet.relinked, edit.owner, () => new Map<Change, Navigation[]>()),
        edit.member,
        navigation,
      );
      if (!seen.isFirst(edit, cells)) continue;
      if (edit.joined) join(changeSet, edit, cells);
      else if (type.entityClass) unlinked.push(places.map((index) => cells[index] as Stored));
      else changeSet.ofStored({ type, snapshot: cells as Snapshot }).remove();
    }
    if (unlinked.length > 0) changeSet.unlinks.push({ type, by, values: unlinked });
  }
}

/** Pairs go by their ends and not by their keys, since a new entity may take the key of one that is deleted. */
class SeenPairs {
  private readonly pairs = new Map<Change, Set<Change>>();
  /** The join entities that the user made. */
  private readonly added: ReadonlySet<CellToken | undefined>;

  constructor(
    { changes }: ChangeSet,
    type: EntityType,
    private readonly places: readonly number[],
  ) {
    const added = changes.filter((change) => change.type === type && change.action === 'insert');
    this.added = new Set(added.map(({ after }) => tokenAt(after, places)));
  }

  isFirst({ navigation, owner, member, joined }: PairEdit, cells: readonly Cell[]): boolean {
    if (joined && this.added.size > 0 && this.added.has(tokenAt(cells, this.places))) return false;
    const ownerLeads = leads(navigation);
    const partners = ensure(this.pairs, ownerLeads ? owner : member, () => new Set<Change>());
    return partners.size < partners.add(ownerLeads ? member : owner).size;
  }
}

/** True of exactly one of two navigations that are each other's inverse. */
export const leads = cached(
  ({ relationship, onward }: Navigation): boolean =>
    indexesOf(relationship.foreignKey).join() < indexesOf((onward as Relationship).foreignKey).join(),
);

/** An orphan fails the save unless a delete rule reaches it. */
function cannotStay(end: Change): boolean {
  return end.isGone || (end.problems?.some(({ code }) => code === 'orphan') ?? false);
}

function pairProperties({ relationship, onward }: Navigation): Property[] {
  return [...new Set([...relationship.foreignKey, ...(onward?.foreignKey ?? [])])].sort(
    (a, b) => a.index - b.index,
  );
}

function ends({ navigation, owner, member }: PairEdit): [Relationship, Change][] {
  return [
    [navigation.relationship, owner],
    [navigation.onward as Relationship, member],
  ];
}

function pairCells(changeSet: ChangeSet, edit: PairEdit): Cell[] | undefined {
  const cells = new Array<Cell>(edit.navigation.relationship.dependent.properties.length).fill(undefined);
  for (const [{ foreignKey, principalKey }, end] of ends(edit)) {
    for (const [part, { index, name }] of foreignKey.entries()) {
      const cell = end.after[principalKey[part].index];
      const missing = cell === undefined || cell === null;
      if (missing || (cells[index] !== undefined && cells[index] !== cell)) {
        const fault = missing ? `has no ${principalKey[part].name}` : `disagrees about ${name}`;
        const message = `links to ${aOrAn(edit.member.type.name)}, but one of the pair ${fault}. Give both matching keys.`;
        const { owner, navigation } = edit;
        changeSet.problems.push(
          problemWith(owner.type, 'conflictingRelationship', navigation.name, message, owner.entity),
        );
        return undefined;
      }
      cells[index] = cell;
    }
  }
  return cells;
}

function join(changeSet: ChangeSet, edit: PairEdit, cells: readonly Cell[]): Change {
  const type = edit.navigation.relationship.dependent;
  const row = changeSet.ofNew(type, type.entityClass && type.create());
  for (const profile of profileOf(type).properties) {
    const { index } = profile.property;
    if (cells[index] !== undefined) row.after[index] = cells[index];
    else if (profile.inForeignKey) row.after[index] ??= ownCell(row, profile);
  }
  for (const [relationship, end] of ends(edit)) row.link(relationship).principal = end;
  return row;
}
