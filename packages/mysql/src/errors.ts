import { ConstraintError, type KeyweaveError } from '@keyweave/core';
import {
  connectionLost,
  constraintViolation,
  databaseError,
  statementStopped,
  transactionFailure,
} from '@keyweave/core/driver';

interface MysqlError {
  readonly errno?: number;
  readonly code?: string;
  readonly sqlState?: string;
  readonly fatal?: boolean;
  readonly message: string;
}

/**
 * The server is shutting down, has killed or timed out the connection, has lost its cluster (1047), or cannot
 * say what became of a commit (1180).
 */
const CONNECTION_ENDED = new Set([1047, 1053, 1152, 1153, 1180, 1184, 1927, 4031]);
const STATEMENT_STOPPED = new Set([1317, 1969, 3024]);

const OUT_OF_KEYS = 'an AUTO_INCREMENT column has run out of values';

const DATA_FAULTS: Record<number, string | undefined> = {
  167: OUT_OF_KEYS,
  1264: 'a number is out of range for its column',
  1265: 'a value does not fit its column',
  1292: "a value is not valid for its column's type",
  1365: 'division by zero',
  1366: "a value is not valid for its column's type or character set",
  1406: 'a value is too long for its column',
  1467: OUT_OF_KEYS,
  1690: 'a number is out of range for its type',
  3140: 'a value is not valid JSON',
};

/** Errors whose text is about names, privileges and limits, and not about rows. */
const VALUE_FREE_STATES = /^(?:0A|21|25|3D|42)/;
const VALUE_FREE_ERRORS = new Set([1005, 1267, 1290, 1296, 1390, 1901, 3008, 3730]);

const NAME = '`((?:[^`]|``)+)`';
const FOREIGN_KEY = new RegExp(`${NAME}, CONSTRAINT ${NAME} FOREIGN KEY \\(\`(.+?)\`\\) REFERENCES`);
const MARIADB_CHECK = new RegExp(`^CONSTRAINT ${NAME} failed for .*\\.${NAME}$`);

function unquoted(name: string | undefined): string | undefined {
  return name?.replaceAll('``', '`');
}

/** MySQL puts the table's name before the key's. */
function duplicateKey(cause: MysqlError, mariadb: boolean): KeyweaveError {
  const key = / for key '([^']*)'$/.exec(cause.message)?.[1];
  const [, table, constraint = key] = (!mariadb && /^(.+?)\.(.+)$/s.exec(key ?? '')) || [];
  return constraintViolation('unique', { table, constraint, cause });
}

function constraintError(cause: MysqlError, mariadb: boolean): KeyweaveError | undefined {
  const { errno, message } = cause;
  switch (errno) {
    case 1062:
    case 1586:
      return duplicateKey(cause, mariadb);
    case 1216:
    case 1217:
    case 1451:
    case 1452: {
      const [, table, constraint, list] = FOREIGN_KEY.exec(message) ?? [];
      const columns = list?.split('`, `').map((column) => column.replaceAll('``', '`'));
      const details = { table: unquoted(table), constraint: unquoted(constraint), columns, cause };
      return constraintViolation('foreignKey', details);
    }
    case 1048:
    case 1263:
    case 1364:
      return constraintViolation('notNull', { columns: /'(.*?)' /.exec(message)?.slice(1), cause });
    case 3819:
      return constraintViolation('check', { constraint: /'(.*)'/.exec(message)?.[1], cause });
    case 4025: {
      // The number means something else on MySQL.
      const match = cause.sqlState === '23000' ? (MARIADB_CHECK.exec(message) ?? []) : undefined;
      return (
        match &&
        constraintViolation('check', { constraint: unquoted(match[1]), table: unquoted(match[2]), cause })
      );
    }
    default:
      return undefined;
  }
}

/** Says what is wrong with a value, and in which column, without quoting it. */
export function dataFault(errno: number, message: string): string | undefined {
  const column = / for column (?:'([^']*)'|`[^']*`\.`([^`']*)`) at row \d+$/.exec(message);
  const fault = DATA_FAULTS[errno];
  return fault && column ? `${fault} (${column[1] ?? column[2]})` : fault;
}

/** For an insert with a generated key. When MySQL has no key left, it tries the last one again. */
export function asKeyShortage(error: unknown): unknown {
  const repeated = error instanceof ConstraintError && error.constraint === 'PRIMARY';
  return repeated ? databaseError('1062', OUT_OF_KEYS, error.cause) : error;
}

export function translateError(cause: unknown, mariadb: boolean): KeyweaveError {
  const error = cause as MysqlError;
  const { errno, sqlState = '', message } = error;
  if (error.fatal || CONNECTION_ENDED.has(errno ?? 0)) return connectionLost(cause);
  if (errno === undefined) return databaseError(error.code, message, cause);
  if (STATEMENT_STOPPED.has(errno)) return statementStopped(cause);
  if (errno === 1213) return transactionFailure('deadlock', cause);
  if (errno === 1020) return transactionFailure('serializationFailure', cause);
  if (errno === 1205 || errno === 3572) return transactionFailure('lockTimeout', cause);
  // SIGNAL may raise any state with any text.
  const quotable = errno !== 1644 && (VALUE_FREE_STATES.test(sqlState) || VALUE_FREE_ERRORS.has(errno));
  return (
    constraintError(error, mariadb) ??
    databaseError(String(errno), quotable ? message : dataFault(errno, message), cause)
  );
}
