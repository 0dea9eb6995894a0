import {
  BaseDriver,
  checkUrl,
  connectionFailed,
  poolExhausted,
  type BaseConnection,
  type Endpoint,
} from '@keyweave/core/driver';
import type * as Mysql from 'mysql2';
import { loadMysql } from './client-library';
import { MysqlConnection } from './connection';
import { mysqlDialect } from './dialect';
import { RESULT_OPTIONS } from './results';
import { UNKNOWN_SERVER, type Server } from './server';

/** Without it, the system waits two hours before it probes a silent connection. */
const KEEP_ALIVE_MS = 30_000;

function isPool(source: Mysql.PoolOptions | Mysql.Pool): source is Mysql.Pool {
  return 'getConnection' in source;
}

function createPool(options: Mysql.PoolOptions): Mysql.Pool {
  // `trace` would record a stack for every statement.
  return loadMysql().createPool({
    trace: false,
    keepAliveInitialDelay: KEEP_ALIVE_MS,
    ...RESULT_OPTIONS,
    ...options,
  });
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
    if (isPool(source)) this.#pool = source;
    else checkUrl(source.uri);
  }

  get endpoint(): Endpoint {
    const settled = this.#pool?.config as { connectionConfig: Mysql.ConnectionOptions } | undefined;
    const { host, port, socketPath, database } = settled?.connectionConfig ?? {};
    const system = this.server.mariadb ? 'mariadb' : 'mysql';
    return socketPath ? { system, host: socketPath, database } : { system, host, port, database };
  }

  protected async acquire(): Promise<BaseConnection> {
    try {
      const borrowed = isPool(this.#source);
      const pool = (this.#pool ??= createPool(this.#source as Mysql.PoolOptions));
      const client = await new Promise<Mysql.PoolConnection>((resolve, reject) => {
        pool.getConnection((error, connection) => (error ? reject(error) : resolve(connection)));
      });
      const server = this.prepared.get(client);
      // A pool that resets its connections also forgets their settings.
      const keepsSession = !borrowed && !pool.config.resetOnRelease;
      const connection = new MysqlConnection(client, server ?? this.server, keepsSession);
      if (!server) {
        this.server = await connection.prepare(borrowed);
        if (keepsSession) this.prepared.set(client, this.server);
      }
      return connection;
    } catch (error) {
      const { code = '' } = error as { code?: string };
      throw /^POOL_(?:CONN|ENQUEUE)LIMIT$/.test(code)
        ? poolExhausted(error)
        : connectionFailed(this.endpoint, error);
    }
  }

  protected shutDown(): Promise<void> {
    const own = isPool(this.#source) ? undefined : this.#pool;
    // An error here is that of a connection which is gone already.
    return new Promise((resolve) => (own ? own.end(() => resolve()) : resolve()));
  }
}
