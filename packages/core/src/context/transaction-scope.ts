import { AsyncLocalStorage } from 'node:async_hooks';
import { KeyweaveError, TransactionError } from '../errors/errors';
import type { Isolation } from '../sql/dialect';
import type { Session } from '../sql/driver';
import { Journal } from '../tracking/journal';
import type { Connections } from './connections';
import { ended, overlapping, Transaction } from './transaction';

/** One call of `transaction()`, as the code inside it sees it. */
interface Level {
  readonly scope: TransactionScope;
  readonly outer: Level | undefined;
  state: 'starting' | 'open' | 'committed' | 'rolledBack';
}

/** Tells nested calls from overlapping ones, and keeps stragglers of a failed transaction from writing alone. */
const levels = new AsyncLocalStorage<Level>();

/** Which transaction a context's statements run in. */
export class TransactionScope {
  private transaction: Transaction | undefined;
  private innermost: Level | undefined;
  private commitUnknown: KeyweaveError | undefined;
  private afterCommit: (() => Promise<void>) | undefined;

  constructor(private readonly connections: Connections) {}

  get isOpen(): boolean {
    return this.transaction !== undefined;
  }

  /** Whether the calling code was started inside a transaction that has not committed. */
  get enclosesCaller(): boolean {
    return this.callerLevel !== undefined;
  }

  private get callerLevel(): Level | undefined {
    let level = levels.getStore();
    while (level && (level.scope !== this || level.state === 'committed')) level = level.outer;
    return level;
  }

  get reader(): Session {
    return this.transaction ?? this.connections.reader;
  }

  get journal(): Journal {
    return this.transaction?.journal ?? Journal.none;
  }

  /** Has the callback run once, after the outermost commit, unless this level rolls back. */
  onCommit(callback: () => Promise<void>): void {
    if (this.afterCommit) return;
    this.afterCommit = callback;
    this.journal.onUndo(() => (this.afterCommit = undefined));
  }

  /** Runs the work in a transaction or savepoint that all of the context's statements join. */
  async run<T>(work: () => Promise<T>, isolation?: Isolation): Promise<T> {
    this.checkWritable();
    const { transaction, innermost } = this;
    if (transaction && isolation !== undefined && isolation !== transaction.isolation) {
      const message = 'A nested transaction cannot change the isolation level. Set it on the outermost one.';
      throw new TransactionError('invalidIsolation', message);
    }
    const level: Level = (this.innermost = { scope: this, outer: levels.getStore(), state: 'starting' });
    const enter = (opened: Transaction): Promise<T> => {
      this.transaction = opened;
      level.state = 'open';
      return levels.run(level, work);
    };
    try {
      const result = await (transaction
        ? transaction.savepoint(() => enter(transaction))
        : this.begin(isolation, enter));
      level.state = 'committed';
      return result;
    } catch (error) {
      level.state = 'rolledBack';
      throw error;
    } finally {
      if (!transaction) this.transaction = this.innermost = undefined;
      else if (this.innermost === level) this.innermost = innermost;
    }
  }

  /** Runs the work all or nothing on one session, without drawing the context's other statements in. */
  async atomically<T>(work: (session: Session) => Promise<T>): Promise<T> {
    this.checkWritable();
    const { transaction } = this;
    if (!transaction) return this.begin(undefined, work);
    return transaction.writes.run(() => transaction.savepoint(() => work(transaction)));
  }

  /** For one statement, which is atomic by itself. */
  async write<T>(work: (session: Session) => Promise<T>): Promise<T> {
    this.checkWritable();
    const { transaction } = this;
    return transaction ? transaction.writes.run(() => work(transaction)) : this.connections.withSession(work);
  }

  checkWritable(): void {
    if (this.commitUnknown) {
      const message =
        'The outcome of an earlier commit is unknown, so this context saves no more. Use a new one.';
      throw new TransactionError('commitUnknown', message, { cause: this.commitUnknown });
    }
    const caller = this.callerLevel;
    if (caller?.state === 'rolledBack') throw ended();
    // A caller outside every level may be driving an open transaction from outside, as test set-ups do.
    if (this.innermost && (this.innermost.state === 'starting' || (caller && caller !== this.innermost))) {
      throw overlapping();
    }
  }

  private async begin<T>(
    isolation: Isolation | undefined,
    work: (transaction: Transaction) => Promise<T>,
  ): Promise<T> {
    try {
      return await Transaction.run(this.connections, isolation, work);
    } catch (error) {
      if (error instanceof KeyweaveError && error.code === 'commitUnknown') this.commitUnknown = error;
      throw error;
    }
  }

  /** Call after `run`. It does nothing while an outer transaction is still open. */
  async notifyCommit(): Promise<void> {
    if (this.transaction) return;
    const callback = this.afterCommit;
    this.afterCommit = undefined;
    try {
      await callback?.();
    } catch (cause) {
      const message =
        'The changes are stored, but an afterCommit interceptor failed, which is the cause. Do not save them again.';
      throw new KeyweaveError('afterCommitFailed', message, { cause });
    }
  }
}
