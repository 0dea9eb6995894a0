import { QueryError } from '../errors/errors';
import { isRecording, standIn } from '../expressions/record';
import { leaf } from '../expressions/recorded';
import { requireFragment } from '../expressions/sql-tag';
import type { EntityType } from '../model/entity-model';
import { NO_FILTERS_IGNORED } from '../tracking/entry';
import { includeStep } from './api/include-steps';
import type { Query, SqlStatement } from './api/query';
import { appended, StepBuilder } from './api/step-builder';
import { executeDelete } from './bulk/delete';
import type { BulkOptions } from './bulk/targets';
import { executeUpdate } from './bulk/update';
import { upsert } from './bulk/upsert';
import type { UpsertOptions } from './bulk/upsert-rows';
import { DEFINITION, type QueryDefinition, type Step, valueStep } from './definition';
import { quoted } from './limits';
import type { QueryHost } from './query-host';
import { type PageRequest, readPage } from './reading/page';
import {
  ANY,
  COUNT,
  firstStatement,
  readAll,
  readByKey,
  readFirst,
  readSingle,
  readSummary,
  streamResults,
} from './reading/results';

const NO_STEPS: readonly Step[] = [];

export function createQuery<T>(host: QueryHost, type: EntityType): Query<T> {
  return new QueryBuilder(host, {
    type,
    steps: NO_STEPS,
    ignored: NO_FILTERS_IGNORED,
  }) as unknown as Query<T>;
}

/** The one class behind `Query` and `GroupedQuery`, which hold its types and documentation. */
class QueryBuilder extends StepBuilder {
  readonly #host: QueryHost;
  readonly #definition: QueryDefinition;

  constructor(host: QueryHost, definition: QueryDefinition) {
    super();
    this.#host = host;
    this.#definition = definition;
  }

  get [DEFINITION](): QueryDefinition {
    return this.#definition;
  }

  include(...parameters: unknown[]): this {
    return this.with(includeStep(parameters));
  }

  select(selector: unknown): this {
    return this.withLambda('select', selector);
  }

  distinct(): this {
    return this.with({ operator: 'distinct', operands: [] });
  }

  groupBy(key: unknown): this {
    return this.withLambda('groupBy', key);
  }

  having(predicate: unknown): this {
    return this.with({ operator: 'where', operands: [this.record('having', predicate)] });
  }

  join(other: unknown, on: unknown, selector: unknown): this {
    return this.#joining('join', other, on, selector);
  }

  leftJoin(other: unknown, on: unknown, selector: unknown): this {
    return this.#joining('leftJoin', other, on, selector);
  }

  descendants(navigation: unknown): this {
    return this.with(valueStep('descendants', navigation));
  }

  ancestors(navigation: unknown): this {
    return this.with(valueStep('ancestors', navigation));
  }

  asNoTracking(): this {
    return this.#changing({ tracking: false });
  }

  asTracking(): this {
    return this.#changing({ tracking: true });
  }

  ignoreFilters(...names: string[]): this {
    const known = new Set(
      this.#host.model.entityTypes.flatMap(({ filters }) => filters.map(({ name }) => name)),
    );
    for (const name of names) {
      if (known.has(name)) continue;
      throw new QueryError(
        'unknownFilter',
        `The model has no filter ${quoted(String(name))}. It has: ${[...known].join(', ') || 'none'}.`,
      );
    }
    const { ignored } = this.#definition;
    const all = names.length === 0 || ignored === 'all';
    return this.#changing({ ignored: all ? 'all' : new Set([...ignored, ...names]) });
  }

  forUpdate(options?: { readonly skipLocked?: boolean }): this {
    const skipLocked = options?.skipLocked === true;
    return this.#changing({ lock: { mode: 'update', skipLocked } });
  }

  fromSql(fragment: unknown): this {
    return this.#changing({ from: requireFragment(fragment, 'The argument of fromSql()') });
  }

  subquery(): unknown {
    return standIn(leaf({ kind: 'value', value: this }));
  }

  toArray(): Promise<unknown[]> {
    return outsideLambdas('toArray', async () => readAll(this.#host, this.#definition));
  }

  first(...condition: unknown[]): Promise<unknown> {
    return outsideLambdas('first', async () => readFirst(this.#host, this.#narrowed(condition)));
  }

  async single(...condition: unknown[]): Promise<unknown> {
    return readSingle(this.#host, this.#narrowed(condition));
  }

  find(key: unknown): Promise<unknown> {
    return readByKey(this.#host, this.#definition, key);
  }

  count(...condition: unknown[]): Promise<unknown> {
    return outsideLambdas('count', async () => readSummary(this.#host, this.#narrowed(condition), COUNT));
  }

  any(...condition: unknown[]): Promise<unknown> {
    return outsideLambdas('any', async () => readSummary(this.#host, this.#narrowed(condition), ANY));
  }

  sum(selector: unknown): Promise<unknown> {
    return this.#aggregate('sum', selector);
  }

  avg(selector: unknown): Promise<unknown> {
    return this.#aggregate('avg', selector);
  }

  min(selector: unknown): Promise<unknown> {
    return this.#aggregate('min', selector);
  }

  max(selector: unknown): Promise<unknown> {
    return this.#aggregate('max', selector);
  }

  page(request?: PageRequest): Promise<object> {
    return readPage(this.#host, this.#definition, request);
  }

  async executeUpdate(values: unknown, options?: BulkOptions): Promise<number> {
    const node =
      typeof values === 'function'
        ? this.record('executeUpdate', values)
        : ({ kind: 'value', value: values } as const);
    return executeUpdate(this.#host, this.#definition, node, options);
  }

  executeDelete(options?: BulkOptions): Promise<number> {
    return executeDelete(this.#host, this.#definition, options);
  }

  upsert(rows: unknown, options?: UpsertOptions): Promise<void> {
    return upsert(this.#host, this.#definition, rows, options);
  }

  stream(): AsyncGenerator<unknown, void, undefined> {
    return streamResults(this.#host, this.#definition);
  }

  toSql(): SqlStatement {
    const { sql, parameters } = firstStatement(this.#host, this.#definition);
    return { sql, parameters };
  }

  protected get subject(): string {
    return this.#definition.type.name;
  }

  protected with(step: Step): this {
    return this.#changing({ steps: appended(this.#definition.steps, step) });
  }

  #changing(changes: Partial<QueryDefinition>): this {
    return new QueryBuilder(this.#host, { ...this.#definition, ...changes }) as this;
  }

  /** A condition that is given but undefined must not match everything. */
  #narrowed(given: readonly unknown[]): QueryDefinition {
    return (given.length === 0 ? this : this.where(given[0])).#definition;
  }

  #joining(operator: string, other: unknown, on: unknown, selector: unknown): this {
    const lambdas = [on, selector].map((lambda) => this.record(operator, lambda, 2));
    return this.with({ operator, operands: [{ kind: 'value', value: other }, ...lambdas] });
  }

  #aggregate(operator: string, selector: unknown): Promise<unknown> {
    return outsideLambdas(operator, async () =>
      readSummary(this.#host, this.#definition, { operator, operands: [this.record(operator, selector)] }),
    );
  }
}

/** Throws at once: inside a lambda, nobody would await a promise that failed. */
function outsideLambdas<T>(method: string, run: () => Promise<T>): Promise<T> {
  if (!isRecording()) return run();
  throw new QueryError(
    'standInMisused',
    `${method}() would run a query of its own. Inside a lambda, write query.subquery()${method === 'toArray' ? '' : `.${method}()`}.`,
  );
}
