import type { Navigation, Property, Relationship } from '../../model/entity-model';
import { append } from '../../values/collections';
import { readNavigation } from '../members';
import { ownCell } from './capture';
import type { Cell } from './cell';
import type { Change, Link } from './change';
import type { ChangeSet } from './change-set';
import { profileOf } from './type-profile';

/** One part of a foreign key, to be copied from the principal that a navigation chose. */
interface Copy {
  readonly dependent: Change;
  readonly property: Property;
  readonly principal: Change;
  readonly source: Property;
  readonly via: Navigation;
}

/** Gives every foreign key the value that its navigation implies, and finds the principals of the rest. */
export function resolveForeignKeys(changeSet: ChangeSet): void {
  const dependents = changeSet.ofTypes(({ foreignKeys }) => foreignKeys.length > 0);
  const copies: Copy[] = [];
  const open = dependents.filter((dependent) => {
    followNavigations(dependent, copies);
    return hasOpenKey(dependent);
  });
  copyKeys(copies);
  open.forEach((dependent) => dependent.isNew && useOwnValues(dependent));
  open.forEach((dependent) => !dependent.isGone && followKeys(changeSet, dependent));
}

/** Whether some foreign key still lacks a principal or a value. */
function hasOpenKey(dependent: Change): boolean {
  const { type, after } = dependent;
  for (const relationship of type.foreignKeys) {
    if (!dependent.findLink(relationship)?.principal) return true;
    for (const { index } of relationship.foreignKey) if (after[index] === undefined) return true;
  }
  return false;
}

function followNavigations(dependent: Change, copies: Copy[]): void {
  const edited = dependent.isNew ? NOTHING : editedCells(dependent);
  for (let link = dependent.firstLink; link && !dependent.isGone; link = link.next) {
    if (link.principal?.action === 'discard') continue;
    if (link.principal && link.via) openCopies(dependent, link.principal, link.via, edited, copies);
    else cutLoose(dependent, link, edited);
  }
}

const NOTHING: ReadonlySet<number> = new Set();

function editedCells({ before, after }: Change): ReadonlySet<number> {
  if (before === after) return NOTHING;
  return new Set(after.flatMap((cell, index) => (cell === before[index] ? [] : [index])));
}

/** Copies what is plain already, and empties the cells that the navigation may overrule: those that the user has not set. */
function openCopies(
  dependent: Change,
  principal: Change,
  via: Navigation,
  edited: ReadonlySet<number>,
  copies: Copy[],
): void {
  const { foreignKey, principalKey } = via.relationship;
  for (let part = 0; part < foreignKey.length; part++) {
    const property = foreignKey[part];
    const source = principalKey[part];
    const { index } = property;
    const known = principal.after[source.index] ?? undefined;
    if (dependent.isNew && known !== undefined && dependent.after[index] === undefined) {
      dependent.after[index] = known;
      continue;
    }
    const overruled =
      !dependent.isNew && !edited.has(index) && !profileOf(dependent.type).properties[index].identifying;
    if (overruled) dependent.set(index, undefined);
    copies.push({ dependent, property, principal, source, via });
  }
}

/** A key may itself come from a foreign key, to any depth and in rings, so a copy waits for its source. */
function copyKeys(copies: Copy[]): void {
  const waiting = new Map<Change, Copy[]>();
  const drain = (queue: Copy[]): void => {
    for (const copy of queue) {
      const { dependent, property, principal, source } = copy;
      const cell = principal.after[source.index];
      if (cell === undefined) {
        append(waiting, principal, copy);
      } else if (dependent.after[property.index] === undefined) {
        dependent.set(property.index, cell);
        if (waiting.size > 0) wake(dependent, queue);
      } else if (dependent.after[property.index] !== cell) {
        reportDisagreement(copy);
      }
      if (cell === null) reportMissingKey(copy);
    }
  };
  const wake = (principal: Change, queue: Copy[]): Copy[] => {
    for (const copy of waiting.get(principal) ?? []) queue.push(copy);
    waiting.delete(principal);
    return queue;
  };
  drain(copies);

  // What still waits has a source that no navigation fills. Sources that wait for nothing go first.
  const blocked = new Set([...waiting.values()].flat().map(({ dependent }) => dependent));
  for (const principal of [...waiting.keys()].sort(
    (a, b) => Number(blocked.has(a)) - Number(blocked.has(b)),
  )) {
    if (!principal.isNew || !waiting.has(principal)) continue;
    for (const { source } of waiting.get(principal) ?? []) useOwnValue(principal, source);
    drain(wake(principal, []));
  }
  for (const stuck of waiting.values()) stuck.forEach(reportMissingKey);
}

function useOwnValues(change: Change): void {
  for (const { foreignKey } of change.type.foreignKeys) {
    for (const property of foreignKey) useOwnValue(change, property);
  }
}

function useOwnValue(change: Change, { index, name, generated }: Property): void {
  if (change.after[index] !== undefined || generated === 'computed' || change.hasProblemWith(name)) return;
  change.after[index] = ownCell(change, profileOf(change.type).properties[index]);
}

/** Deals with a reference set to null, or a member taken out of its collection, that nothing else claims. */
function cutLoose(dependent: Change, link: Link, edited: ReadonlySet<number>): void {
  const { relationship, via, releasedBy } = link;
  const { foreignKey, clearable, onDelete } = relationship;
  // Several relationships may share a foreign key, as when each collection holds one subtype.
  const claims = (other: Link): boolean =>
    Boolean(other.via && other.principal) &&
    foreignKey.every((part) => other.relationship.foreignKey.includes(part));
  if (!via && dependent.links.some(claims)) return;
  if (foreignKey.some(({ index }) => edited.has(index))) {
    if (via && foreignKey.every(({ index }) => dependent.after[index] !== null)) {
      dependent.report(
        'conflictingRelationship',
        via.name,
        `is null but its foreign key was set. Change only one.`,
      );
    }
  } else if (onDelete === 'cascade' && (releasedBy || clearable.length === 0) && !dependent.entry?.kept) {
    dependent.remove();
  } else if (clearable.length > 0) {
    clearLink(dependent, link);
  } else if (!dependent.entry?.kept) {
    const holder = relationship.principal.name;
    const message = `was taken from its ${holder}, which it requires. Give it another ${holder}, remove it, or declare onDelete: 'cascade'.`;
    dependent.report('orphan', undefined, message);
  }
}

export function clearLink(dependent: Change, link: Link): void {
  if (dependent.isNew) link.uncleared ??= dependent.after.slice();
  for (const { index } of link.relationship.clearable) dependent.set(index, null);
  link.principal = null;
}

/** Where a foreign key changed and no navigation did, the navigations are to follow it. */
function followKeys(changeSet: ChangeSet, dependent: Change): void {
  if (dependent.before === dependent.after) return;
  for (const relationship of dependent.type.foreignKeys) {
    if (dependent.findLink(relationship)?.principal === undefined)
      followKey(changeSet, dependent, relationship);
  }
}

function followKey(changeSet: ChangeSet, dependent: Change, relationship: Relationship): void {
  const { before, after, isNew } = dependent;
  const { foreignKey, toPrincipal } = relationship;
  if (foreignKey.every(({ index }) => after[index] === before[index])) return;
  if (foreignKey.some(({ index }) => after[index] === null)) {
    if (!isNew) dependent.link(relationship).principal = null;
    return;
  }
  const principal =
    changeSet.newPrincipal(relationship, after) ?? changeSet.storedPrincipal(relationship, after);
  if (principal || !isNew) dependent.link(relationship).principal = principal;

  const rival = isNew ? undefined : partialRival(dependent, foreignKey, before, after);
  if (rival && toPrincipal && readNavigation(dependent.entity as object, toPrincipal)) {
    const message = `and ${rival.name} share part of their foreign keys, and now disagree about it. Change both.`;
    dependent.report('conflictingRelationship', toPrincipal.name, message);
  }
}

/** The navigation that changed a part of this foreign key and left the rest as it was. */
function partialRival(
  dependent: Change,
  foreignKey: readonly Property[],
  before: readonly Cell[],
  after: readonly Cell[],
): Navigation | undefined {
  for (const { via, principal, relationship } of dependent.links) {
    if (!via || !principal) continue;
    const changes = (property: Property): boolean => after[property.index] !== before[property.index];
    const rest = foreignKey.filter((property) => !relationship.foreignKey.includes(property));
    if (rest.length > 0 && !rest.some(changes)) {
      if (relationship.foreignKey.some((part) => foreignKey.includes(part) && changes(part))) return via;
    }
  }
  return undefined;
}

function reportDisagreement({ dependent, property, via }: Copy): void {
  const navigation = `${via.declaringType.name}.${via.name}`;
  if (!dependent.isNew && profileOf(dependent.type).properties[property.index].identifying) {
    const message = `is part of a stored key, and ${navigation} would change it. Remove the entity and add a new one.`;
    return dependent.report('keyChanged', property.name, message);
  }
  const rival = dependent.links.find(
    (link) => link.via && link.via !== via && link.relationship.foreignKey.includes(property),
  )?.via;
  const message = rival
    ? `is set by both ${rival.declaringType.name}.${rival.name} and ${navigation}, which disagree with each other or with its own value. Make them agree.`
    : `disagrees with ${navigation}. Change only one of them, or make them agree.`;
  dependent.report('conflictingRelationship', property.name, message);
}

function reportMissingKey({ dependent, property, principal, source }: Copy): void {
  if (principal.hasProblemWith(source.name)) return;
  const message = `takes its value from ${principal.type.name}.${source.name}, which has none here. Set that, or load the ${principal.type.name} first.`;
  dependent.report('unknownPrincipalKey', property.name, message);
}
