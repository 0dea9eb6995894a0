import type { TableModel, TableName } from '../model/table-model';
import type { Stored, ValueType } from '../values/value-type';
import type { Session } from './driver';
import type { MigrationDialect } from './migration-dialect';
import type { QueryDialect } from './query-dialect';
import type { RowWriter } from './row-writer';

/** A transaction's isolation level, as SQL defines them. */
export type Isolation = 'readUncommitted' | 'readCommitted' | 'repeatableRead' | 'serializable';

/** All that differs between databases. Usable without a connection. */
export interface Dialect {
  /** For people and telemetry. The core never branches on it. */
  readonly name: string;
  readonly wire: WireFormat;
  readonly schema: SchemaDialect;
  readonly queries: QueryDialect;
  readonly writer: RowWriter;
  /** Loads its code when it is first called. Each call gives parts with no memory of earlier work. */
  migrations(): MigrationDialect;
  /** The statements that start a transaction that may write. */
  begin(isolation?: Isolation): readonly string[];
}

/** Between stored values and what the client library sends and returns. Neither direction sees null. */
export interface WireFormat {
  encoder(type: ValueType): (stored: Stored) => unknown;
  /** Throws rather than round a value that the type cannot hold. */
  decoder(type: ValueType): (wire: unknown) => Stored;
}

/** Something in a table model that this database cannot hold. */
export interface SchemaProblem {
  readonly code: string;
  /** Names the limit and the remedy. The core puts the classes and properties in front. */
  readonly message: string;
  readonly table: TableName;
  readonly columns?: readonly string[];
}

/** How a database checks, creates and drops a model's tables. */
export interface SchemaDialect {
  /** Whether DDL can be rolled back. */
  readonly transactional: boolean;
  problems(model: TableModel): SchemaProblem[];
  /** Creates the tables and sequences in a working order, cycles included. Views are left out. */
  create(model: TableModel): string[];
  /** Those of the model's tables and sequences that exist. */
  existing(session: Session, model: TableModel): Promise<TableName[]>;
  /**
   * Drops those of the model's tables and sequences that exist. Refuses, before dropping anything, when a
   * table outside the model references one. Called outside a transaction.
   */
  drop(session: Session, model: TableModel): Promise<void>;
}
