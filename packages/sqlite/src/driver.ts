import {
  BaseDriver,
  connectionFailed,
  type BaseConnection,
  type ConnectOptions,
  type Endpoint,
} from '@keyweave/core/driver';
import { SqliteConnection } from './connection';
import { sqliteDialect } from './dialect';
import { HandlePool } from './handle-pool';
import { endpointOf, type Settings } from './options';

export class SqliteDriver extends BaseDriver {
  readonly dialect = sqliteDialect();
  private pool?: HandlePool;
  private opening?: Promise<HandlePool>;

  constructor(private readonly settings: Settings) {
    super();
  }

  get endpoint(): Endpoint {
    return endpointOf(this.settings);
  }

  protected acquire(options: ConnectOptions): BaseConnection | Promise<BaseConnection> {
    const { pool } = this;
    if (!pool) return (this.opening ??= this.open()).then(() => this.acquire(options));
    const writes = options.intent === 'write';
    const turn = writes ? pool.shared.lock.acquire(pool.settings.timeout) : undefined;
    return turn ? turn.then(() => new SqliteConnection(pool, writes)) : new SqliteConnection(pool, writes);
  }

  protected async shutDown(): Promise<void> {
    // Whoever asked for it to be opened may have given up.
    await this.opening?.catch(() => {});
    this.pool?.close();
  }

  private async open(): Promise<HandlePool> {
    try {
      return (this.pool = await HandlePool.open(this.settings));
    } catch (error) {
      throw connectionFailed(this.endpoint, error);
    } finally {
      this.opening = undefined;
    }
  }
}
