import { QueryError } from '../../errors/errors';
import type { EntityType, Property } from '../../model/entity-model';
import { unguardedTargets } from '../../model/unguarded-targets';
import type { Column, Table } from '../../model/table-model';
import type { Session } from '../../sql/driver';
import * as tree from '../../sql/tree';
import type { Context } from '../binding/context';
import { type Branch, branchesOf, hasProperty, placesOf } from '../binding/layout';
import type { Relation } from '../binding/relation';
import { KEEP_THE_ROWS, narrowestType, openQuery } from '../binding/steps';
import type { QueryDefinition } from '../definition';
import type { QueryHost } from '../query-host';
import type { Outputs, Row } from '../reading/outputs';
import { contextFor, mustReread, requireLockable } from '../reading/plan';

const KEEP_ENTITIES = new Set([...KEEP_THE_ROWS, 'skip', 'take', 'descendants', 'ancestors']);

export interface BulkOptions {
  readonly all?: unknown;
}

/** The type of the entities that a bulk write is for, once it is known to be allowed. */
export function targetType(
  host: QueryHost,
  definition: QueryDefinition,
  method: string,
  options: BulkOptions | undefined,
): EntityType {
  const { type, steps, from } = definition;
  const reshaping = steps.find(({ operator }) => !KEEP_ENTITIES.has(operator));
  if (reshaping)
    throw new QueryError(
      'invalidQuery',
      `${method}() writes entities, so it cannot follow ${reshaping.operator}().`,
    );
  requireWritable(type, method);
  if (options?.all !== true && !from && !steps.some(({ operator }) => operator === 'where')) {
    throw new QueryError(
      'missingCondition',
      `${method}() would reach every ${type.name}. Add a where(), or pass { all: true } if you mean that.`,
    );
  }
  return narrowestType(contextFor(host, definition), type, steps);
}

export function requireWritable({ name, concreteTypes }: EntityType, method: string): void {
  if (concreteTypes.some(({ fragments }) => fragments.some(({ table }) => table.kind === 'view'))) {
    throw new QueryError('readOnly', `${name} is a view, so ${method}() cannot write it. Write its tables.`);
  }
}

/** The rows of a branch as the target of one UPDATE or DELETE. */
export interface Target {
  readonly relation: Relation;
  readonly alias: string;
}

/** Nothing when the rows cannot be told by a condition on this table alone. */
export function openTarget(
  context: Context,
  definition: QueryDefinition,
  branch: Branch,
  table: Table,
): Target | undefined {
  const { from, lock, steps } = definition;
  if (from || lock?.skipLocked || !steps.every(({ operator }) => KEEP_THE_ROWS.has(operator)))
    return undefined;
  const relation = openQuery(context, definition, { branch, start: table, joinless: true });
  const { source } = relation.frame;
  return source?.kind === 'table' && source.table === table ? { relation, alias: source.alias } : undefined;
}

/** One statement for each branch, or nothing when a branch needs more, or one would see what another wrote. */
export function statementsFor(
  type: EntityType,
  build: (branch: Branch) => tree.Update | tree.Delete | undefined,
): (tree.Update | tree.Delete)[] | undefined {
  if (type.partialOf) return undefined;
  const statements = branchesOf(type).map(build);
  if (!statements.every((statement) => statement !== undefined)) return undefined;
  const readsTables = (): boolean =>
    tree.nodesIn(statements).some(({ kind }) => kind === 'table' || kind === 'raw');
  return statements.length > 1 && readsTables() ? undefined : statements;
}

export function execute(host: QueryHost, nodes: readonly (tree.Update | tree.Delete)[]): Promise<number> {
  const statements = nodes.map((node) => host.dialect.queries.compile(node).bind());
  const work = async (session: Session): Promise<number> => {
    let affected = 0;
    for (const statement of statements) affected += (await session.execute(statement)).affected;
    return affected;
  };
  return (statements.length === 1 ? host.write(work) : host.atomically(work)).catch((error: unknown) => {
    throw host.explain(error);
  });
}

/** The target rows, for a write that goes the way of a save. */
export function openLocked(host: QueryHost, definition: QueryDefinition): Relation {
  const relation = openQuery(contextFor(host, definition), { ...definition, lock: lockOf(definition) });
  requireLockable(relation);
  return relation;
}

export function lockOf({ lock }: QueryDefinition): tree.Lock {
  return lock ?? { mode: 'update' };
}

export interface SharedPlace {
  readonly table: Table;
  readonly column: Column;
  readonly jsonKey?: string;
}

/** Where all these types keep a property, if that is one column of a row that is always there. */
export function sharedPlace(types: readonly EntityType[], property: Property): SharedPlace | undefined {
  if (!types.every((type) => hasProperty(type, property))) return undefined;
  const places = types.map((type) => placesOf(type)[property.index]);
  const [{ fragment, column, jsonKey }] = places;
  const shared = places.every(
    (place) => place.column === column && place.jsonKey === jsonKey && place.fragment.row !== 'optional',
  );
  return shared ? { table: fragment.table, column, jsonKey } : undefined;
}

/** The increment of the types' row version, of which there may be none. Nothing when this table cannot do it. */
export function versionAssignments(
  types: readonly EntityType[],
  table: Table,
  alias: string,
): tree.Assignment[] | undefined {
  const version = types
    .flatMap(({ properties }) => properties)
    .find(({ concurrency }) => concurrency === 'version');
  if (!version) return [];
  const place = sharedPlace(types, version);
  if (place?.table !== table) return undefined;
  return [
    tree.assign(
      place.column,
      tree.arithmetic('add', tree.column(alias, place.column), tree.literal(1, tree.INT)),
    ),
  ];
}

/** Whether a change of the property falls under a rule that no constraint keeps, and that a save checks itself. */
export function checkedBySave(types: readonly EntityType[], property: Property): boolean {
  return types.some((type) => {
    for (let level: EntityType | undefined = type; level; level = level.base) {
      if (level.spreadUniques.some((properties) => properties.includes(property))) return true;
    }
    if ([...unguardedTargets(type).keys()].some(({ foreignKey }) => foreignKey.includes(property)))
      return true;
    return [...type.foreignKeys, ...type.referencedBy].some(
      ({ enforcedBy, foreignKey, principalKey }) =>
        enforcedBy === 'save' && (foreignKey.includes(property) || principalKey.includes(property)),
    );
  });
}

export async function lockRows(
  session: Session,
  relation: Relation,
  { columns }: Outputs,
  lock: tree.Lock,
): Promise<Row[]> {
  const { queries } = relation.context.planning.scope.dialect;
  const statement = queries.compile(relation.select(columns, { lock })).bind();
  if (mustReread(relation, lock)) await session.execute(statement);
  return (await session.execute(statement)).rows;
}
