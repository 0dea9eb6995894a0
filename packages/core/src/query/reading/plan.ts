import { QueryError } from '../../errors/errors';
import type { EntityType } from '../../model/entity-model';
import type { SlotValue, Template } from '../../sql/query-dialect';
import type * as tree from '../../sql/tree';
import { Context, Planning } from '../binding/context';
import type { Relation } from '../binding/relation';
import type { QueryDefinition } from '../definition';
import { memoize } from '../memoize';
import type { QueryHost, QueryScope } from '../query-host';
import { Outputs, type Row } from './outputs';
import { type Reader, Reading } from './reading';
import { relationReader } from './result-reader';

const MOST_PLANS_A_TYPE = 200;

/** A query's first statement, and the way from its rows to results. It holds nothing of any context. */
export interface Plan {
  readonly template: Template;
  readonly read: Reader;
  /** The statement is sent once to take its locks, and again to read. */
  readonly rereads: boolean;
}

const plansOf = memoize((_type: EntityType) => new Map<string, Plan>());

export function contextFor(scope: QueryScope, { ignored }: Pick<QueryDefinition, 'ignored'>): Context {
  return new Context(new Planning(scope), ignored);
}

/** Builds a plan, or finds the one that was built for this purpose from a query of the same shape. */
export function planFor(
  scope: QueryScope,
  definition: QueryDefinition,
  purpose: string,
  build: (context: Context) => Plan,
): Plan {
  const plans = plansOf(definition.type);
  const key = definition.shape === undefined ? undefined : purpose + definition.shape;
  const known = key === undefined ? undefined : plans.get(key);
  if (known) return known;
  const context = contextFor(scope, definition);
  const plan = build(context);
  if (key !== undefined && !context.planning.filtered) {
    if (plans.size >= MOST_PLANS_A_TYPE) plans.clear();
    plans.set(key, plan);
  }
  return plan;
}

export interface PlanOptions {
  readonly lock?: tree.Lock;
  /** The order is of no interest, although there may be a limit. */
  readonly unordered?: boolean;
  readonly outputs?: Outputs;
}

export function planResults(relation: Relation, { lock, unordered, outputs: given }: PlanOptions): Plan {
  const { dialect } = relation.context.planning.scope;
  if (lock) requireLockable(relation);
  const outputs = given ?? new Outputs(dialect.wire);
  const read = relationReader(outputs, relation, { lock });
  const ordered = !unordered && (relation.order.length > 0 || relation.limited);
  const select = relation.select(outputs.columns, {
    orderBy: ordered ? relation.ordering() : undefined,
    lock,
  });
  const rereads = !!lock && mustReread(relation, lock);
  return { template: dialect.queries.compile(select), read, rereads };
}

/** A statement that waited for a lock may see the locked row as it is now, and the left-joined ones as they were. */
export function mustReread({ frame }: Relation, { skipLocked }: tree.Lock): boolean {
  return !skipLocked && frame.joins.some(({ kind }) => kind === 'left');
}

export function requireLockable({ summarized }: Relation): void {
  if (!summarized) return;
  throw new QueryError(
    'invalidQuery',
    'Only rows of tables can be locked or written, not the results of groupBy(), distinct() or an aggregate.',
  );
}

export function requireTransaction({ inTransaction }: QueryHost, { lock, type }: QueryDefinition): void {
  if (!lock || inTransaction) return;
  throw new QueryError(
    'noTransaction',
    `forUpdate() on ${type.name} would release its locks at once. Call it inside db.transaction().`,
  );
}

export async function fetchRows(
  host: QueryHost,
  definition: QueryDefinition,
  plan: Plan,
  slots?: readonly SlotValue[],
): Promise<Row[]> {
  requireTransaction(host, definition);
  const statement = plan.template.bind(slots);
  if (plan.rereads) await host.reader.execute(statement);
  return (await host.reader.execute(statement)).rows;
}

/** A promise only when further statements are needed. */
export function readRows(
  host: QueryHost,
  tracking: boolean,
  rows: readonly Row[],
  read: Reader,
): unknown[] | Promise<unknown[]> {
  const reading = new Reading(host.reader, tracking ? host.tracker : undefined);
  const results = reading.results(rows, read);
  return reading.incomplete ? reading.complete().then(() => results) : results;
}

export async function runPlan(
  host: QueryHost,
  definition: QueryDefinition,
  plan: Plan,
  slots?: readonly SlotValue[],
): Promise<unknown[]> {
  return readRows(
    host,
    definition.tracking ?? true,
    await fetchRows(host, definition, plan, slots),
    plan.read,
  );
}
