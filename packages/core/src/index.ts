export {
  ConcurrencyError,
  ConnectionError,
  ConstraintError,
  KeyweaveError,
  MigrationError,
  ModelError,
  QueryError,
  TransactionError,
  ValidationError,
} from './errors/errors';
export type { ConstraintKind, Problem, ValidationProblem } from './errors/errors';
export * from './conventions/public';
export * from './query/public';
export { Database } from './context/database';
export type { CloseOptions, DatabaseOptions, DatabaseTransactionOptions } from './context/database';
export { DbContext } from './context/db-context';
export type { DbContextOptions, Patch, SaveOptions, TransactionOptions } from './context/db-context';
export type {
  ReplicaMessage,
  SaveMessage,
  StatementEvent,
  StatementMessage,
} from './context/telemetry/events';
export type { EntityEntry, EntityState } from './context/entity-entry';
export type { Interceptor } from './context/interceptor';
export type { SaveResult } from './saving/accept-save';
export type { PlanCut, PlanStep, SavePlan } from './saving/describe-plan';
export type { Isolation } from './sql/dialect';
