export interface ErrorDetails {
  readonly cause?: unknown;
}

/** The base of every error that Keyweave throws. Messages hold no passwords and no row values. */
export class KeyweaveError extends Error {
  override readonly name: string = 'KeyweaveError';

  constructor(
    /** Stable across releases, unlike the message. */
    readonly code: string,
    message: string,
    details?: ErrorDetails,
  ) {
    super(message, details?.cause === undefined ? undefined : { cause: details.cause });
  }
}

/** One of the things that are wrong with a model or a change. */
export interface Problem {
  readonly code: string;
  /** A full sentence that names the class, the property and the remedy. */
  readonly message: string;
  readonly className?: string;
  readonly property?: string;
}

/** A problem with a change, and the entity that has it. */
export interface ValidationProblem extends Problem {
  readonly entity?: object;
}

const LISTED_PROBLEMS = 50;

function listProblems(subject: string, problems: readonly Problem[]): string {
  if (problems.length === 1) return problems[0].message;
  const lines = problems.slice(0, LISTED_PROBLEMS).map((problem) => `  - ${problem.message}`);
  if (problems.length > LISTED_PROBLEMS) {
    lines.push(`  and ${problems.length - LISTED_PROBLEMS} more, in this error's problems.`);
  }
  return [`${subject} has ${problems.length} problems:`, ...lines].join('\n');
}

/** Keeps entities off an error's enumerable surface, where loggers would print their values. */
function concealed<T extends object>(holder: T, name: keyof T): T {
  return Object.defineProperty(holder, name, { enumerable: false });
}

/** The classes cannot be mapped as they are declared. */
export class ModelError extends KeyweaveError {
  override readonly name: string = 'ModelError';

  constructor(readonly problems: readonly Problem[]) {
    super('invalidModel', listProblems('The model', problems));
  }
}

/** The objects cannot be saved as they are. Nothing was written. */
export class ValidationError extends KeyweaveError {
  override readonly name: string = 'ValidationError';
  readonly problems: readonly ValidationProblem[];

  constructor(problems: readonly ValidationProblem[]) {
    super('invalidChanges', listProblems('The change', problems));
    this.problems = problems.map((problem) =>
      problem.entity ? concealed({ ...problem }, 'entity') : problem,
    );
  }
}

/** A query is malformed, or the database refused a statement for a reason with no class of its own. */
export class QueryError extends KeyweaveError {
  override readonly name: string = 'QueryError';
}

/** Rows were changed, deleted or hidden by a filter since they were read. */
export class ConcurrencyError extends KeyweaveError {
  override readonly name: string = 'ConcurrencyError';

  constructor(
    message: string,
    readonly entities: readonly object[],
  ) {
    super('staleEntity', message);
    concealed(this, 'entities');
  }
}

/** The kind of constraint that a write would break. */
export type ConstraintKind = 'unique' | 'foreignKey' | 'notNull' | 'check';

/** Where a constraint failed, as far as the database tells. */
export interface ConstraintDetails extends ErrorDetails {
  readonly table?: string;
  readonly constraint?: string;
  readonly columns?: readonly string[];
}

/** A write would break a constraint. */
export class ConstraintError extends KeyweaveError {
  override readonly name: string = 'ConstraintError';
  readonly table?: string;
  readonly constraint?: string;
  readonly columns?: readonly string[];

  constructor(
    readonly kind: ConstraintKind,
    message: string,
    details: ConstraintDetails = {},
  ) {
    super(`${kind}Violation`, message, details);
    this.table = details.table;
    this.constraint = details.constraint;
    this.columns = details.columns;
  }
}

/** A connection could not be had (`connectionFailed`, `poolTimeout`, `closed`) or broke (`connectionLost`). */
export class ConnectionError extends KeyweaveError {
  override readonly name: string = 'ConnectionError';
}

/**
 * A transaction could not go on: `deadlock`, `serializationFailure`, `lockTimeout`, `transactionAborted`,
 * or `commitUnknown` when its outcome was lost.
 */
export class TransactionError extends KeyweaveError {
  override readonly name: string = 'TransactionError';
}

/** A migration was refused or failed. */
export class MigrationError extends KeyweaveError {
  override readonly name: string = 'MigrationError';
}
