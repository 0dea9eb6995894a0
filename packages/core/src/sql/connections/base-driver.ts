import { ConnectionError } from '../../errors/errors';
import type { Dialect } from '../dialect';
import type { ConnectOptions, Connection, Driver } from '../driver';

/** Counts the connections in use, so that `close` can wait for them. */
export abstract class BaseDriver implements Driver {
  abstract readonly dialect: Dialect;
  private inUse = 0;
  private closing?: Promise<void>;
  private onIdle?: () => void;

  /** The connection calls `released` once, when it has been given back. */
  protected abstract acquire(options: ConnectOptions, released: () => void): Promise<Connection>;

  protected abstract shutDown(): Promise<void>;

  async connect(options: ConnectOptions): Promise<Connection> {
    if (this.closing) {
      throw new ConnectionError('closed', 'The database has been closed. Finish all work before close().');
    }
    this.inUse++;
    try {
      return await this.acquire(options, this.released);
    } catch (error) {
      this.released();
      throw error;
    }
  }

  close(): Promise<void> {
    this.closing ??= new Promise<void>((resolve) => {
      if (this.inUse === 0) resolve();
      else this.onIdle = resolve;
    }).then(() => this.shutDown());
    return this.closing;
  }

  private readonly released = (): void => {
    if (--this.inUse === 0) this.onIdle?.();
  };
}
