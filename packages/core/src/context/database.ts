/// <reference lib="esnext.disposable" preserve="true" />
import { setTimeout as sleep } from 'node:timers/promises';
import { buildModel } from '../conventions/build-model';
import { KeyweaveError, MigrationError, TransactionError } from '../errors/errors';
import type { ModelInfo } from '../model/model-info';
import { describeTable, sameTable } from '../model/table-model';
import type { Session } from '../sql/driver';
import type { Connections } from './connections';
import { DbContext, type TransactionOptions } from './db-context';
import { databaseParts, modelOf, schemaConnections } from './database-parts';
import type { Interceptor } from './interceptor';
import { Servers, type ServerOptions } from './servers/servers';
import type { StatementListener } from './telemetry/events';
import { Telemetry, type TelemetryOptions } from './telemetry/telemetry';
import { isTransient, Transaction } from './transaction';

type ModelOptions = Omit<Parameters<typeof buildModel>[0], 'checkSchema'>;

/** What `new Database()` takes: the model, the servers, and what to observe. */
export interface DatabaseOptions extends ModelOptions, ServerOptions, TelemetryOptions {
  readonly interceptors?: readonly Interceptor[];
}

/** What `database.transaction()` takes. */
export interface DatabaseTransactionOptions<
  Context extends DbContext = DbContext,
> extends TransactionOptions {
  /** How often to start again after a deadlock, a serialization failure or a connection refused, or lost before COMMIT. */
  readonly retries?: number;
  /** Makes the fresh context of each attempt. */
  readonly context?: () => Context;
}

/** What `database.close()` takes. */
export interface CloseOptions {
  /** After this many milliseconds, running statements are stopped and open transactions rolled back. */
  readonly timeout?: number;
}

const FIRST_DELAY_MS = 10;
const LONGEST_DELAY_MS = 1000;

function isWorthRetrying(error: unknown): boolean {
  return isTransient(error) || (error instanceof KeyweaveError && error.code === 'connectionFailed');
}

/** A model and the way to its database. Make one a process: it validates at once, and connects on first use. */
export class Database {
  /** What the conventions made of the classes. `JSON.stringify` describes them for clients. */
  readonly model: ModelInfo;
  readonly #servers: Servers;

  constructor(options: DatabaseOptions) {
    const { driver, replicas, poolTimeout, statementTimeout, ...others } = options;
    const { log, slowQueryMs, logValues, tracer, interceptors = [], ...modelOptions } = others;
    const telemetry = new Telemetry({ log, slowQueryMs, logValues, tracer });
    this.#servers = new Servers({ driver, replicas, poolTimeout, statementTimeout }, telemetry);
    const model = buildModel({
      ...modelOptions,
      checkSchema: (tables) => driver.dialect.schema.problems(tables),
    });
    this.model = model;
    databaseParts.set(this, { model, servers: this.#servers, interceptors: [...interceptors] });
  }

  /** Creates the model's tables, and resolves to false when they all exist already. It never alters one. */
  async ensureCreated(): Promise<boolean> {
    const { schema } = this.#connections.dialect;
    const create = async (session: Session): Promise<boolean> => {
      const tables = modelOf(this).tables.filter(({ kind }) => kind === 'table');
      const existing = await schema.existing(session, modelOf(this));
      const missing = tables.filter((table) => !existing.some((found) => sameTable(found, table)));
      if (missing.length === 0) return false;
      if (existing.length > 0) {
        const message =
          `The database has some of the model's tables but lacks ${missing.map(describeTable).join(', ')}. ` +
          'Use a migration to add them, or ensureDeleted() to start again.';
        throw new MigrationError('partialSchema', message);
      }
      for (const sql of schema.create(modelOf(this))) await session.execute({ sql, parameters: [] });
      return true;
    };
    return schema.transactional
      ? Transaction.run(this.#connections, undefined, create)
      : this.#connections.withSession(create);
  }

  /** Drops the model's tables with their rows, and nothing else. */
  ensureDeleted(): Promise<void> {
    return this.#connections.withSession((session) =>
      this.#connections.dialect.schema.drop(session, modelOf(this)),
    );
  }

  /** The SQL that `ensureCreated` would run. */
  createScript(): string {
    return this.#connections.dialect.schema
      .create(modelOf(this))
      .map((sql) => `${sql};\n`)
      .join('\n');
  }

  /** Calls the listener after every statement that is sent. */
  on(event: 'statement', listener: StatementListener): this {
    if (event !== 'statement')
      throw new KeyweaveError('invalidOptions', "The only event of a Database is 'statement'.");
    this.#servers.telemetry.listeners.add(listener);
    return this;
  }

  off(event: 'statement', listener: StatementListener): this {
    if (event === 'statement') this.#servers.telemetry.listeners.delete(listener);
    return this;
  }

  /** Runs the work in a transaction on a fresh context. The work calls `saveChanges` itself. */
  async transaction<T, Context extends DbContext = DbContext>(
    work: (db: Context) => Promise<T>,
    { isolation, signal, retries = 0, context }: DatabaseTransactionOptions<Context> = {},
  ): Promise<T> {
    if (!Number.isInteger(retries) || retries < 0) {
      throw new TransactionError('invalidRetries', 'retries must be a whole number, 0 or more.');
    }
    for (let attempt = 0; ; attempt++) {
      const db = context ? context() : (new DbContext(this) as Context);
      try {
        return await db.transaction(() => work(db), { isolation, signal });
      } catch (error) {
        if (attempt >= retries || !isWorthRetrying(error)) throw error;
      }
      // Random delays keep the rivals of a deadlock from meeting again.
      await sleep(Math.random() * Math.min(LONGEST_DELAY_MS, FIRST_DELAY_MS * 2 ** attempt));
    }
  }

  /** Waits for the work in progress, then closes the connections. */
  close(options?: CloseOptions): Promise<void> {
    return this.#servers.close(options?.timeout);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  get #connections(): Connections {
    return schemaConnections(this.#servers);
  }
}
