// The parts that drivers are built from.
export { naturalDatetime, naturalInteger, standardDecoder, type Decoder } from './wire/wire-decoders';
export { booleanToBit, bytesToBuffer, unchanged, type Encoder } from './wire/wire-encoders';
export { BaseConnection, CURSOR_ROWS, emptyResult, type Cursor } from './connections/base-connection';
export { BaseDriver } from './connections/base-driver';
export { checkUrl } from './connections/check-url';
export {
  connectionFailed,
  connectionLost,
  constraintViolation,
  databaseError,
  invalidOptions,
  poolExhausted,
  statementStopped,
  transactionFailure,
} from './connections/database-errors';
export { StatementCache } from './connections/statement-cache';
export type { TransactionControl } from './connections/transaction-control';
export { isolationClause } from './connections/isolation-levels';
export { BaseSchema, storedTables, type LiveObject, type LiveReference } from './ddl/base-schema';
export { creationOrder } from './ddl/creation-order';
export { derivedName, tableKey } from './ddl/names';
export { keysAndIndexes, limitProblems, type SchemaLimits } from './ddl/schema-limits';
export type { SqlSpelling } from './ddl/sql-spelling';
export { SEQUENCE_COLUMN } from './ddl/table-definitions';
export { BaseEditor, type Current } from './migrating/base-editor';
export { constraintsOf, signatureOf } from './migrating/constraints';
export { numberMisfits } from './migrating/number-misfits';
export { secondPlaces, textPattern } from './migrating/text-patterns';
export { LiveCatalog, selectRows, type TableDraft } from './migrating/live-catalog';
export { BaseRowWriter } from './writing/base-row-writer';
export {
  parametersPerRow,
  splitBatch,
  variesByRow,
  type AnyBatch,
  type AnyMatch,
  type BatchLimits,
} from './writing/batches';
export { highestOf, keyNotGenerated, keyRun } from './writing/key-runs';
export { Parameters } from './writing/parameters';
export type { GivenRows } from './writing/row-conditions';
export { RowStatements, type GivenColumn, type LiveForeignKey } from './writing/row-statements';
