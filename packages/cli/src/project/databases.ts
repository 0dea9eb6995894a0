import { UsageError } from '../errors';

/** Each is served by `@keyweave/<kind>`, whose one function has the same name. */
export const DATABASE_KINDS = ['sqlite', 'postgres', 'mysql'] as const;

export type DatabaseKind = (typeof DATABASE_KINDS)[number];

export interface DatabaseAddress {
  readonly kind: DatabaseKind;
  /** What the driver takes: a URL, or a file's path. */
  readonly source: string;
}

export function addressOf(given: string): DatabaseAddress {
  if (/^postgres(?:ql)?:\/\//.test(given)) return { kind: 'postgres', source: given };
  if (/^(?:mysql2?|mariadb):\/\//.test(given)) return { kind: 'mysql', source: given };
  const source = given.replace(/^(?:sqlite3?|file):(?:\/\/)?/, '');
  // Whatever else looks like a connection string may hold a password, so it is not repeated.
  if (source !== '' && !/:\/\/|:.*@|(?:password|pwd) *=/i.test(source)) return { kind: 'sqlite', source };
  throw new UsageError(
    "Give the database as postgres://user:password@host/name, mysql://user:password@host/name or a SQLite file's path.",
  );
}
