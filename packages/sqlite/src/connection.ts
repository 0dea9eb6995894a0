import type { KeyweaveError } from '@keyweave/core';
import {
  BaseConnection,
  connectionLost,
  emptyResult,
  transactionFailure,
  type Cursor,
  type Statement,
  type StatementResult,
  type TransactionControl,
} from '@keyweave/core/driver';
import { whileBusy } from './busy-wait';
import { translateError } from './errors';
import type { Handle } from './handle';
import type { HandlePool } from './handle-pool';

export class SqliteConnection extends BaseConnection {
  private stopWaiting?: () => void;

  /** `holdsLock` says that this connection is the database's writer until it is released. */
  constructor(
    private readonly pool: HandlePool,
    private holdsLock: boolean,
  ) {
    super();
  }

  protected run(statement: Statement, control?: TransactionControl): Promise<StatementResult> {
    if (control === 'begin' && !this.holdsLock) return this.becomeWriter(statement);
    if (control === 'rollback' && !(this.holdsLock && this.transactionSurvived())) {
      return Promise.resolve(emptyResult());
    }
    return this.onHandle((handle) => handle.run(statement, statement.reusable || control !== undefined));
  }

  protected async openCursor(statement: Statement): Promise<Cursor> {
    if (this.holdsLock || !this.pool.reader) return this.onHandle((handle) => handle.openCursor(statement));
    // An open cursor pins its handle to the moment that it began, so it cannot use the shared one.
    const handle = await this.pool.borrow();
    try {
      return await this.patiently(() => handle.openCursor(statement, () => this.pool.giveBack(handle)));
    } catch (error) {
      this.pool.giveBack(handle);
      throw error;
    }
  }

  protected translate(error: unknown): KeyweaveError {
    return this.pool.writer.database.open ? translateError(error) : connectionLost(error);
  }

  protected transactionSurvived(): boolean {
    return this.pool.writer.database.inTransaction;
  }

  /** A statement blocks the thread while it runs, so only its wait for a lock can be stopped. */
  protected cancel(): Promise<void> {
    this.stopWaiting?.();
    return Promise.resolve();
  }

  protected sever(): void {}

  protected giveBack(inDoubt: boolean): void {
    if (this.holdsLock) {
      this.reset(inDoubt);
      this.pool.shared.lock.release();
    }
  }

  private reset(inDoubt: boolean): void {
    const { writer, settings } = this.pool;
    // A transaction that the user began on their own handle is theirs to end.
    const ours = this.inTransaction || !settings.handle;
    try {
      if (ours && writer.database.inTransaction) writer.run({ sql: 'ROLLBACK', parameters: [] }, true);
      if (inDoubt) writer.run({ sql: 'PRAGMA foreign_keys = ON', parameters: [] }, false);
    } catch {
      // Closing rolls back for certain. Later statements then fail as `connectionLost`.
      if (!settings.handle) writer.database.close();
    }
  }

  private async becomeWriter(begin: Statement): Promise<StatementResult> {
    await this.takeLock();
    this.holdsLock = true;
    return this.run(begin, 'begin');
  }

  private onHandle<T>(step: (handle: Handle) => T): Promise<T> {
    const handle = this.holdsLock ? this.pool.writer : this.pool.reader;
    return handle ? this.patiently(() => step(handle)) : this.betweenWriters(step);
  }

  /** Waits its turn on the only handle, so as not to see another connection's open transaction. */
  private async betweenWriters<T>(step: (handle: Handle) => T): Promise<T> {
    const turn = this.takeLock();
    if (turn) await turn;
    try {
      return await this.patiently(() => step(this.pool.writer));
    } finally {
      this.pool.shared.lock.release();
    }
  }

  private takeLock(): Promise<void> | undefined {
    return this.pool.shared.lock.acquire(this.pool.settings.timeout, (leave) => (this.stopWaiting = leave));
  }

  private patiently<T>(step: () => T): Promise<T> {
    let stopped = false;
    this.stopWaiting = (): boolean => (stopped = true);
    return whileBusy(step, this.pool.settings.timeout, () => {
      if (stopped) throw transactionFailure('lockTimeout');
      this.pool.onBusy();
    });
  }
}
