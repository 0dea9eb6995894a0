import { ConnectionError, KeyweaveError } from '../../errors/errors';
import type { Connection, Limits, Statement, StatementResult } from '../driver';
import { connectionLost, transactionFailure } from './database-errors';
import { brake, throwIfAborted, withinLimits, type Brakes } from './interruption';
import { isCleanUp, transactionControl, type TransactionControl } from './transaction-control';

/** How many rows a cursor reads at a time. */
export const CURSOR_ROWS = 1000;

/** A result that is read a batch at a time. */
export interface Cursor {
  /** The next rows, or nothing at the end. A cursor that has ended or failed has freed itself. */
  read(): Promise<StatementResult | undefined>;
  close(): Promise<void>;
}

interface OpenStream {
  readonly cursor: Cursor;
  /** Read ahead to make way for another statement, last batch first. */
  readonly buffered: StatementResult[];
  failure?: KeyweaveError;
}

/** The driver, as a connection that it has lent sees it. */
export interface Lender {
  /** Whether the client would be of use outside its pool until the end of this turn. */
  wantsSpare(): boolean;
  /** `spare` is a new connection that now holds the same client. */
  released(connection: BaseConnection, spare?: BaseConnection): void;
}

/** The result of a statement that gives no rows. */
export function emptyResult(affected: number = 0): StatementResult {
  return { rows: [], columns: [], affected };
}

function releasedError(): ConnectionError {
  return new ConnectionError(
    'closed',
    'The connection was given back. Await all work inside its transaction.',
  );
}

/**
 * What every connection does alike: it runs one thing at a time, maps errors, and never lets the rest of a
 * transaction that the database ended run outside it.
 */
export abstract class BaseConnection implements Connection {
  /** Set by the driver that lends it. */
  lender?: Lender;
  /** From BEGIN until a COMMIT succeeds or a ROLLBACK is sent. */
  protected inTransaction = false;
  /** Why the connection can no longer be used. */
  protected lost?: KeyweaveError;
  private abortedBy?: KeyweaveError;
  private released = false;
  private cancelled = false;
  private pending = 0;
  private last: Promise<void> = Promise.resolve();
  private openStream?: OpenStream;

  protected abstract run(statement: Statement, control?: TransactionControl): Promise<StatementResult>;

  protected abstract openCursor(statement: Statement): Cursor | Promise<Cursor>;

  /** Turns an error of the client library into ours. */
  protected abstract translate(error: unknown): KeyweaveError;

  /** Asked after an error inside a transaction. */
  protected abstract transactionSurvived(control?: TransactionControl): boolean | Promise<boolean>;

  /** Called once, when nothing is running. Never throws. */
  protected abstract giveBack(inDoubt: boolean): void | Promise<void>;

  /** Called in place of `giveBack`: hands the client to a new connection, unless it has to pass through its pool. */
  protected passOn?(): BaseConnection | undefined;

  /** Asks the database to stop the running statement, and settles when it has been asked. */
  protected abstract cancel(): Promise<void>;

  /** Closes the socket, so that the running statement fails with no word from the server. */
  protected abstract sever(): void;

  get isLost(): boolean {
    return this.lost !== undefined;
  }

  execute(statement: Statement, limits?: Limits): Promise<StatementResult> {
    if (this.released) return Promise.reject(releasedError());
    return this.enqueue(() => (limits ? this.performWithin(statement, limits) : this.perform(statement)));
  }

  async *stream(statement: Statement, limits?: Limits): AsyncIterable<StatementResult> {
    if (this.released) throw releasedError();
    const within = <T>(step: () => Promise<T>): Promise<T> =>
      this.enqueue(() => (limits ? withinLimits(step, limits, this.brakes()) : step()));
    const stream = await within(() => this.startStream(statement));
    try {
      for (;;) {
        const batch = await within(() => this.nextBatch(stream));
        if (!batch) return;
        yield batch;
      }
    } finally {
      await this.enqueue(() =>
        withinLimits(() => this.closeStream(stream), { timeoutMs: limits?.timeoutMs }, this.brakes()),
      );
    }
  }

  release(inDoubt: boolean = false): void {
    if (this.released) return;
    this.released = true;
    if (this.pending === 0 && !this.openStream) return this.handOver(inDoubt);
    this.enqueue(async () => {
      if (!this.openStream) return;
      this.openStream.failure = releasedError();
      await this.closeStream(this.openStream);
    }).then(
      () => this.handOver(inDoubt),
      () => this.handOver(true),
    );
  }

  /** Takes the connection from its user, whose open transaction is rolled back. */
  terminate(): void {
    const busy = this.pending > 0;
    this.release(true);
    if (this.pending > 0) void brake(this.last, this.brakes(busy));
  }

  /** For the client's `error` event, which would end the process if nothing listened. */
  protected readonly onConnectionError = (error: unknown): void => {
    this.lost ??= connectionLost(error);
  };

  private handOver(inDoubt: boolean): void {
    // A request to cancel may still be on its way to a server.
    const doubtful = inDoubt || this.inTransaction || this.cancelled || this.isLost;
    const { lender } = this;
    const spare = !doubtful && this.passOn && lender?.wantsSpare() ? this.passOn() : undefined;
    const returning = spare ? undefined : this.giveBack(doubtful);
    if (returning) void returning.then(() => lender?.released(this));
    else lender?.released(this, spare);
  }

  private brakes(cancels: boolean = true): Brakes {
    const cancel = (): Promise<void> => ((this.cancelled = true), this.cancel());
    return { cancel: cancels ? cancel : undefined, sever: () => this.sever() };
  }

  /** The end of a transaction is never cancelled. Only a connection that has gone silent is given up. */
  private async performWithin(statement: Statement, limits: Limits): Promise<StatementResult> {
    const commits = transactionControl(statement) === 'commit';
    if (commits) throwIfAborted(limits);
    const ends = commits || isCleanUp(statement);
    return withinLimits(
      () => this.perform(statement),
      ends ? { timeoutMs: limits.timeoutMs } : limits,
      this.brakes(!ends),
    );
  }

  private enqueue<T>(task: () => Promise<T>): Promise<T> {
    const result = this.pending++ === 0 ? task() : this.last.then(task);
    this.last = result.then(this.settled, this.settled);
    return result;
  }

  private readonly settled = (): void => {
    this.pending--;
  };

  private async perform(statement: Statement): Promise<StatementResult> {
    const control = transactionControl(statement);
    if (this.openStream) await this.readAhead(this.openStream);
    if (control === 'rollback') return this.rollBack(statement);
    this.assertUsable();
    try {
      const result = await this.run(statement, control);
      if (control) this.inTransaction = control === 'begin';
      return result;
    } catch (error) {
      const failure = await this.failed(error, control);
      throw control === 'commit' && failure.code === 'connectionLost'
        ? transactionFailure('commitUnknown', failure.cause)
        : failure;
    }
  }

  private async rollBack(statement: Statement): Promise<StatementResult> {
    try {
      if (!this.lost) await this.run(statement, 'rollback');
    } catch (error) {
      const failure = await this.failed(error, 'rollback');
      // The database rolls back by itself when it loses a connection.
      if (!this.lost) throw failure;
    }
    this.inTransaction = false;
    this.abortedBy = undefined;
    return emptyResult();
  }

  private assertUsable(): void {
    if (this.lost) throw connectionLost(this.lost.cause);
    if (this.abortedBy) throw transactionFailure('transactionAborted', this.abortedBy);
  }

  private async failed(error: unknown, control?: TransactionControl): Promise<KeyweaveError> {
    const failure = error instanceof KeyweaveError ? error : (this.lost ?? this.translate(error));
    if (failure.code === 'connectionLost') this.lost ??= failure;
    else if (this.inTransaction && !(await this.transactionSurvived(control))) this.abortedBy ??= failure;
    return failure;
  }

  private async startStream(statement: Statement): Promise<OpenStream> {
    if (this.openStream) await this.readAhead(this.openStream);
    this.assertUsable();
    try {
      this.openStream = { cursor: await this.openCursor(statement), buffered: [] };
      return this.openStream;
    } catch (error) {
      throw await this.failed(error);
    }
  }

  private async nextBatch(stream: OpenStream): Promise<StatementResult | undefined> {
    const batch = this.openStream === stream ? await this.read(stream) : stream.buffered.pop();
    if (!batch && stream.failure) throw stream.failure;
    return batch;
  }

  private async read(stream: OpenStream): Promise<StatementResult | undefined> {
    try {
      const batch = await stream.cursor.read();
      if (batch) return batch;
    } catch (error) {
      stream.failure = await this.failed(error);
    }
    this.openStream = undefined;
    return undefined;
  }

  /** A connection serves one result at a time, so another statement first moves the stream's rest to memory. */
  private async readAhead(stream: OpenStream): Promise<void> {
    for (let batch = await this.read(stream); batch; batch = await this.read(stream)) {
      stream.buffered.push(batch);
    }
    stream.buffered.reverse();
  }

  private async closeStream(stream: OpenStream): Promise<void> {
    if (this.openStream !== stream) return;
    this.openStream = undefined;
    try {
      if (!this.lost) await stream.cursor.close();
    } catch (error) {
      throw await this.failed(error);
    }
  }
}
