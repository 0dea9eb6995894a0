import { invalidOptions, type Endpoint } from '@keyweave/core/driver';
import type Sqlite from 'better-sqlite3';

/** The options of `better-sqlite3`, and a few more. Give either `filename` or `handle`. */
export interface SqliteOptions extends Sqlite.Options {
  /** A path, or `:memory:`. */
  readonly filename?: string;
  /** An open database, which the driver uses for everything and leaves open. */
  readonly handle?: Sqlite.Database;
  /** How long to wait for a lock that another transaction holds, in milliseconds. 10,000 by default. */
  readonly timeout?: number;
  /** Called with each handle before its first use, to set pragmas or load extensions. */
  readonly onOpen?: (handle: Sqlite.Database) => void;
}

export interface Settings extends SqliteOptions {
  readonly timeout: number;
}

const DEFAULT_TIMEOUT_MS = 10_000;

export function endpointOf({ filename, handle }: Settings): Endpoint {
  return { system: 'sqlite', database: filename ?? handle?.name };
}

function isHandle(source: unknown): source is Sqlite.Database {
  return typeof (source as Partial<Sqlite.Database> | undefined)?.prepare === 'function';
}

export function settingsFrom(source: string | SqliteOptions | Sqlite.Database): Settings {
  let options: SqliteOptions;
  if (typeof source === 'string') options = { filename: source };
  else options = isHandle(source) ? { handle: source } : { ...source };
  const { filename, handle, timeout = DEFAULT_TIMEOUT_MS } = options;
  // To SQLite an empty name means a temporary database, which would lose all that is saved.
  const hasFile = typeof filename === 'string' && filename.trim() !== '';
  if (hasFile === isHandle(handle)) {
    throw invalidOptions(
      "sqlite() takes a path, ':memory:', an open better-sqlite3 database, or options with either filename or handle.",
    );
  }
  if (typeof timeout !== 'number' || !(timeout >= 0)) {
    throw invalidOptions('The timeout of sqlite() must be a number of milliseconds, zero or more.');
  }
  return { ...options, timeout };
}
