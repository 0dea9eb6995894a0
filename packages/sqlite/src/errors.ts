import type { KeyweaveError } from '@keyweave/core';
import { constraintViolation, databaseError, transactionFailure } from '@keyweave/core/driver';

interface SqliteError {
  readonly code?: string;
  readonly message: string;
}

/** Another connection holds a lock, and trying again may help. */
export function isBusy(error: unknown): boolean {
  const { code } = error as SqliteError;
  return code !== undefined && code.startsWith('SQLITE_BUSY') && code !== 'SQLITE_BUSY_SNAPSHOT';
}

/** SQLite lists `table.column, table.column`, or names an index over expressions. */
function place(subject: string): { table?: string; columns?: string[]; constraint?: string } {
  const index = /^index '(.*)'$/s.exec(subject);
  if (index) return { constraint: index[1] };
  const names = subject.split(', ');
  const table = names[0].slice(0, Math.max(0, names[0].lastIndexOf('.')));
  if (table === '' || !names.every((name) => name.startsWith(`${table}.`))) return {};
  return { table, columns: names.map((name) => name.slice(table.length + 1)) };
}

export function translateError(cause: unknown): KeyweaveError {
  const { code, message } = cause as SqliteError;
  const subject = message.slice(message.indexOf(': ') + 2);
  // RESTRICT is reported as the failure of a trigger.
  if (message === 'FOREIGN KEY constraint failed') return constraintViolation('foreignKey', { cause });
  if (isBusy(cause)) return transactionFailure('lockTimeout', cause);
  switch (code) {
    case 'SQLITE_CONSTRAINT_UNIQUE':
    case 'SQLITE_CONSTRAINT_PRIMARYKEY':
    case 'SQLITE_CONSTRAINT_ROWID':
      return constraintViolation('unique', { ...place(subject), cause });
    case 'SQLITE_CONSTRAINT_NOTNULL':
      return constraintViolation('notNull', { ...place(subject), cause });
    case 'SQLITE_CONSTRAINT_CHECK':
      return constraintViolation('check', { constraint: subject, cause });
    case 'SQLITE_BUSY_SNAPSHOT':
      return transactionFailure('serializationFailure', cause);
    case 'SQLITE_CONSTRAINT_TRIGGER':
      return databaseError(code, undefined, cause);
    default:
      return databaseError(code, /JSON path|fts\d/i.test(message) ? undefined : message, cause);
  }
}
