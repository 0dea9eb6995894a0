import type { Column, Table } from '../model/table-model';
import type { Stored } from '../values/value-type';
import type { Session } from './driver';

/** What the save planner may count on. */
export interface WriteCapabilities {
  /** Whether identity values can be had before their rows are inserted. */
  readonly reservesIdentities: boolean;
  /**
   * How rows can hold a foreign key that is briefly untrue.
   * - `singleStatement`: `writeTogether` sends the writes as one statement, checked at its end.
   * - `deferredChecks`: `writeTogether` puts checks off until the commit. Cascades still act at once.
   * - `suspendedChecks`: an `unchecked` insert or update skips the checks, and the save makes up for them.
   */
  readonly cycles: 'singleStatement' | 'deferredChecks' | 'suspendedChecks';
}

/** Asks for a block of keys for one column. */
export interface KeyRequest {
  readonly table: Table;
  /** An identity column, one with a `sequence`, or one whose `defaultSql` is to be evaluated in advance. */
  readonly column: Column;
  /** May be zero, when the request only reports `highestGiven`. */
  readonly count: number;
  /** The highest number that this save writes to the column by itself. Generated ones stay above it from now on. */
  readonly highestGiven?: number | bigint;
  /** Every column that draws from the same sequence, this one included. */
  readonly sharedWith: readonly { readonly table: Table; readonly column: Column }[];
}

interface Batch<Value = Stored> {
  readonly table: Table;
  /** Never empty. The writer leaves them unchanged. */
  readonly rows: readonly (readonly Value[])[];
}

/** Rows are written in order, so one may reference an earlier one however the batch is split. */
export interface InsertBatch extends Batch {
  readonly kind: 'insert';
  /** May be empty. The columns left out take their defaults. */
  readonly columns: readonly Column[];
  /** The identity column, left out of `columns`, whose new values are wanted. Only where none can be reserved. */
  readonly generate?: Column;
  readonly unchecked?: boolean;
}

/**
 * The rows that have the given values in `key` and in `tokens`. A null token matches null. The database
 * updates or deletes them in an order of its own.
 */
export interface RowMatch<Value = Stored> extends Batch<Value> {
  /** The primary key, or other indexed columns. Never null. */
  readonly key: readonly Column[];
  readonly tokens: readonly Column[];
}

/** Each row lists its key, its tokens, then its new values. `set` and `increment` are not both empty. */
export interface UpdateBatch extends RowMatch<Stored | undefined> {
  readonly kind: 'update';
  readonly set: readonly Column[];
  readonly increment: readonly Column[];
  /** A new value may be `undefined`, which keeps that column as it is in that row. */
  readonly sparse?: boolean;
  readonly unchecked?: boolean;
}

/** Each row lists its key, then its tokens. */
export interface DeleteBatch extends RowMatch {
  readonly kind: 'delete';
}

/** Rows of one table that are written alike. */
export type WriteBatch = InsertBatch | UpdateBatch | DeleteBatch;

/** What writing a batch gave. */
export interface WriteResult {
  readonly affected: number;
  /** The values of `generate`, in the order of the batch's rows. */
  readonly generated?: readonly Stored[];
}

/** Reads columns of the rows that match. */
export interface RowLookup extends RowMatch {
  readonly select: readonly Column[];
  /** A locking read sees the latest committed rows, and keeps them from being deleted. */
  readonly lock: boolean;
}

/**
 * Writes many rows of a table in as few statements as the database's size limits allow. Every call runs
 * inside a transaction.
 */
export interface RowWriter {
  readonly capabilities: WriteCapabilities;
  /** One list for each request, of `count` values; numbers ascend. */
  reserveKeys(session: Session, requests: readonly KeyRequest[]): Promise<Stored[][]>;
  write(session: Session, batch: WriteBatch): Promise<WriteResult>;
  /**
   * Writes the batches in order, and checks foreign keys no sooner than after the last. Absent with
   * `suspendedChecks`. The first `parking` batches are updates of rows that a later batch writes again;
   * no other row is written twice.
   */
  writeTogether?(session: Session, batches: readonly WriteBatch[], parking: number): Promise<WriteResult[]>;
  /** The `select` columns of the matching rows, in any order. The lookup's rows are distinct. */
  find(session: Session, lookup: RowLookup): Promise<Stored[][]>;
  /**
   * Throws a `ConstraintError` when a foreign key of these rows dangles, by the constraints that the
   * database has, known to the model or not. Present where checks can be suspended or deferred.
   */
  verifyReferences?(session: Session, rows: RowMatch): Promise<void>;
  /** The highest value in a numeric column, or null when it has none. */
  highest(session: Session, table: Table, column: Column): Promise<Stored>;
  /** The largest number that an integer column takes, where its `dbType` is narrower than its kind. */
  integerLimit?(column: Column): number | undefined;
}
