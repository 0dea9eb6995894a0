import type { SaveResult } from '../saving/accept-save';
import type { DbContext } from './db-context';

/** Hooks around every save of a database. A save that a hook starts is part of the same one, and calls no hooks. */
export interface Interceptor {
  /** Runs inside the transaction. What it changes is saved with the rest. */
  beforeSave?(db: DbContext): void | Promise<void>;
  /** Runs inside the transaction, once generated values are on the objects. Throwing undoes the save. */
  afterSave?(db: DbContext, result: SaveResult): void | Promise<void>;
  /** Runs once after a transaction that saved something has committed. */
  afterCommit?(db: DbContext): void | Promise<void>;
}
