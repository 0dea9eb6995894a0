import { isSubtype, type Relationship } from '../../model/entity-model';
import { append, ensure } from '../collections';
import type { Entry } from '../entry';
import type { StoredEntity } from '../snapshot';
import { type CellToken, tokenAt } from './cell';
import { Change } from './change';
import type { ChangeSet } from './change-set';
import { clearLink } from './foreign-keys';
import { hasWritableDependent, indexesOf } from './type-profile';

/** Rows read from the database, by relationship and by the key that they point at. */
export type StoredDependents = ReadonlyMap<Relationship, ReadonlyMap<CellToken, readonly StoredEntity[]>>;

/** Carries deletions on to dependents: those in memory, and those that were read for the purpose. */
export function applyDeleteRules(changeSet: ChangeSet, stored?: StoredDependents): void {
  const gone = changeSet.changes.filter((change) => change.isGone);
  const inMemory = new Map<Relationship, Map<CellToken, (Change | Entry)[]>>();
  for (const principal of gone) {
    for (const relationship of principal.type.referencedBy) {
      const token = tokenAt(
        principal.isNew ? principal.after : principal.before,
        indexesOf(relationship.principalKey),
      );
      if (token === undefined || !hasWritableDependent(relationship)) continue;
      const follow = (dependent: Change): void => {
        if (applyRule(dependent, relationship, principal)) gone.push(dependent);
      };
      const index = ensure(inMemory, relationship, () => indexDependents(changeSet, relationship));
      for (const found of index.get(token) ?? []) {
        follow(found instanceof Change ? found : changeSet.ofEntry(found));
      }
      if (principal.isNew) continue;
      for (const row of stored?.get(relationship)?.get(token) ?? []) {
        const dependent = changeSet.ofStored(row);
        if (!dependent.findLink(relationship)) follow(dependent);
      }
    }
  }
}

/** True when the dependent goes too. */
function applyRule(dependent: Change, relationship: Relationship, principal: Change): boolean {
  const link = dependent.findLink(relationship);
  const chosen = link?.principal;
  // A row that replaces the principal has the same key, and its dependents stay.
  if (dependent.isGone || dependent.entry?.kept || (chosen ? chosen !== principal : principal.isNew))
    return false;
  if (relationship.onDelete === 'restrict') {
    if (!principal.isNew) return false;
    const message = `requires a new ${principal.type.name} that was removed again. Give it another, or remove it too.`;
    dependent.report('orphan', relationship.toPrincipal?.name, message);
    return false;
  }
  dependent.followsDelete = !dependent.isUpdate;
  if (relationship.onDelete === 'cascade') dependent.remove();
  else clearLink(dependent, dependent.link(relationship));
  return dependent.isGone;
}

/** By the foreign key as the save would leave it. */
function indexDependents(
  changeSet: ChangeSet,
  relationship: Relationship,
): Map<CellToken, (Change | Entry)[]> {
  const index = new Map<CellToken, (Change | Entry)[]>();
  const reached = changeSet.changes.filter(({ entry, isNew }) => isNew && !entry);
  for (const candidate of [...changeSet.entriesOf(relationship.dependent), ...reached]) {
    if (!isSubtype(candidate.type, relationship.dependent)) continue;
    const cells =
      candidate instanceof Change
        ? candidate.after
        : (changeSet.find(candidate.entity)?.after ?? candidate.snapshot);
    const token = tokenAt(cells, indexesOf(relationship.foreignKey));
    if (token !== undefined) append(index, token, candidate);
  }
  return index;
}
