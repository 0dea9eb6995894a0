import { QueryError } from '../../errors/errors';
import type { Statement } from '../../sql/driver';
import * as tree from '../../sql/tree';
import { NO_VARIABLES, type Scalar, valuesOf } from '../binding/bound';
import { aggregateOf } from '../binding/collections';
import type { Context } from '../binding/context';
import { allEqual, Frame } from '../binding/frame';
import { condition, scalar } from '../binding/operands';
import { Relation } from '../binding/relation';
import { applyStep, openQuery } from '../binding/steps';
import type { QueryDefinition, Step } from '../definition';
import { searchedKey } from '../key-values';
import type { QueryHost } from '../query-host';
import { fetchResult, type Plan, planResults, readRows, requireTransaction, runPlan } from './plan';
import { planFor } from './plan-cache';
import { planRaw, type RawPlan, readRaw, standsAlone } from './raw-entities';

const RESHAPING = new Set(['select', 'groupBy', 'join', 'leftJoin']);

export const ANY: Step = { operator: 'any', operands: [] };
export const COUNT: Step = { operator: 'count', operands: [] };

function listPlan(host: QueryHost, definition: QueryDefinition): Plan {
  return planFor(host, definition, 'list', (context) =>
    planResults(openQuery(context, definition), definition),
  );
}

export function readAll(host: QueryHost, definition: QueryDefinition): Promise<unknown[]> {
  return standsAlone(definition)
    ? readRaw(host, definition)
    : runPlan(host, definition, listPlan(host, definition));
}

export async function readFirst(host: QueryHost, definition: QueryDefinition): Promise<unknown> {
  return (await readSome(host, definition, 1))[0] ?? null;
}

export async function readSingle(host: QueryHost, definition: QueryDefinition): Promise<unknown> {
  const results = await readSome(host, definition, 2);
  if (results.length === 1) return results[0];
  const { name } = definition.type;
  throw results.length === 0
    ? new QueryError(
        'noResult',
        `single() on ${name} found nothing. Use first() where there may be no result.`,
      )
    : new QueryError(
        'manyResults',
        `single() on ${name} found more than one result. Narrow the query, or use first().`,
      );
}

function readSome(host: QueryHost, definition: QueryDefinition, count: number): Promise<unknown[]> {
  if (standsAlone(definition)) return readRaw(host, definition, count);
  const plan = planFor(host, definition, `take${count}`, (context) => {
    const relation = openQuery(context, definition);
    const unordered = count > 1 && !relation.limited;
    return planResults(relation, { lock: definition.lock, unordered, atMost: count });
  });
  return runPlan(host, definition, plan);
}

export async function readByKey(
  host: QueryHost,
  definition: QueryDefinition,
  key: unknown,
): Promise<unknown> {
  const values = searchedKey(definition.type, key);
  const plan = planFor(host, definition, 'find', (context) => findPlan(context, definition));
  if (!values) return null;
  values.forEach((value, part) => (plan.slots[part] = value));
  const { rows } = await fetchResult(host, definition, plan, true);
  const results = readRows(host, definition.tracking ?? true, rows, plan);
  return (Array.isArray(results) ? results : await results)[0] ?? null;
}

function findPlan(context: Context, definition: QueryDefinition): Plan {
  const { steps, type } = definition;
  const reshaped = steps.findIndex(({ operator }) => RESHAPING.has(operator));
  const before = reshaped < 0 ? steps : steps.slice(0, reshaped);
  const relation = openQuery(context, { ...definition, steps: before });
  relation.settle();
  const slots = type.key.map(({ codec }, part) => tree.slot(part, codec.type));
  relation.filter(allEqual(valuesOf(relation.row('find()'), type.key), slots));
  for (const step of steps.slice(before.length))
    applyStep(relation, step, { context, variables: NO_VARIABLES });
  return planResults(relation, definition);
}

/** `count`, `any`, or an aggregate with its selector. */
export async function readSummary(
  host: QueryHost,
  definition: QueryDefinition,
  step: Step,
): Promise<unknown> {
  const shaped = { ...definition, steps: [...definition.steps, step] };
  const plan = planFor(host, shaped, 'summary', (context) => {
    const relation = openQuery(context, definition);
    if (relation.element.kind === 'group') relation.element = relation.element.key;
    if (!relation.limited) relation.order = [];
    relation.flatten();
    const result = summaryOf(relation, step);
    const summary = new Relation(context, step.operator === 'any' ? new Frame() : relation.frame, result);
    summary.summarized = true;
    return planResults(summary, definition);
  });
  return (await runPlan(host, definition, plan))[0];
}

function summaryOf(relation: Relation, step: Step): Scalar {
  if (step.operator === 'count') return scalar(tree.count(), 'count()');
  if (step.operator === 'any') return condition(tree.exists(relation.select([])));
  return aggregateOf(step, relation.element, { context: relation.context, variables: NO_VARIABLES });
}

/** Includes and selected lists are read for each batch of the cursor in turn. */
export async function* streamResults(
  host: QueryHost,
  definition: QueryDefinition,
): AsyncGenerator<unknown, void, undefined> {
  requireTransaction(host, definition);
  const plan = batchPlan(host, definition);
  if (plan.writes)
    throw new QueryError(
      'invalidQuery',
      'stream() needs raw SQL that is a SELECT. For any other, use toArray().',
    );
  for await (const batch of host.reader.stream(plan.statement)) {
    for (const result of await plan.read(batch, definition.tracking ?? false)) yield result;
  }
}

function batchPlan(host: QueryHost, definition: QueryDefinition): RawPlan {
  if (standsAlone(definition)) return planRaw(host, definition);
  const plan = listPlan(host, definition);
  return {
    statement: plan.template.bind(plan.slots),
    writes: false,
    read: async ({ rows }, tracking) => readRows(host, tracking, rows, plan),
  };
}

export function firstStatement(host: QueryHost, definition: QueryDefinition): Statement {
  return batchPlan(host, definition).statement;
}
