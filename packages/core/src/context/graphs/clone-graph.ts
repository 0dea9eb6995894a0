import { aOrAn } from '../../errors/articles';
import { ValidationError } from '../../errors/errors';
import {
  type EntityType,
  isCollection,
  type Model,
  type Navigation,
  type Relationship,
} from '../../model/entity-model';
import { captureStored, hiddenValues, snapshotOf } from '../../tracking/changes/capture';
import { type CellToken, tokenAt } from '../../tracking/changes/cell';
import { Change } from '../../tracking/changes/change';
import { indexesOf } from '../../tracking/changes/type-profile';
import { ensure } from '../../values/collections';
import { typeWithin } from '../../tracking/entity-class';
import { EntryStates, refuse } from '../../tracking/entry-states';
import { fromStored, isUnset, lastOf, type Members, readNavigation, readPath } from '../../tracking/members';
import { mapperOf } from '../../tracking/object-mapper';
import type { Snapshot } from '../../tracking/snapshot';
import type { Tracker } from '../../tracking/tracker';
import { parsePaths, type PathTree } from './path-tree';

interface Copy {
  readonly type: EntityType;
  readonly original: object;
  /** The original's present values, hidden ones included. */
  readonly values: Snapshot;
  readonly entity: Members;
  /** The navigations that a path leads through. */
  readonly followed: Set<Navigation>;
}

const NO_PATHS: PathTree = new Map();

/** Copies an entity and what the paths reach. The members of a many-to-many are linked, not copied. */
export function cloneGraph(
  model: Model,
  tracker: Tracker,
  root: object,
  paths: string | readonly string[],
): object {
  const states = new EntryStates(model, tracker);
  const copies = new Map<object, Copy>();
  const visit = (type: EntityType, original: object, tree: PathTree): void => {
    const copy = ensure(copies, original, () => copyValues(tracker, type, original));
    for (const navigation of type.navigations) {
      const below = tree.get(navigation.name) ?? (navigation.position && NO_PATHS);
      if (!below) continue;
      const value = readNavigation(original, navigation);
      if (value === undefined && tracker.entryOf(original)?.state === 'stored') {
        refuse(
          type,
          'navigationNotLoaded',
          'is not loaded, so it cannot be cloned. Include or load it first.',
          original,
          navigation.name,
        );
      }
      copy.followed.add(navigation);
      if (navigation.kind === 'manyToMany' && below.size === 0) continue;
      for (const member of membersOf(value)) {
        const memberType = tracker.entryOf(member)?.type ?? typeWithin(model, navigation.target, member);
        visit(memberType ?? states.typeOf(member), member, below);
      }
    }
  };
  const rootType = tracker.entryOf(root)?.type ?? states.typeOf(root);
  visit(rootType, root, parsePaths(rootType, paths));

  for (const copy of copies.values()) copyNavigations(copy, copies);
  const principals = new Map<Relationship, Map<CellToken | undefined, Copy>>();
  for (const copy of copies.values()) {
    const inner = copy.type.foreignKeys.filter((relationship) => {
      const index = ensure(principals, relationship, () => indexPrincipals(relationship, copies));
      return pointAtCopy(copy, relationship, index, copies);
    });
    unsetKeys(copy, inner);
  }
  return (copies.get(root) as Copy).entity;
}

function membersOf(value: unknown): object[] {
  return Array.isArray(value) ? (value as object[]) : value ? [value] : [];
}

/** Through the stored form, so that the copy shares no date, list or JSON value with the original. */
function copyValues(tracker: Tracker, type: EntityType, original: object): Copy {
  const check = new Change(type, 'keep', snapshotOf(type, original), original);
  captureStored(check, original);
  const invalid = check.problems?.filter(
    ({ code, property }) =>
      code === 'invalidValue' && !isUnset(readPath(original, property?.split('.') ?? [])),
  );
  if (invalid?.length) throw new ValidationError(invalid);
  const known = tracker.entryOf(original)?.snapshot ?? [];
  const values = check.before.map((stored, index) => (type.properties[index].hidden ? known[index] : stored));
  return {
    type,
    original,
    values,
    entity: mapperOf(type).materialize(values) as Members,
    followed: new Set(),
  };
}

function copyNavigations(
  { type, original, entity, followed }: Copy,
  copies: ReadonlyMap<object, Copy>,
): void {
  const counterpart = (member: object): object => copies.get(member)?.entity ?? member;
  for (const navigation of type.navigations) {
    const value = readNavigation(original, navigation);
    if (value === undefined || (navigation.kind !== 'principal' && !followed.has(navigation))) continue;
    const members = membersOf(value).map(counterpart);
    entity[navigation.name] = isCollection(navigation) ? members : (members[0] ?? null);
  }
}

function indexPrincipals(
  relationship: Relationship,
  copies: ReadonlyMap<object, Copy>,
): Map<CellToken | undefined, Copy> {
  const { principalKey } = relationship;
  const candidates = [...copies.values()].filter(
    ({ type, values }) =>
      type.referencedBy.includes(relationship) &&
      !principalKey.some(({ generated, index }) => generated && isUnset(values[index])),
  );
  const index = new Map(candidates.map((copy) => [tokenAt(copy.values, indexesOf(principalKey)), copy]));
  index.delete(undefined);
  return index;
}

/** True when the principal was copied too. A navigation then ties the two, loaded in the original or not. */
function pointAtCopy(
  copy: Copy,
  relationship: Relationship,
  principals: ReadonlyMap<CellToken | undefined, Copy>,
  copies: ReadonlyMap<object, Copy>,
): boolean {
  const { toPrincipal, toDependent, foreignKey } = relationship;
  const held = toPrincipal && readNavigation(copy.original, toPrincipal);
  if (held !== undefined) return held !== null && copies.has(held);
  const principal = principals.get(tokenAt(copy.values, indexesOf(foreignKey)));
  if (!principal) return false;
  if (toPrincipal) {
    copy.entity[toPrincipal.name] = principal.entity;
  } else if (!toDependent) {
    const message = `points at ${aOrAn(principal.type.name)} that is cloned too, and no navigation can tie the copies. Declare one.`;
    refuse(copy.type, 'invalidNavigation', message, copy.original, foreignKey[0].name);
  } else if (!principal.followed.has(toDependent)) {
    if (isCollection(toDependent))
      ((principal.entity[toDependent.name] ??= []) as object[]).push(copy.entity);
    else principal.entity[toDependent.name] = copy.entity;
  }
  return true;
}

/** A line number beside its parent's key stays; a key that nothing would make different has to be given anew. */
function unsetKeys({ type, entity, values }: Copy, inner: readonly Relationship[]): void {
  const outer = new Set(
    type.foreignKeys
      .filter((relationship) => !inner.includes(relationship))
      .flatMap(({ foreignKey }) => foreignKey),
  );
  const copied = new Set(inner.flatMap(({ foreignKey }) => foreignKey));
  const renewed = type.key.some(
    (property) => property.generated || (copied.has(property) && !outer.has(property)),
  );
  const blank = type.create();
  const hidden: unknown[] = [];
  for (const property of type.properties) {
    const { generated, concurrency, path, index } = property;
    const ownKey = !renewed && type.key.includes(property) && !outer.has(property);
    const unset =
      generated || concurrency === 'version' || ownKey || (copied.has(property) && !outer.has(property));
    if (property.hidden) {
      if (!unset && outer.has(property)) hidden[index] = fromStored(property, values[index]);
    } else if (unset) {
      const initial = readPath(blank, path);
      const holder = readPath(entity, path.slice(0, -1)) as Members | null | undefined;
      if (holder) holder[lastOf(path)] = isUnset(initial) && !ownKey ? initial : undefined;
    }
  }
  if (hidden.length > 0) hiddenValues.set(entity, hidden);
}
