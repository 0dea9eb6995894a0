import { aOrAn } from '../../errors/articles';
import { ValidationError, type ValidationProblem } from '../../errors/errors';
import { type EntityType, isCollection, type Navigation, type Property } from '../../model/entity-model';
import { staleError } from '../../saving/execution/stale-rows';
import { problemWith } from '../../tracking/changes/change';
import { append } from '../../values/collections';
import { classOf, hasGeneratedKey, keyLinks, typeWithin } from '../../tracking/entity-class';
import type { Entry } from '../../tracking/entry';
import { EntryStates } from '../../tracking/entry-states';
import { replaceMembers } from '../../tracking/journal';
import {
  holderOf,
  isSame,
  isUnset,
  lastOf,
  type Members,
  readNavigation,
  readPath,
} from '../../tracking/members';
import { type Snapshot, valuesAt } from '../../tracking/snapshot';
import { keyToken } from '../../values/key-token';
import type { Stored } from '../../values/value-type';
import { loadOwnedLists, loadPath, readByKey } from '../load-entities';
import type { UnitOfWork } from '../unit-of-work';
import { listPaths, parsePaths, type PathTree } from './path-tree';

const MOST_ENTITIES = 100_000;
const NO_PATHS: PathTree = new Map();

/** The stored or new entity that a source object is merged into. */
interface Target {
  readonly type: EntityType;
  readonly entity: Members;
  readonly entry?: Entry;
}

/** Applies a detached graph to the stored one. It edits nothing unless the whole graph is acceptable. */
export async function mergeGraph(
  work: UnitOfWork,
  type: EntityType,
  source: unknown,
  paths: string | readonly string[],
): Promise<object> {
  if (!isSource(source)) {
    const message =
      'is merged from one object. Parse a request body first, and merge each element of an array.';
    throw new ValidationError([problemWith(type, 'invalidValue', undefined, message)]);
  }
  const tree = parsePaths(type, paths);
  const merger = new Merger(work);
  const key = merger.keyOf(type, source);
  merger.refuseProblems();
  const [row] = key ? await readByKey(work, type, [key]) : [];
  if (!row && hasGeneratedKey(type, source)) throw staleError([{ type, entity: source }]);
  const entry = row && work.tracker.resolve(row.type, row.snapshot);
  if (entry) {
    await loadOwnedLists(work, entry);
    for (const path of listPaths(paths)) await loadPath(work, [entry.entity], path);
  }
  const root = entry ? tracked(entry) : merger.create(type, source);
  if (root) merger.merge(root, source, tree);
  await merger.checkNewKeys();
  merger.refuseProblems();
  merger.apply();
  const { entity, type: rootType } = root as Target;
  if (!entry) new EntryStates(work.model, work.tracker).add(entity, rootType.setName);
  return entity;
}

function isSource(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

function tracked(entry: Entry): Target {
  return { type: entry.type, entity: entry.entity as Members, entry };
}

class Merger {
  private readonly edits: (() => void)[] = [];
  private readonly problems: ValidationProblem[] = [];
  /** Children that are new here but bring a key, which another parent's child may have. */
  private readonly newKeys = new Map<Navigation, Stored[][]>();
  private merged = 0;

  constructor(private readonly work: UnitOfWork) {}

  apply(): void {
    for (const edit of this.edits) edit();
  }

  refuseProblems(): void {
    if (this.problems.length > 0) throw new ValidationError(this.problems);
  }

  async checkNewKeys(): Promise<void> {
    for (const [navigation, keys] of this.newKeys) {
      const distinct = [...new Map(keys.map((key) => [keyToken(key), key])).values()];
      if ((await readByKey(this.work, navigation.target.root, distinct, 'all')).length > 0)
        this.refuseForeign(navigation);
    }
  }

  /** The source's key, if it has one. A child's parts of it may be left to its parent. */
  keyOf(type: EntityType, source: object, inherited: Snapshot = []): Stored[] | undefined {
    const snapshot: Snapshot = [];
    for (const property of type.key) {
      const { index, path, codec, name, generated, hidden } = property;
      const referenced = hidden && inherited[index] === undefined;
      const value = referenced
        ? keyPartIn(type, source, property)
        : hidden
          ? undefined
          : readPath(source, path);
      if (
        value === undefined ||
        value === null ||
        (isUnset(value) && (generated || inherited[index] !== undefined))
      ) {
        snapshot[index] = inherited[index];
        continue;
      }
      const problem = codec.problem(value);
      if (problem) this.report(type, 'invalidValue', name, `${problem}.`);
      else snapshot[index] = codec.write(value);
    }
    return valuesAt(snapshot, type.key);
  }

  create(target: EntityType, source: object): Target | undefined {
    const type = typeWithin(this.work.model, target, source);
    if (type) return { type, entity: type.create() as Members };
    const classes = target.concreteTypes.map(({ name }) => name).join(' or ');
    const message = `cannot be made from this object. Give the new one as an instance of ${classes}.`;
    this.report(target, 'unknownEntity', undefined, message);
    return undefined;
  }

  merge(target: Target, source: object, tree: PathTree, via?: Navigation): void {
    if (++this.merged > MOST_ENTITIES) {
      const message = `is merged with more than ${MOST_ENTITIES} entities. Merge the graph in parts.`;
      throw new ValidationError([problemWith(target.type, 'graphTooLarge', undefined, message)]);
    }
    if (target.entry && classOf(source) && !typeWithin(this.work.model, target.type, source)) {
      this.report(
        target.type,
        'classChanged',
        undefined,
        'is given as another class. Remove the entity and add a new one.',
      );
    }
    for (const property of target.type.properties) this.mergeValue(target, source, property, via);
    for (const navigation of target.type.navigations) {
      const below = tree.get(navigation.name) ?? (navigation.position && NO_PATHS);
      const value = below && readNavigation(source, navigation);
      if (below && value !== undefined) this.mergeNavigation(target, navigation, value, below);
    }
  }

  private mergeValue(
    { type, entity, entry }: Target,
    source: object,
    property: Property,
    via?: Navigation,
  ): void {
    const { hidden, generated, path, owner, index } = property;
    const value = hidden || generated ? undefined : readPath(source, path);
    if (value === undefined || (entry && type.key.includes(property))) return;
    if (via && via.kind !== 'principal' && via.relationship.foreignKey.includes(property)) {
      if (entry && !isUnset(value) && !isSame(property, value, entry.snapshot[index]))
        this.refuseForeign(via);
      return;
    }
    const absent = path.findIndex((_, depth) => readPath(source, path.slice(0, depth + 1)) === null);
    let outer = owner;
    while (outer && absent >= 0 && outer.path.length > absent) outer = outer.owner;
    this.edits.push(() => (holderOf(entity, outer)[absent >= 0 ? path[absent] : lastOf(path)] = value));
  }

  private mergeNavigation(owner: Target, navigation: Navigation, value: unknown, tree: PathTree): void {
    const { name, target } = navigation;
    const many = isCollection(navigation);
    const sources = (Array.isArray(value) ? value : value === null ? [] : [value]) as unknown[];
    if (!sources.every(isSource) || many !== Array.isArray(value)) {
      const expected = many ? `an array of ${target.name} objects` : `${aOrAn(target.name)} object or null`;
      return this.report(owner.type, 'invalidNavigation', name, `must be ${expected}.`);
    }
    const held = owner.entity[name];
    const loaded = ((Array.isArray(held) ? held : held ? [held] : []) as object[]).flatMap((member) => {
      const entry = this.work.tracker.entryOf(member);
      return entry && entry.state === 'stored' ? [entry] : [];
    });
    const byKey = new Map(
      loaded.map((entry) => [keyToken(valuesAt(entry.snapshot, target.key) ?? []), entry]),
    );
    const inherited = inheritedKey(owner, navigation);
    const members = sources.map((source, position) => {
      const key = this.keyOf(target, source, inherited);
      const entry = navigation.position
        ? isWhole(target, source)
          ? loaded.at(position)
          : undefined
        : key && byKey.get(keyToken(key));
      return this.mergeMember(navigation, source, key, entry, tree);
    });
    this.edits.push(() => {
      const resolved = members.map((member) => member?.());
      if (many && Array.isArray(held)) replaceMembers(held, [...new Set(resolved)]);
      else owner.entity[name] = many ? resolved : (resolved[0] ?? null);
    });
  }

  /** Gives the member lazily, since linking to a row by its key already changes the context. */
  private mergeMember(
    navigation: Navigation,
    source: object,
    key: Stored[] | undefined,
    entry: Entry | undefined,
    tree: PathTree,
  ): (() => object) | undefined {
    const { kind, target } = navigation;
    const shared = kind === 'principal' || kind === 'manyToMany';
    if (shared && key && tree.size === 0)
      return () => new EntryStates(this.work.model, this.work.tracker).ref(target, key);
    // A key that is made of references cannot be left out of a new entity.
    const namesRow = shared ? target.key.every(({ hidden }) => !hidden) : hasGeneratedKey(target, source);
    if (!entry && key && (namesRow || keyLinks.has(source))) return void this.refuseForeign(navigation);
    if (!entry && key) append(this.newKeys, navigation, key);
    const member = entry ? tracked(entry) : this.create(target, source);
    if (!member) return undefined;
    this.merge(member, shared && entry ? navigationsOf(member.type, source) : source, tree, navigation);
    return () => member.entity;
  }

  private refuseForeign({ declaringType, name, target }: Navigation): void {
    const message = `is given ${aOrAn(target.name)} that does not belong to this ${declaringType.name}. Leave its key out to add a new one.`;
    this.report(declaringType, 'foreignChild', name, message);
  }

  private report(type: EntityType, code: string, member: string | undefined, message: string): void {
    this.problems.push(problemWith(type, code, member, message));
  }
}

/** A hidden part of a key, from the reference that the source has for it. */
function keyPartIn({ foreignKeys }: EntityType, source: object, property: Property): unknown {
  for (const { foreignKey, principal: type, principalKey, toPrincipal } of foreignKeys) {
    const part = principalKey[foreignKey.indexOf(property)] as Property | undefined;
    const principal = part && toPrincipal && readNavigation(source, toPrincipal);
    if (!part || !isSource(principal)) continue;
    const value = part.hidden ? keyPartIn(type, principal, part) : readPath(principal, part.path);
    if (part.generated ? !isUnset(value) : value !== undefined) return value;
  }
  return undefined;
}

/** An owned element has no identity, so one that is given in part must not keep the values of its place's last holder. */
function isWhole({ properties, navigations }: EntityType, source: object): boolean {
  return (
    properties.every(
      ({ hidden, generated, path }) => hidden || generated || readPath(source, path) !== undefined,
    ) && navigations.every((navigation) => readNavigation(source, navigation) !== undefined)
  );
}

/** The parts of a dependent's foreign key, from the parent that it is given under. */
function inheritedKey({ entry }: Target, { kind, relationship }: Navigation): Snapshot {
  const inherited: Snapshot = [];
  if (!entry || kind === 'principal' || kind === 'manyToMany') return inherited;
  relationship.foreignKey.forEach(({ index }, part) => {
    inherited[index] = entry.snapshot[relationship.principalKey[part].index];
  });
  return inherited;
}

/** A path may lead through a shared entity, but its values are not the graph's to change. */
function navigationsOf({ navigations }: EntityType, source: object): object {
  const followed = navigations.filter(({ position }) => !position);
  return Object.fromEntries(
    followed.map((navigation) => [navigation.name, readNavigation(source, navigation)]),
  );
}
