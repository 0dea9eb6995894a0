import type { ConstraintKind, KeyweaveError } from '@keyweave/core';
import {
  connectionLost,
  constraintViolation,
  databaseError,
  statementStopped,
  transactionFailure,
} from '@keyweave/core/driver';
import type { DatabaseError } from 'pg';

const CONSTRAINTS: Record<string, ConstraintKind | undefined> = {
  '23001': 'foreignKey',
  '23502': 'notNull',
  '23503': 'foreignKey',
  '23505': 'unique',
  '23514': 'check',
  '23P01': 'check',
};

const TRANSACTION_FAILURES: Record<string, Parameters<typeof transactionFailure>[0] | undefined> = {
  '25P02': 'transactionAborted',
  '40001': 'serializationFailure',
  '40P01': 'deadlock',
  '55P03': 'lockTimeout',
};

const DATA_FAULTS: Record<string, string | undefined> = {
  '22001': 'a value is too long for its column',
  '22003': 'a number is out of range for its type',
  '22007': 'a value is not a valid date or time',
  '22008': 'a date or time is out of range',
  '22012': 'division by zero',
  '2200H': 'a sequence has run out of values',
  '22021': 'a text holds a character that PostgreSQL cannot store',
  '22P02': "a value is not valid for its column's type",
};

/** The classes of errors whose text is about names, privileges and limits, and not about rows. */
const VALUE_FREE = /^(?:08|0A|21|25|26|2B|3B|3D|3F|42|53|54|55|57)/;

/** The names in a detail that starts `Key (a, b)=(`. What follows them is values. */
function keyColumns(detail: string = ''): string[] | undefined {
  const names = /^Key \(([^()]+)\)=\(/.exec(detail)?.[1].split(', ');
  return names?.map((name) => name.replace(/^"(.*)"$/s, '$1').replaceAll('""', '"'));
}

export function translateError(cause: unknown): KeyweaveError {
  const error = cause as Partial<DatabaseError>;
  const { code = '', severity, message } = error;
  // An error that is not the server's leaves the protocol in an unknown state.
  if (severity === undefined || severity === 'FATAL' || severity === 'PANIC' || code.startsWith('57P')) {
    return connectionLost(cause);
  }
  if (code === '57014') return statementStopped(cause);
  const failure = TRANSACTION_FAILURES[code];
  if (failure) return transactionFailure(failure, cause);
  const kind = CONSTRAINTS[code];
  if (!kind) {
    // A routine may raise any code with any text.
    const quotable = VALUE_FREE.test(code) && error.routine !== 'exec_stmt_raise';
    return databaseError(code, quotable ? message : DATA_FAULTS[code], cause);
  }
  // When a referenced row is deleted, the detail names its columns and not those of the constraint's table.
  const ownKey = kind === 'unique' || error.detail?.includes('is not present in table');
  const columns = error.column ? [error.column] : ownKey ? keyColumns(error.detail) : undefined;
  return constraintViolation(kind, { table: error.table, constraint: error.constraint, columns, cause });
}
