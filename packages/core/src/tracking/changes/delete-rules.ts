import { isSubtype, type Relationship } from '../../model/entity-model';
import { append, ensure } from '../../values/collections';
import type { Entry } from '../entry';
import { type StoredEntity, withValue } from '../snapshot';
import { type CellToken, tokenAt } from './cell';
import { Change } from './change';
import type { ChangeSet } from './change-set';
import { clearLink } from './foreign-keys';
import { hasWritableDependent, indexesOf } from './type-profile';

/** Rows read from the database, by relationship and by the key that they point at. */
export type StoredDependents = ReadonlyMap<Relationship, ReadonlyMap<CellToken, readonly StoredEntity[]>>;

/** By a stored principal's key, or by a new principal itself, whose key may be unset or not its alone. */
type Dependents = Map<CellToken | Change, (Change | Entry)[]>;

/** Carries deletions on to dependents: those in memory, and those that were read for the purpose. */
export function applyDeleteRules(changeSet: ChangeSet, stored?: StoredDependents): void {
  carryOn(changeSet, (change) => change.isGone, stored);
}

/** The same for new entities that were removed again, which have no keys to give to their dependents. */
export function applyDiscardRules(changeSet: ChangeSet): void {
  carryOn(changeSet, (change) => change.action === 'discard');
}

function carryOn(
  changeSet: ChangeSet,
  spreads: (change: Change) => boolean,
  stored?: StoredDependents,
): void {
  const gone = changeSet.changes.filter(spreads);
  const inMemory = new Map<Relationship, Dependents>();
  for (const principal of gone) {
    for (const relationship of principal.type.referencedBy) {
      // The database is the judge of whether a stored row is still referenced.
      if (relationship.onDelete === 'restrict' && !principal.isNew) continue;
      const token = principal.isNew
        ? principal
        : tokenAt(principal.before, indexesOf(relationship.principalKey));
      if (token === undefined || !hasWritableDependent(relationship)) continue;
      const follow = (dependent: Change): void => {
        if (applyRule(dependent, relationship, principal) && spreads(dependent)) gone.push(dependent);
      };
      const index = ensure(inMemory, relationship, () => indexDependents(changeSet, relationship));
      for (const found of index.get(token) ?? []) {
        const dependent = found instanceof Change ? found : changeSet.ofEntry(found);
        if (isPresumed(dependent, relationship)) append(changeSet.presumed, relationship, dependent);
        follow(dependent);
      }
      if (token instanceof Change) continue;
      for (const row of stored?.get(relationship)?.get(token) ?? []) {
        const dependent = changeSet.ofStored(row);
        if (dependent.findLink(relationship)) continue;
        takeForeignKey(dependent, relationship, row);
        follow(dependent);
      }
    }
  }
}

/** Whether only a foreign key that was read earlier, and may have changed since, ties it to its principal. */
function isPresumed(dependent: Change, relationship: Relationship): boolean {
  const { type, action, before, after } = dependent;
  const { foreignKey } = relationship;
  return (
    action === 'keep' &&
    !dependent.findLink(relationship) &&
    foreignKey.every(({ index }) => after[index] === before[index]) &&
    !foreignKey.every((part) => type.key.includes(part))
  );
}

/** A tracked dependent may have been moved to this principal since it was read. */
function takeForeignKey(dependent: Change, { foreignKey }: Relationship, { snapshot }: StoredEntity): void {
  for (const { index } of foreignKey) {
    const { before, after } = dependent;
    if (before[index] === undefined || before[index] === snapshot[index] || after[index] !== before[index])
      continue;
    dependent.set(index, snapshot[index]);
    dependent.before = withValue(before, index, snapshot[index]);
  }
}

/** True when the dependent goes too. */
function applyRule(dependent: Change, relationship: Relationship, principal: Change): boolean {
  const link = dependent.findLink(relationship);
  const chosen = link?.principal;
  // A row that replaces the principal has the same key, and its dependents stay.
  if (dependent.isGone || (chosen && chosen !== principal)) return false;
  if (dependent.entry?.kept && relationship.onDelete === 'cascade') {
    const holder = principal.type.name;
    const message = `is set to stay, but its ${holder} is removed. Keep that too, give it another ${holder}, or remove it.`;
    if (!dependent.problems?.some(({ code }) => code === 'orphan'))
      dependent.report('orphan', undefined, message);
    return false;
  }
  if (relationship.onDelete === 'restrict') {
    if (dependent.problems?.some(({ code }) => code === 'orphan')) return false;
    const message = `requires a new ${principal.type.name} that was removed again. Give it another, or remove it too.`;
    dependent.report('orphan', relationship.toPrincipal?.name, message);
    return false;
  }
  dependent.followsDelete = !dependent.isUpdate;
  if (relationship.onDelete === 'cascade') dependent.remove();
  else clearLink(dependent, dependent.link(relationship));
  return dependent.isGone;
}

/** Those that stay so far, by the foreign key as the save would leave it. */
function indexDependents(changeSet: ChangeSet, relationship: Relationship): Dependents {
  const index: Dependents = new Map();
  const reached = changeSet.changes.filter(({ entry, isNew }) => isNew && !entry);
  for (const candidate of [...changeSet.entriesOf(relationship.dependent), ...reached]) {
    if (!isSubtype(candidate.type, relationship.dependent)) continue;
    const change = candidate instanceof Change ? candidate : changeSet.findEntry(candidate);
    if (change?.isGone) continue;
    const chosen = change?.findLink(relationship)?.principal;
    const cells = change?.after ?? (candidate as Entry).snapshot;
    const token = chosen?.isNew ? chosen : tokenAt(cells, indexesOf(relationship.foreignKey));
    if (token !== undefined) append(index, token, candidate);
  }
  return index;
}
