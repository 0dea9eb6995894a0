import {
  BaseDriver,
  checkUrl,
  connectionFailed,
  poolExhausted,
  type BaseConnection,
  type Endpoint,
} from '@keyweave/core/driver';
import type { Pool, PoolClient, PoolConfig } from 'pg';
import { loadPg } from './client-library';
import { PostgresConnection } from './connection';
import { postgresDialect } from './dialect';

/** The options of a `pg` pool, and one more. */
export interface PostgresOptions extends PoolConfig {
  /**
   * Whether a pooler may move a connection to another server session after each transaction, which rules out
   * prepared statements. By default any pooler that is noticed is taken to do so.
   */
  readonly transactionPooling?: boolean;
}

/** `pg` would wait for ever, both for a server that never answers and on a connection that has gone silent. */
const CLIENT_DEFAULTS = {
  connectionTimeoutMillis: 10_000,
  keepAlive: true,
  keepAliveInitialDelayMillis: 30_000,
};

function isPool(source: PostgresOptions | Pool): source is Pool {
  return typeof (source as Partial<Pool>).connect === 'function';
}

/** The defaults go to the client alone, since the pool would also apply the timeout to its queue. */
function createPool(options: PostgresOptions): Pool {
  const pg = loadPg();
  class Client extends pg.Client {
    constructor() {
      super({ ...CLIENT_DEFAULTS, ...options });
    }
  }
  return new pg.Pool({ Client, ...options });
}

export class PostgresDriver extends BaseDriver {
  readonly dialect = postgresDialect();
  // Private at run time, so that logging a driver prints no password.
  readonly #source: PostgresOptions | Pool;
  #pool?: Pool;
  #endpoint?: Endpoint;
  /** For each client that is ready, whether it is behind a pooler. */
  private readonly prepared = new WeakMap<PoolClient, boolean>();

  constructor(source: PostgresOptions | Pool) {
    super();
    this.#source = source;
    checkUrl(this.#options.connectionString);
  }

  get endpoint(): Endpoint {
    try {
      if (this.#endpoint) return this.#endpoint;
      // A client that never connects settles the URL, the options and the environment as the pool's will.
      const { host, port, database } = new (loadPg().Client)({ ...this.#options, stream: undefined });
      return (this.#endpoint = { system: 'postgresql', host, port, database });
    } catch {
      return { system: 'postgresql' };
    }
  }

  get #options(): PostgresOptions {
    return isPool(this.#source) ? this.#source.options : this.#source;
  }

  protected async acquire(): Promise<BaseConnection> {
    try {
      const client = await (this.#pool ?? this.openPool()).connect();
      const borrowed = isPool(this.#source);
      const connection = new PostgresConnection(client, borrowed);
      let pooled = this.prepared.get(client);
      if (pooled === undefined) {
        pooled = await connection.prepare(this.#options.transactionPooling);
        if (!borrowed) this.prepared.set(client, pooled);
      }
      if (!pooled) connection.useNamedStatements();
      return connection;
    } catch (error) {
      const waitedTooLong = (error as Error).message === 'timeout exceeded when trying to connect';
      throw waitedTooLong ? poolExhausted(error) : connectionFailed(this.endpoint, error);
    }
  }

  protected async shutDown(): Promise<void> {
    if (isPool(this.#source)) this.#source.off('error', this.onIdleError);
    else await this.#pool?.end();
  }

  private openPool(): Pool {
    this.#pool = isPool(this.#source) ? this.#source : createPool(this.#source);
    return this.#pool.on('error', this.onIdleError);
  }

  /** The pool has already dropped the client. With no listener, its error would end the process. */
  private readonly onIdleError = (): void => {};
}
