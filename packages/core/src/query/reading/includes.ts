import { QueryError } from '../../errors/errors';
import { type EntityType, isCollection, isSubtype, type Navigation } from '../../model/entity-model';
import type * as tree from '../../sql/tree';
import type { Entry } from '../../tracking/entry';
import { fillCollection, fillReference } from '../../tracking/fill-navigations';
import type { Members } from '../../tracking/members';
import { type StoredEntity, valuesAt } from '../../tracking/snapshot';
import { type EntityRow, NO_VARIABLES } from '../binding/bound';
import type { Context } from '../binding/context';
import { hopOf } from '../binding/hop';
import { findHeld } from '../binding/members';
import { subtypeOf } from '../binding/object-operators';
import { type Include, type Step, valueAt } from '../definition';
import { limitExceeded, MAX_INCLUDES, quoted } from '../limits';
import { ensure } from '../../values/collections';
import { entityReader } from './entity-reader';
import { planLevel } from './level';
import type { Outputs, Row } from './outputs';
import type { Reading } from './reading';

/** Well inside what every database allows one statement. */
const MOST_JOINED_REFERENCES = 12;
const MOST_COLUMNS = 500;

/** An entity whose navigation is to be loaded. It has an entry when it is tracked. */
export interface Owner extends StoredEntity {
  readonly entity: object;
  readonly entry: Entry | undefined;
}

export type Loader = (owner: Owner, reading: Reading, row: Row) => void;

/** All the includes of one navigation, as one. */
export interface Inclusion {
  readonly navigation: Navigation;
  readonly owners: Set<EntityType>;
  readonly steps: Step[];
}

export function includeLoaders(
  outputs: Outputs,
  source: EntityRow,
  includes: readonly Include[],
  lock?: tree.Lock,
): Loader[] {
  const ownedLists = source.type.concreteTypes.flatMap(({ navigations }) =>
    navigations.filter(({ position }) => position),
  );
  const implied = [...new Set(ownedLists.map(({ name }) => name))].map((name) => ({ name, steps: [] }));
  return inclusionsOf(source.context, source.type, [...implied, ...includes]).map((inclusion) =>
    !lock && joins(outputs, source, inclusion)
      ? joinedLoader(outputs, source, inclusion)
      : separateLoader(
          source.context,
          inclusion,
          inclusion.navigation.position && lock && { mode: lock.mode },
        ),
  );
}

export function inclusionsOf(context: Context, type: EntityType, includes: readonly Include[]): Inclusion[] {
  const inclusions = new Map<Navigation, Inclusion>();
  for (const { name, subtype, steps } of includes) {
    const holder = subtype ? subtypeOf(context, type, subtype) : type;
    const named = ({ navigations }: EntityType): Navigation | undefined =>
      navigations.find((each) => each.name === name);
    const owners = holder.concreteTypes.filter(named);
    if (owners.length === 0) requireOwned(holder, name, steps);
    for (const owner of owners) {
      // Siblings may map one name differently.
      const navigation = (named(type) ?? named(owner)) as Navigation;
      ensure(inclusions, navigation, () => ({
        navigation,
        owners: new Set<EntityType>(),
        steps: [],
      })).owners.add(owner);
    }
    for (const inclusion of inclusions.values()) {
      if (inclusion.navigation.name === name && owners.some((owner) => inclusion.owners.has(owner)))
        addSteps(inclusion, steps);
    }
  }
  context.planning.includes += inclusions.size;
  if (context.planning.includes > MAX_INCLUDES) {
    throw limitExceeded(
      `A query includes more than ${MAX_INCLUDES} navigations. Split it, or use db.load().`,
    );
  }
  return [...inclusions.values()];
}

function addSteps({ navigation, steps }: Inclusion, added: readonly Step[]): void {
  const member = `${navigation.declaringType.name}.${navigation.name}`;
  if (navigation.position && shapes(added)) {
    throw new QueryError(
      'invalidQuery',
      `${member} is an owned list, which is always loaded whole. Filter it in select().`,
    );
  }
  if (shapes(steps) && shapes(added)) {
    throw new QueryError(
      'invalidQuery',
      `${member} is filtered, ordered or limited by two includes. Do it in one of them.`,
    );
  }
  steps.push(...added);
}

function shapes(steps: readonly Step[]): boolean {
  return steps.some(({ operator }) => operator !== 'include');
}

/** An owned value is loaded with its owner, so including it does no harm. */
function requireOwned(type: EntityType, name: string, steps: readonly Step[]): void {
  const held = findHeld(type, undefined, name);
  if (held && steps.length === 0 && (!('codec' in held) || held.document)) return;
  const names = type.navigations.map((navigation) => navigation.name).join(', ');
  throw new QueryError(
    'unknownMember',
    `${type.name} has no navigation ${quoted(name)} to include. It has: ${names || 'none'}.`,
  );
}

/** A reference to one table costs a join, and adds no rows. */
function joins(
  outputs: Outputs,
  { type, context }: EntityRow,
  { navigation, owners, steps }: Inclusion,
): boolean {
  const { target, declaringType } = navigation;
  if (isCollection(navigation) || shapes(steps) || !context.joinsReferences) return false;
  if (!isSubtype(type, declaringType) || owners.size < type.concreteTypes.length) return false;
  const tables = new Set(
    target.concreteTypes.flatMap(({ fragments }) => fragments.map(({ table }) => table)),
  );
  const [table] = tables;
  const narrow = tables.size === 1 && outputs.columns.length + table.columns.length <= MOST_COLUMNS;
  return narrow && context.sources <= MOST_JOINED_REFERENCES;
}

function joinedLoader(outputs: Outputs, source: EntityRow, { navigation, steps }: Inclusion): Loader {
  const includes = steps.map((step) => valueAt(step) as Include);
  const read = entityReader(outputs, { kind: 'entity', row: source.reference(navigation), includes }, {});
  return (owner, reading, row) =>
    fill(owner, reading, navigation, read(row, reading, owner.entity as Members, navigation.name));
}

export function separateLoader(
  context: Context,
  { navigation, owners, steps }: Inclusion,
  lock?: tree.Lock,
): Loader {
  const { level } = planLevel(
    {
      kind: 'collection',
      context,
      origin: { kind: 'navigation', navigation },
      steps: steps.map((step) => ({ step, variables: NO_VARIABLES })),
    },
    lock,
  );
  const { from } = hopOf(navigation);
  const many = isCollection(navigation);
  return (owner, reading) => {
    if (!owners.has(owner.type)) return;
    reading.request(level, valuesAt(owner.snapshot, from), (items) =>
      fill(owner, reading, navigation, many ? items : (items[0] ?? null)),
    );
  };
}

function fill({ entity, entry }: Owner, { tracker }: Reading, navigation: Navigation, value: unknown): void {
  if (!entry || !tracker) (entity as Members)[navigation.name] = value;
  else if (isCollection(navigation)) fillCollection(tracker, entry, navigation, value as object[]);
  else fillReference(entry, navigation, value as object | null);
}
