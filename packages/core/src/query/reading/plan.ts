import { QueryError } from '../../errors/errors';
import type { StatementResult } from '../../sql/driver';
import type { SlotValue, Template } from '../../sql/query-dialect';
import type * as tree from '../../sql/tree';
import { Context, Planning } from '../binding/context';
import type { Relation } from '../binding/relation';
import type { QueryDefinition } from '../definition';
import type { QueryHost, QueryScope } from '../query-host';
import { withoutNeedlessWrapper } from './needless-wrapper';
import { Outputs, type Row } from './outputs';
import { type Reader, Reading } from './reading';
import { relationReader } from './result-reader';

/** A query's first statement, and the way from its rows to results. */
export interface Plan {
  readonly template: Template;
  readonly read: Reader;
  /** The statement is sent once to take its locks, and again to read. */
  readonly rereads: boolean;
  /** The values of this run. */
  readonly slots: SlotValue[];
}

export function contextFor(scope: QueryScope, { ignored }: Pick<QueryDefinition, 'ignored'>): Context {
  return new Context(new Planning(scope), ignored);
}

export interface PlanOptions {
  readonly lock?: tree.Lock;
  /** The order is of no interest, although there may be a limit. */
  readonly unordered?: boolean;
  /** A limit that is no value of the caller's, and so is written into the SQL. */
  readonly atMost?: number;
  readonly outputs?: Outputs;
}

export function planResults(
  relation: Relation,
  { lock, unordered, atMost, outputs: given }: PlanOptions,
): Plan {
  const { dialect } = relation.context.planning.scope;
  if (lock) requireLockable(relation);
  const outputs = given ?? new Outputs(dialect.wire);
  const read = relationReader(outputs, relation, { lock });
  if (atMost) relation.take(atMost);
  const ordered = !unordered && (relation.order.length > 0 || relation.limited);
  const select = relation.select(outputs.columns, {
    orderBy: ordered ? relation.ordering() : undefined,
    lock,
    ...(atMost && relation.limit === atMost ? { limit: atMost } : {}),
  });
  const rereads = !!lock && mustReread(relation, lock);
  return { template: dialect.queries.compile(withoutNeedlessWrapper(select)), read, rereads, slots: [] };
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

export function fetchResult(
  host: QueryHost,
  definition: QueryDefinition,
  plan: Plan,
  firstOnly: boolean = false,
): Promise<StatementResult> {
  requireTransaction(host, definition);
  const bound = plan.template.bind(plan.slots);
  const statement = firstOnly
    ? { sql: bound.sql, parameters: bound.parameters, reusable: bound.reusable, firstOnly }
    : bound;
  const result = host.reader.execute(statement);
  return plan.rereads ? result.then(() => host.reader.execute(statement)) : result;
}

/** A promise only when further statements are needed. */
export function readRows(
  host: QueryHost,
  tracking: boolean,
  rows: readonly Row[],
  { read, slots }: Plan,
): unknown[] | Promise<unknown[]> {
  const reading = new Reading(host.reader, tracking ? host.tracker : undefined, slots);
  const results = reading.results(rows, read);
  return reading.incomplete ? reading.complete().then(() => results) : results;
}

export async function runPlan(host: QueryHost, definition: QueryDefinition, plan: Plan): Promise<unknown[]> {
  const { rows } = await fetchResult(host, definition, plan);
  return readRows(host, definition.tracking ?? true, rows, plan);
}
