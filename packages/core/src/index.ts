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
