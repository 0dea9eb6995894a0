import type { Driver } from '@keyweave/core/driver';
import type Sqlite from 'better-sqlite3';
import { SqliteDriver } from './driver';
import { settingsFrom, type SqliteOptions } from './options';

export type { SqliteOptions };

/** A driver for a SQLite file, for `:memory:`, or for an open `better-sqlite3` database. Opens on first use. */
export function sqlite(source: string | SqliteOptions | Sqlite.Database): Driver {
  return new SqliteDriver(settingsFrom(source));
}
