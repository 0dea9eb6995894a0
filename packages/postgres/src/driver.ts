import {
  BaseDriver,
  connectionFailed,
  poolExhausted,
  type ConnectOptions,
  type Connection,
} from '@keyweave/core/driver';
import type { Pool, PoolClient, PoolConfig } from 'pg';
import { loadPg } from './client-library';
import { PostgresConnection } from './connection';
import { postgresDialect } from './dialect';

function isPool(source: PoolConfig | Pool): source is Pool {
  return typeof (source as Partial<Pool>).connect === 'function';
}

export class PostgresDriver extends BaseDriver {
  readonly dialect = postgresDialect();
  // Private at run time, so that logging a driver prints no password.
  readonly #source: PoolConfig | Pool;
  #pool?: Pool;
  private readonly prepared = new WeakSet<PoolClient>();

  constructor(source: PoolConfig | Pool) {
    super();
    this.#source = source;
  }

  protected async acquire(_options: ConnectOptions, released: () => void): Promise<Connection> {
    try {
      const client = await (this.#pool ?? this.openPool()).connect();
      const connection = new PostgresConnection(client, released);
      if (!this.prepared.has(client)) {
        const borrowed = isPool(this.#source);
        await connection.prepare(borrowed);
        if (!borrowed) this.prepared.add(client);
      }
      return connection;
    } catch (error) {
      const waitedTooLong = (error as Error).message === 'timeout exceeded when trying to connect';
      throw waitedTooLong ? poolExhausted(error) : connectionFailed('PostgreSQL', error);
    }
  }

  protected async shutDown(): Promise<void> {
    if (isPool(this.#source)) this.#source.off('error', this.onIdleError);
    else await this.#pool?.end();
  }

  private openPool(): Pool {
    this.#pool = isPool(this.#source) ? this.#source : new (loadPg().Pool)(this.#source);
    return this.#pool.on('error', this.onIdleError);
  }

  /** The pool has already dropped the client. With no listener, its error would end the process. */
  private readonly onIdleError = (): void => {};
}
