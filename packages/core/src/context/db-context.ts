import { QueryError } from '../errors/errors';
import type { SqlFragment } from '../expressions/stand-ins';
import type { AnyClass, EntityType } from '../model/entity-model';
import { createQuery } from '../query/create-query';
import { keyValues } from '../query/key-values';
import type { EntityKey, IncludePath, Query, Loaded } from '../query/public';
import { rawStatement } from '../query/raw-statement';
import type { SaveResult } from '../saving/accept-save';
import { describePlan, type SavePlan } from '../saving/describe-plan';
import type { Isolation } from '../sql/dialect';
import { detectChanges } from '../tracking/changes/detect-changes';
import { validateChanges } from '../tracking/changes/validate-changes';
import { EntryStates } from '../tracking/entry-states';
import { Connections, type ConnectionOptions } from './connections';
import type { Database } from './database';
import { modelOf, partsOf } from './database-parts';
import { type EntityEntry, listEntries, LiveEntry } from './entity-entry';
import { cloneGraph } from './graphs/clone-graph';
import { mergeGraph } from './graphs/merge-graph';
import type { Interceptor } from './interceptor';
import { loadPath } from './load-entities';
import { Saver } from './saver';
import { UnitOfWork } from './unit-of-work';

/** What `new DbContext()` takes. */
export interface DbContextOptions extends ConnectionOptions {
  /** What the model's filters read, such as a tenant's id. */
  readonly values?: Readonly<Record<string, unknown>>;
}

/** What `saveChanges()` takes. */
export interface SaveOptions {
  /** Stops the running statement on the server and rolls back, unless COMMIT has been sent. */
  readonly signal?: AbortSignal;
}

/** What `db.transaction()` takes. */
export interface TransactionOptions extends SaveOptions {
  /** The database's own default when absent. */
  readonly isolation?: Isolation;
}

type EntityClass<T> = abstract new (...parameters: never[]) => T;

/** A request body for `merge`: any part of an entity and of what it holds. */
export type Patch<T> = T extends Date | Uint8Array
  ? T
  : T extends object
    ? { [K in keyof T]?: Patch<T[K]> }
    : T;

const NO_VALUES = Object.freeze({});

let workOf: (db: DbContext) => UnitOfWork;

export function isInTransaction(db: DbContext): boolean {
  return workOf(db).transactions.enclosesCaller;
}

/** A unit of work: it tracks the objects that it reads or is given, and saves what changed in one call. */
export class DbContext {
  readonly #work: UnitOfWork;
  readonly #connections: Connections;
  readonly #interceptors: readonly Interceptor[];
  #saver: Saver | undefined;

  static {
    workOf = (db): UnitOfWork => db.#work;
  }

  constructor(database: Database, options?: DbContextOptions) {
    const { servers, interceptors } = partsOf(database);
    this.#connections = new Connections(servers, options);
    this.#work = new UnitOfWork(modelOf(database), this.#connections, options?.values ?? NO_VALUES);
    this.#interceptors = interceptors;
  }

  /** A query of all the entities of a class. `name` chooses among the sets of a class that is mapped several times. */
  set<T extends object>(entityClass: EntityClass<T>, name?: string): Query<T> {
    return createQuery(this.#work, this.#typeOfClass(entityClass, name));
  }

  /** Has the next save insert the entities, and every new one that they reach. */
  add(entities: object | readonly object[], setName?: string): void {
    const states = this.#states;
    for (const entity of listOf(entities)) states.add(entity, setName);
  }

  /** Has the next save delete the entities, and apply the delete rules to their dependents, loaded or not. */
  remove(entities: object | readonly object[], setName?: string): void {
    const states = this.#states;
    for (const entity of listOf(entities)) states.remove(entity, setName);
  }

  /** Tracks the entities, and the stored ones that they reach, as unchanged. */
  attach(entities: object | readonly object[], setName?: string): void {
    const states = this.#states;
    for (const entity of listOf(entities)) states.attach(entity, setName);
  }

  /** Stops tracking the entities, with their unsaved changes. */
  detach(entities: object | readonly object[]): void {
    const states = this.#states;
    for (const entity of listOf(entities)) states.detach(entity);
  }

  /** Stands for an existing row without reading it. Only what is then assigned to it is written. */
  ref<T extends object>(entityClass: EntityClass<T>, key: EntityKey<T>, setName?: string): T {
    const type = this.#typeOfClass(entityClass, setName);
    return this.#states.ref(type, keyValues(type, key)) as T;
  }

  entry<T extends object>(entity: T): EntityEntry<T> {
    return new LiveEntry(this.#work, entity);
  }

  /** Every tracked entity, and the new ones that they reach. */
  entries(): EntityEntry[] {
    return listEntries(this.#work);
  }

  /** Writes every change in one transaction. On failure the database and the objects are as they were. */
  saveChanges(options?: SaveOptions): Promise<SaveResult> {
    const saver = (this.#saver ??= new Saver(this.#work, this, this.#interceptors));
    const { telemetry, primary } = this.#connections.servers;
    return telemetry.watchSave(primary, () =>
      this.#connections.abortable(options?.signal, () => saver.saveChanges()),
    );
  }

  /** The steps that a save would take. It sends nothing, and throws what the save's own checks would. */
  planChanges(): SavePlan {
    const { model, tracker, dialect } = this.#work;
    const changeSet = detectChanges(model, tracker);
    validateChanges(changeSet);
    return describePlan(changeSet, dialect.writer.capabilities);
  }

  /** Loads a navigation path, with one statement a level however many entities there are. */
  load<T extends object, Path extends string>(
    entities: readonly T[],
    path: IncludePath<T, Path>,
  ): Promise<Loaded<T, Path>[]>;
  load<T extends object, Path extends string>(
    entity: T,
    path: IncludePath<T, Path>,
  ): Promise<Loaded<T, Path>>;
  async load(entities: object, path: string): Promise<object> {
    await loadPath(this.#work, listOf(entities), path);
    return entities;
  }

  /** Applies a detached graph to the stored one along the paths, and resolves to the tracked root. */
  merge<T extends object>(
    entityClass: EntityClass<T>,
    graph: Patch<NoInfer<T>>,
    paths?: string | readonly string[],
  ): Promise<T>;
  merge<T extends object>(graph: T, paths?: string | readonly string[]): Promise<T>;
  async merge(first: object, second?: unknown, third?: unknown): Promise<object> {
    const named = typeof first === 'function';
    const [graph, paths = []] = (named ? [second, third] : [first, second]) as [object, (string | string[])?];
    const type = named ? this.#typeOfClass(first as AnyClass) : this.#states.typeOf(graph);
    return mergeGraph(this.#work, type, graph, paths);
  }

  /** A new, untracked copy of an entity and of what the paths reach, with unset keys. */
  clone<T extends object>(entity: T, paths: string | readonly string[] = []): T {
    return cloneGraph(this.#work.model, this.#work.tracker, entity, paths) as T;
  }

  /**
   * Runs the work in a transaction, or in a savepoint when one is open. A rollback also undoes what saves
   * inside it did to the tracked objects.
   */
  async transaction<T>(work: () => Promise<T>, options?: TransactionOptions): Promise<T> {
    const { transactions } = this.#work;
    const result = await this.#connections.abortable(options?.signal, () =>
      transactions.run(work, options?.isolation),
    );
    await transactions.notifyCommit();
    return result;
  }

  /** Runs raw SQL and resolves to its rows. */
  async query<Row extends object = Record<string, unknown>>(fragment: SqlFragment): Promise<Row[]> {
    const statement = rawStatement(this.#work.dialect, fragment);
    // It may write, as with RETURNING or a stored routine.
    const { rows, columns } = await this.#work.write((session) => session.execute(statement));
    return rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])) as Row);
  }

  /** Runs raw SQL and resolves to the number of rows that it affected. */
  async execute(fragment: SqlFragment): Promise<number> {
    const statement = rawStatement(this.#work.dialect, fragment);
    return (await this.#work.write((session) => session.execute(statement))).affected;
  }

  get #states(): EntryStates {
    return new EntryStates(this.#work.model, this.#work.tracker);
  }

  #typeOfClass(entityClass: AnyClass, name?: string): EntityType {
    const { model } = this.#work;
    const type = model.findType(entityClass, name);
    if (type) return type;
    const className = typeof entityClass === 'function' ? entityClass.name : String(entityClass);
    const names = model.entityTypes
      .filter((other) => other.entityClass === entityClass)
      .flatMap((other) => other.setName ?? []);
    throw new QueryError(
      'unknownEntity',
      names.length > 0
        ? `${className} is mapped under these names, so pass one of them: ${names.join(', ')}.`
        : `${className} is not an entity of this model${name === undefined ? '' : ' under that name'}. List it in entities.`,
    );
  }
}

function listOf(entities: object | readonly object[]): readonly object[] {
  return Array.isArray(entities) ? (entities as readonly object[]) : [entities];
}
