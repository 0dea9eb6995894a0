import type { Model } from '../model/entity-model';
import type { Dialect } from '../sql/dialect';
import type { Session } from '../sql/driver';
import type { StoredEntity } from '../tracking/snapshot';
import type { Tracker } from '../tracking/tracker';

/** The model, dialect and filter values that decide a query's SQL. */
export interface QueryScope {
  readonly model: Model;
  readonly dialect: Dialect;
  readonly filterValues: Readonly<Record<string, unknown>>;
}

/** What a query needs of its context. */
export interface QueryHost extends QueryScope {
  readonly tracker: Tracker;
  readonly inTransaction: boolean;
  /** Runs each statement in the open transaction, or else on any free connection. */
  readonly reader: Session;
  /** Runs one statement that may write. */
  write<T>(work: (session: Session) => Promise<T>): Promise<T>;
  /** Runs the work on one connection, all or nothing: in a savepoint when a transaction is open. */
  atomically<T>(work: (session: Session) => Promise<T>): Promise<T>;
  /**
   * Deletes rows as a save would, through every fragment, cascade and cycle, without touching tracked
   * objects. Each snapshot needs only its keys and foreign keys.
   */
  deleteStored(session: Session, entities: readonly StoredEntity[]): Promise<void>;
  /** Names the classes and properties in an error about a constraint. Any other stays as it is. */
  explain(error: unknown): unknown;
  /** Saves the changes in a tracker other than the context's own. */
  saveApart(session: Session, tracker: Tracker): Promise<void>;
}
