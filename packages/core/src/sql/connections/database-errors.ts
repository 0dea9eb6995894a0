import {
  ConnectionError,
  ConstraintError,
  KeyweaveError,
  QueryError,
  TransactionError,
  type ConstraintDetails,
  type ConstraintKind,
} from '../../errors/errors';
import type { Endpoint } from '../driver';

// A database's own text often quotes values, so it stays in `cause` unless a driver knows that it holds none.

const TRANSACTION_FAILURES = {
  deadlock: 'The database broke a deadlock by failing this transaction. Run the whole transaction again.',
  serializationFailure:
    'The transaction conflicted with another that ran at the same time. Run the whole transaction again.',
  lockTimeout:
    'Another transaction held a lock for longer than this one would wait. Keep transactions short, and ' +
    'inside one, do not wait for work on another context.',
  commitUnknown:
    'The connection was lost during COMMIT, so the changes may or may not be stored. ' +
    'Read the database with a new context to find out before trying again.',
  transactionAborted:
    'An earlier error ended this transaction, and none of it is saved. Let that error end the transaction, ' +
    'or run the step that may fail in a nested one.',
};

const VIOLATIONS: Record<ConstraintKind, readonly [subject: string, meaning: string]> = {
  unique: ['unique constraint', 'another row has the same value'],
  foreignKey: ['foreign key', 'a row would reference one that does not exist'],
  notNull: ['NOT NULL constraint', 'a required value is missing'],
  check: ['check constraint', 'a row does not meet its condition'],
};

/** The error for a transaction that could not go on, worded alike on every database. */
export function transactionFailure(
  code: keyof typeof TRANSACTION_FAILURES,
  cause?: unknown,
): TransactionError {
  return new TransactionError(code, TRANSACTION_FAILURES[code], { cause });
}

/** The error for a broken constraint, worded alike on every database. */
export function constraintViolation(kind: ConstraintKind, details: ConstraintDetails): ConstraintError {
  const [subject, meaning] = VIOLATIONS[kind];
  const name = details.constraint === undefined ? `a ${subject}` : `the ${subject} '${details.constraint}'`;
  const place = [details.table, details.columns && `(${details.columns.join(', ')})`]
    .filter(Boolean)
    .join(' ');
  return new ConstraintError(
    kind,
    `The write breaks ${name}${place && ` on ${place}`}: ${meaning}.`,
    details,
  );
}

/** With no `reason`, the reader is sent to the cause. `code` is the database's own. */
export function databaseError(
  code: string | undefined,
  reason: string | undefined,
  cause: unknown,
): QueryError {
  const subject = `The database refused a statement${code === undefined ? '' : ` (${code})`}`;
  const message =
    reason === undefined
      ? `${subject}. Its own words may quote row values, and are in this error's cause.`
      : `${subject}: ${reason.replace(/\.$/, '')}.`;
  return new QueryError('databaseError', message, { cause });
}

/** The error for a connection that broke. */
export function connectionLost(cause: unknown): ConnectionError {
  return new ConnectionError(
    'connectionLost',
    'The connection to the database broke. The database rolls back what was not committed.',
    { cause },
  );
}

export function describeEndpoint({ system, host, port, database }: Endpoint): string {
  const name = `the ${system} database${database ? ` '${database}'` : ''}`;
  return host === undefined ? name : `${name} at ${host}${port === undefined ? '' : `:${port}`}`;
}

/** Says which server could not be reached and why, without its password. */
export function connectionFailed(endpoint: Endpoint, cause: unknown): KeyweaveError {
  if (cause instanceof KeyweaveError) return cause;
  const { code, message } = (cause ?? {}) as { code?: string; message?: string };
  // The URL parser's error carries the whole URL, and with it the password.
  if (code === 'ERR_INVALID_URL') return malformedUrl();
  const reason = (message || code || 'no reason was given').replace(/\.$/, '');
  return new ConnectionError(
    'connectionFailed',
    `Could not connect to ${describeEndpoint(endpoint)}: ${reason}.`,
    { cause },
  );
}

/** The error for a pool that has no connection to lend. */
export function poolExhausted(cause: unknown): ConnectionError {
  return new ConnectionError(
    'poolTimeout',
    'Every connection of the pool is in use. Enlarge the pool, or look for transactions and streams left open.',
    { cause },
  );
}

export function databaseClosed(): ConnectionError {
  return new ConnectionError('closed', 'The database has been closed. Finish all work before close().');
}

export function aborted(signal: AbortSignal): QueryError {
  return new QueryError('aborted', 'The work was stopped by its AbortSignal, whose reason is the cause.', {
    cause: signal.reason,
  });
}

export function statementTimedOut(timeoutMs: number): QueryError {
  return new QueryError(
    'statementTimeout',
    `A statement was stopped after ${timeoutMs} ms. Make it faster, or give its context a longer statementTimeout.`,
  );
}

/** The server stopped a statement without being asked by us. */
export function statementStopped(cause: unknown): QueryError {
  return new QueryError(
    'statementTimeout',
    "The database stopped a statement, at a time limit of its own or at an administrator's request.",
    { cause },
  );
}

export function malformedUrl(): ConnectionError {
  return invalidOptions('The connection URL is malformed. Percent-encode the user name and the password.');
}

/** The error for a driver's URL or options that cannot work. */
export function invalidOptions(message: string): ConnectionError {
  return new ConnectionError('invalidOptions', message);
}
