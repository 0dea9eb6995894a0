import { QueryError } from '../../errors/errors';
import type { ExpressionNode } from '../../expressions/expression-node';
import type { EntityType, Property } from '../../model/entity-model';
import type { Column } from '../../model/table-model';
import * as tree from '../../sql/tree';
import { append } from '../../values/collections';
import { Tracker } from '../../tracking/tracker';
import type { Stored } from '../../values/value-type';
import { bind, bindLambda } from '../binding/bind';
import { type Bound, NO_VARIABLES } from '../binding/bound';
import type { Branch } from '../binding/layout';
import { asScalar } from '../binding/operands';
import type { Relation } from '../binding/relation';
import type { QueryDefinition } from '../definition';
import type { QueryHost } from '../query-host';
import { Outputs } from '../reading/outputs';
import { contextFor } from '../reading/plan';
import { storedReader } from '../reading/stored-reader';
import { givenValues, storedValue, whyFixed } from './given-values';
import { overwrite } from './overwrite';
import {
  type BulkOptions,
  checkedBySave,
  execute,
  lockOf,
  lockRows,
  openLocked,
  openTarget,
  sharedPlace,
  statementsFor,
  targetType,
  versionAssignments,
} from './targets';

/** `values` is an object of the caller's, or a lambda that gives one. */
export async function executeUpdate(
  host: QueryHost,
  definition: QueryDefinition,
  values: ExpressionNode,
  options?: BulkOptions,
): Promise<number> {
  const type = targetType(host, definition, 'executeUpdate', options);
  const relation = openLocked(host, definition);
  const assigned = assignedValues(relation, values);
  const statements = statementsFor(type, (branch) =>
    updateOf(host, definition, branch, [...assigned.keys()], values),
  );
  return statements ? execute(host, statements) : updateBySave(host, definition, relation, assigned);
}

function assignedValues(relation: Relation, values: ExpressionNode): Map<Property, tree.Expression> {
  const { type } = relation.row('executeUpdate()');
  const scope = { context: relation.context, variables: NO_VARIABLES };
  const given = givenValues(
    type,
    values.kind === 'lambda' ? bindLambda(values, [relation.element], scope) : bind(values, scope),
  );
  if (given.size === 0)
    throw new QueryError('invalidArgument', `executeUpdate() on ${type.name} was given no value to set.`);
  return new Map([...given].map(([property, value]) => [property, assignedValue(type, property, value)]));
}

function assignedValue(type: EntityType, property: Property, value: Bound): tree.Expression {
  const name = `${type.name}.${property.name}`;
  const reason = whyFixed(type, property);
  if (reason) throw new QueryError('readOnly', `${name} ${reason}, so executeUpdate() cannot set it.`);
  const { type: valueType } = property.codec;
  if (value.kind === 'constant') return tree.parameter(storedValue(type, property, value), valueType);
  try {
    return tree.assign(
      { name: property.name, type: valueType, nullable: true },
      asScalar(value, valueType).sql,
    ).value;
  } catch (error) {
    throw error instanceof QueryError
      ? new QueryError(error.code, `In the value for ${name}: ${error.message}`)
      : error;
  }
}

function updateOf(
  host: QueryHost,
  definition: QueryDefinition,
  branch: Branch,
  properties: readonly Property[],
  values: ExpressionNode,
): tree.Update | undefined {
  const { types } = branch;
  const places = properties.map((property) =>
    checkedBySave(types, property) ? undefined : sharedPlace(types, property),
  );
  const table = places[0]?.table;
  if (
    !table ||
    !places.every((place) => place !== undefined) ||
    places.some((place) => place.table !== table)
  )
    return undefined;
  const target = openTarget(contextFor(host, definition), definition, branch, table);
  const version = target && versionAssignments(types, table, target.alias);
  if (!target || !version) return undefined;

  const { relation, alias } = target;
  const set: tree.Assignment[] = [];
  const documents = new Map<Column, { key: string; value: tree.Expression }[]>();
  [...assignedValues(relation, values).values()].forEach((value, index) => {
    const { column, jsonKey } = places[index];
    if (jsonKey === undefined) set.push({ column, value });
    else append(documents, column, { key: jsonKey, value });
  });
  for (const [column, entries] of documents)
    set.push({ column, value: tree.jsonSet(tree.column(alias, column), entries) });
  const { joins, conditions } = relation.frame;
  return joins.length > 0
    ? undefined
    : { kind: 'update', table, alias, set: [...set, ...version], where: tree.and(conditions) };
}

/** Reads the rows with their new values under a lock, and saves them. */
function updateBySave(
  host: QueryHost,
  definition: QueryDefinition,
  relation: Relation,
  assigned: ReadonlyMap<Property, tree.Expression>,
): Promise<number> {
  const outputs = new Outputs(host.dialect.wire);
  const read = storedReader(outputs, relation.row('executeUpdate()'), () => true);
  const readers = [...assigned].map(([property, value]) => ({
    property,
    valueIn:
      value.kind === 'parameter' ? (): Stored => value.value as Stored : outputs.stored(value, property.name),
  }));
  return host.atomically(async (session) => {
    const rows = await lockRows(session, relation, outputs, lockOf(definition));
    const tracker = new Tracker();
    for (const row of rows) {
      overwrite(
        tracker,
        read(row),
        new Map(readers.map(({ property, valueIn }) => [property, fitted(property, valueIn(row))])),
      );
    }
    await host.saveApart(session, tracker);
    return rows.length;
  });
}

/** Arithmetic may give an integer of another size than the property's. */
function fitted({ codec }: Property, value: Stored): Stored {
  if (typeof value !== 'number' && typeof value !== 'bigint') return value;
  return codec.type.kind === 'bigint' ? BigInt(value) : Number(value);
}
