import type { RowExpression } from '../../model/row-expression';
import type { DraftProperty, DraftType } from '../draft';
import { isKeyPart } from '../draft-types';
import { groupBy } from '../../values/collections';
import { distinct } from '../lists';
import type { DraftColumn, DraftFragment, DraftTable, Store } from './draft-table';
import { columnIn } from './fragments';
import { allOf, columnOf, operation } from './row-expressions';

/** One of the tables that hold some properties of a type. */
export interface Placement {
  readonly store: Store;
  readonly table: DraftTable;
  /** In the order of the properties. */
  readonly columns: readonly DraftColumn[];
  /** Those of the type's concrete types that keep the properties here. */
  readonly fragments: readonly DraftFragment[];
}

/** Where the rows of a type keep these properties side by side, or why they do not. */
export function placementsOf(
  type: DraftType,
  properties: readonly DraftProperty[],
): Placement[] | 'apart' | 'inJson' {
  const others = properties.filter((property) => !isKeyPart(property));
  const holding: DraftFragment[] = [];
  for (const { fragments, layout } of type.concreteTypes) {
    const home = layout.find(({ types }) => types.includes(type))?.store;
    const fragment = fragments.find(({ store, mappings }) =>
      others.length > 0 ? mappings.has(others[0]) : store === home,
    );
    if (!fragment || !others.every((property) => fragment.mappings.has(property))) return 'apart';
    if (others.some((property) => fragment.mappings.get(property)?.jsonKey !== undefined)) return 'inJson';
    holding.push(fragment);
  }
  return [...groupBy(holding, ({ store }) => store)].map(([store, fragments]) => ({
    store,
    table: fragments[0].table,
    columns: properties.map((property) => columnIn(fragments[0], property) as DraftColumn),
    fragments,
  }));
}

/** The other types of the hierarchy whose rows have values in all of these columns too. */
export function otherUsers({ store, columns, fragments }: Placement): DraftType[] {
  if (fragments.length === store.concreteTypes.length) return [];
  const own = new Set(fragments.map(({ type }) => type));
  const users = columns
    .filter(({ role }) => role !== 'key')
    .map(({ uses }) => new Set(uses.map(({ fragment }) => fragment.type)));
  return [...(users[0] ?? store.concreteTypes)].filter(
    (type) => type.root === store.owner.root && !own.has(type) && users.every((using) => using.has(type)),
  );
}

/**
 * The condition that picks these fragments' rows out of their table: undefined when they are all of its rows,
 * and `unknown` when the table does not say which they are.
 */
export function rowsOf(
  store: Store,
  fragments: readonly DraftFragment[],
): RowExpression | undefined | 'unknown' {
  const present = store.presence && operation('isNotNull', columnOf(store.presence));
  if (fragments.length === store.concreteTypes.length) return present;
  const column = fragments[0].discriminator?.column;
  if (!column) return 'unknown';
  const values = distinct(fragments.map(({ discriminator }) => discriminator?.value ?? null));
  // Sorted, so that the order in which classes are listed changes no schema.
  values.sort((left, right) => (String(left) < String(right) ? -1 : 1));
  const literals = values.map((value): RowExpression => ({
    kind: 'literal',
    value,
    type: column.column.type,
  }));
  return allOf([present, operation(literals.length === 1 ? 'eq' : 'in', columnOf(column), ...literals)]);
}

/** The most specific table of the hierarchy that has a row for every instance of a type. */
export function commonStore(type: DraftType, except?: Store): Store | undefined {
  const users = (except ?? type).concreteTypes;
  const isCommon = ({ store }: { store: Store }): boolean =>
    !store.split &&
    store !== except &&
    users.every(({ layout }) => layout.some((segment) => segment.store === store));
  return users.length === 0
    ? undefined
    : (type.layout.findLast(isCommon) ?? (except ? undefined : users[0].layout.find(isCommon)))?.store;
}
