import { KeyweaveError } from '@keyweave/core';
import {
  BaseDriver,
  connectionFailed,
  poolExhausted,
  type ConnectOptions,
  type Connection,
} from '@keyweave/core/driver';
import type * as Mysql from 'mysql2';
import { MysqlConnection } from './connection';
import { mysqlDialect } from './dialect';
import { UNKNOWN_SERVER, type Server } from './server';

function isPool(source: Mysql.PoolOptions | Mysql.Pool): source is Mysql.Pool {
  return 'getConnection' in source;
}

function createPool(options: Mysql.PoolOptions): Mysql.Pool {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
  const library = require('mysql2') as typeof Mysql;
  // `trace` would record a stack for every statement.
  return library.createPool({ trace: false, ...options });
}

export class MysqlDriver extends BaseDriver {
  readonly dialect = mysqlDialect(() => this.server);
  // Private at run time, so that logging a driver prints no password.
  readonly #source: Mysql.PoolOptions | Mysql.Pool;
  #pool?: Mysql.Pool;
  private readonly prepared = new WeakMap<Mysql.PoolConnection, Server>();
  private server = UNKNOWN_SERVER;

  constructor(source: Mysql.PoolOptions | Mysql.Pool) {
    super();
    this.#source = source;
  }

  protected async acquire(_options: ConnectOptions, released: () => void): Promise<Connection> {
    try {
      const borrowed = isPool(this.#source);
      const pool = (this.#pool ??= isPool(this.#source) ? this.#source : createPool(this.#source));
      const client = await new Promise<Mysql.PoolConnection>((resolve, reject) => {
        pool.getConnection((error, connection) => (error ? reject(error) : resolve(connection)));
      });
      const server = this.prepared.get(client);
      const connection = new MysqlConnection(client, server ?? this.server, released);
      if (!server) {
        this.server = await connection.prepare(borrowed);
        // A pool that resets its connections also forgets their settings.
        if (!borrowed && !pool.config.resetOnRelease) this.prepared.set(client, this.server);
      }
      return connection;
    } catch (error) {
      if (error instanceof KeyweaveError) throw error;
      const { code = '' } = error as { code?: string };
      throw /^POOL_(?:CONN|ENQUEUE)LIMIT$/.test(code)
        ? poolExhausted(error)
        : connectionFailed('MySQL', error);
    }
  }

  protected shutDown(): Promise<void> {
    const own = isPool(this.#source) ? undefined : this.#pool;
    // An error here is that of a connection which is gone already.
    return new Promise((resolve) => (own ? own.end(() => resolve()) : resolve()));
  }
}
