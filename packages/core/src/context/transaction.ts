import { KeyweaveError, TransactionError } from '../errors/errors';
import type { Isolation } from '../sql/dialect';
import type { Connection, Session, Statement, StatementResult } from '../sql/driver';
import { Journal } from '../tracking/journal';
import type { Connections } from './connections';
import { Turnstile } from './turnstile';

const ISOLATIONS: readonly Isolation[] = [
  'readUncommitted',
  'readCommitted',
  'repeatableRead',
  'serializable',
];
/** After these, some databases have rolled everything back, so no database may go on. */
const FATAL_CODES = ['deadlock', 'serializationFailure', 'connectionLost'];

/** Whether running the whole transaction again may succeed. */
export function isTransient(error: unknown): boolean {
  if (!(error instanceof KeyweaveError)) return false;
  return (
    FATAL_CODES.includes(error.code) || (error.code === 'transactionAborted' && isTransient(error.cause))
  );
}

/** One database transaction, and the changes to objects that stand or fall with it. */
export class Transaction implements Session {
  readonly journal = new Journal();
  /** Keeps one piece of work's statements out of another's savepoint. */
  readonly writes = new Turnstile();
  private readonly savepoints: string[] = [];
  private savepointsMade = 0;
  private failure: KeyweaveError | undefined;
  private ended = false;

  private constructor(
    private readonly connection: Connection,
    readonly isolation: Isolation | undefined,
  ) {}

  /** Commits when the work resolves, and otherwise rolls back. */
  static async run<T>(
    connections: Connections,
    isolation: Isolation | undefined,
    work: (transaction: Transaction) => Promise<T>,
  ): Promise<T> {
    if (isolation !== undefined && !ISOLATIONS.includes(isolation)) {
      throw new TransactionError('invalidIsolation', `isolation must be one of ${ISOLATIONS.join(', ')}.`);
    }
    const connection = await connections.lease({ intent: 'write' });
    const transaction = new Transaction(connection, isolation);
    let inDoubt = false;
    try {
      for (const sql of connections.dialect.begin(isolation)) await connection.execute(control(sql));
      const result = await work(transaction);
      await transaction.commit();
      return result;
    } catch (error) {
      transaction.ended = true;
      // Undoing runs the entities' own accessors, and one that throws must not leave the transaction open.
      inDoubt = true;
      transaction.journal.undoTo(0);
      await connection.execute(control('ROLLBACK')).then(
        () => (inDoubt = false),
        () => {},
      );
      throw error;
    } finally {
      connection.release(inDoubt);
    }
  }

  async execute(statement: Statement): Promise<StatementResult> {
    this.checkOpen();
    try {
      return await this.connection.execute(statement);
    } catch (error) {
      throw this.noting(error);
    }
  }

  async *stream(statement: Statement): AsyncIterable<StatementResult> {
    this.checkOpen();
    try {
      for await (const batch of this.connection.stream(statement)) {
        yield batch;
        this.checkOpen();
      }
    } catch (error) {
      throw this.noting(error);
    }
  }

  /** When the work fails, only its own writes and changes to objects are undone. */
  async savepoint<T>(work: () => Promise<T>): Promise<T> {
    const name = `keyweave_${++this.savepointsMade}`;
    const mark = this.journal.mark();
    this.savepoints.push(name);
    try {
      await this.execute(control(`SAVEPOINT ${name}`));
      const result = await work();
      this.checkInnermost(name);
      await this.execute(control(`RELEASE SAVEPOINT ${name}`));
      return result;
    } catch (error) {
      if (!this.ended) await this.rollBackTo(name, mark, error);
      throw error;
    } finally {
      this.savepoints.splice(this.savepoints.indexOf(name), 1);
    }
  }

  private async rollBackTo(name: string, mark: number, cause: unknown): Promise<void> {
    try {
      this.journal.undoTo(mark);
      this.checkInnermost(name);
      await this.execute(control(`ROLLBACK TO SAVEPOINT ${name}`));
      await this.execute(control(`RELEASE SAVEPOINT ${name}`));
    } catch (error) {
      this.failure ??= isTransient(error) ? (error as KeyweaveError) : aborted(cause);
    }
  }

  private async commit(): Promise<void> {
    this.checkInnermost(undefined);
    if (this.failure) throw this.failure;
    this.ended = true;
    await this.connection.execute(control('COMMIT'));
  }

  private checkInnermost(name: string | undefined): void {
    if (this.savepoints.at(-1) !== name) this.failure ??= overlapping();
  }

  private checkOpen(): void {
    if (this.ended) throw ended();
    if (this.failure) throw aborted(this.failure);
  }

  private noting(error: unknown): unknown {
    if (isTransient(error)) this.failure ??= error as KeyweaveError;
    return error;
  }
}

function control(sql: string): Statement {
  return { sql, parameters: [] };
}

function aborted(cause: unknown): TransactionError {
  const message =
    'The transaction cannot go on after an earlier failure, which is the cause. Let it roll back, and start again.';
  return new TransactionError('transactionAborted', message, { cause });
}

export function ended(): TransactionError {
  const message =
    'This work belongs to a transaction that has already ended. Await everything inside a transaction.';
  return new TransactionError('transactionEnded', message);
}

export function overlapping(): TransactionError {
  return new TransactionError(
    'overlappingTransactions',
    'Two transactions, or a transaction and a write, overlap on one context without one being inside the other. ' +
      'Await each in turn, or give each its own context.',
  );
}
