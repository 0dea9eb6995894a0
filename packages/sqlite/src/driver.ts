import { KeyweaveError } from '@keyweave/core';
import { BaseDriver, connectionFailed, type ConnectOptions, type Connection } from '@keyweave/core/driver';
import { SqliteConnection } from './connection';
import { sqliteDialect } from './dialect';
import { HandlePool } from './handle-pool';
import type { Settings } from './options';

export class SqliteDriver extends BaseDriver {
  readonly dialect = sqliteDialect();
  private pool?: HandlePool;
  private opening?: Promise<HandlePool>;

  constructor(private readonly settings: Settings) {
    super();
  }

  protected async acquire({ intent }: ConnectOptions, released: () => void): Promise<Connection> {
    const pool = this.pool ?? (await (this.opening ??= this.open()));
    if (intent === 'write') await pool.shared.lock.acquire(pool.settings.timeout);
    return new SqliteConnection(pool, intent === 'write', released);
  }

  protected shutDown(): Promise<void> {
    this.pool?.close();
    return Promise.resolve();
  }

  private async open(): Promise<HandlePool> {
    try {
      return (this.pool = await HandlePool.open(this.settings));
    } catch (error) {
      throw error instanceof KeyweaveError ? error : connectionFailed('the SQLite database', error);
    } finally {
      this.opening = undefined;
    }
  }
}
