import { ConnectionError, type KeyweaveError } from '../../errors/errors';
import type { Dialect } from '../dialect';
import type { ConnectOptions, Connection, Driver, Endpoint } from '../driver';
import type { BaseConnection, Lender } from './base-connection';
import { connectionFailed, databaseClosed, describeEndpoint } from './database-errors';
import { throwIfAborted, watchLimits } from './interruption';

/** A pool retires a client only when it gets it back. */
const MOST_SPARES_IN_A_ROW = 100;

/** Limits the wait for a connection, and knows those in use, so that `close` can wait for them. */
export abstract class BaseDriver implements Driver {
  abstract readonly dialect: Dialect;
  abstract readonly endpoint: Endpoint;
  private readonly lent = new Set<BaseConnection>();
  /** The way to turn down each request that is waiting. */
  private readonly waiting = new Set<(reason: Error) => void>();
  private lendings = 0;
  /**
   * A client that was released in this turn of the event loop. A statement that follows straight on another
   * takes it, and so saves the pool's queue and timers. Otherwise it goes back when the turn ends.
   */
  private spare: BaseConnection | undefined = undefined;
  private sparesInARow = 0;
  private closing?: Promise<void>;
  private onIdle?: () => void;

  /** A connection that is to be had at once is given as it is, which saves setting a timer. */
  protected abstract acquire(options: ConnectOptions): BaseConnection | Promise<BaseConnection>;

  protected abstract shutDown(): Promise<void>;

  async connect(options: ConnectOptions): Promise<Connection> {
    if (this.closing) throw databaseClosed();
    throwIfAborted(options);
    const { spare } = this;
    if (spare && !spare.isLost) {
      this.spare = undefined;
      return spare;
    }
    const acquired = this.acquire(options);
    return 'then' in acquired ? this.waitFor(acquired, options) : this.lend(acquired);
  }

  close(): Promise<void> {
    this.closing ??= new Promise<void>((resolve) => {
      this.onIdle = resolve;
      this.checkIdle();
    }).then(() => this.shutDown());
    return this.closing;
  }

  terminate(): void {
    for (const giveUp of this.waiting) giveUp(databaseClosed());
    for (const connection of this.lent) connection.terminate();
  }

  /** A pool cannot be told to forget a request, so a connection that comes too late is given straight back. */
  private waitFor(acquired: Promise<BaseConnection>, options: ConnectOptions): Promise<Connection> {
    return new Promise((resolve, reject) => {
      const giveUp = (reason: Error): void => {
        endWatch();
        this.waiting.delete(giveUp);
        reject(reason);
        this.checkIdle();
      };
      const { lendings } = this;
      const endWatch = watchLimits(options, (timeoutMs) => this.timedOut(timeoutMs, lendings), giveUp);
      this.waiting.add(giveUp);
      acquired.then((connection) => {
        endWatch();
        if (this.waiting.delete(giveUp)) resolve(this.lend(connection));
        else connection.release();
      }, giveUp);
    });
  }

  /** The server is to blame only when nobody had a connection during the whole wait. */
  private timedOut(timeoutMs: number, lendingsBefore: number): KeyweaveError {
    if (this.lent.size === 0 && this.lendings === lendingsBefore) {
      return connectionFailed(this.endpoint, new Error(`it did not answer within ${timeoutMs} ms`));
    }
    return new ConnectionError(
      'poolTimeout',
      `No connection to ${describeEndpoint(this.endpoint)} came free within ${timeoutMs} ms, with ` +
        `${this.lent.size} in use. Enlarge the pool, or look for transactions and streams left open.`,
    );
  }

  private lend(connection: BaseConnection): Connection {
    this.lendings++;
    this.lent.add(connection);
    connection.lender = this.lender;
    return connection;
  }

  private readonly lender: Lender = {
    wantsSpare: () =>
      !this.spare && !this.closing && this.waiting.size === 0 && this.sparesInARow < MOST_SPARES_IN_A_ROW,
    released: (connection, spare) => {
      this.lent.delete(connection);
      this.sparesInARow = spare ? this.sparesInARow + 1 : 0;
      if (!spare) return this.checkIdle();
      this.lend((this.spare = spare));
      process.nextTick(this.returnSpare);
    },
  };

  private readonly returnSpare = (): void => {
    // It is still the spare while it is released, so no other takes its place.
    this.spare?.release();
    this.spare = undefined;
  };

  private checkIdle(): void {
    if (this.lent.size + this.waiting.size === 0) this.onIdle?.();
  }
}
