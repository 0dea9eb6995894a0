import { connectionFailed } from '@keyweave/core/driver';
import type Sqlite from 'better-sqlite3';
import { whileBusy } from './busy-wait';
import { registerFunctions } from './functions';
import { endpointOf, type Settings } from './options';
import { registerInstantFunction } from './instants';

function create(settings: Settings): Sqlite.Database {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use
  const Database = require('better-sqlite3') as typeof Sqlite;
  return new Database(settings.filename, { ...settings, timeout: 0 });
}

function configureOwn(database: Sqlite.Database): void {
  // The journal mode is stored in the file, so it is chosen only for a new one.
  if (!database.readonly && database.pragma('page_count', { simple: true }) === 0) {
    database.pragma('journal_mode = WAL');
  }
  database.pragma('synchronous = FULL');
}

/** Opens a handle, or readies the one that the user passed. */
export async function openDatabase(settings: Settings): Promise<Sqlite.Database> {
  let own: Sqlite.Database | undefined;
  try {
    const database = settings.handle ?? (own = create(settings));
    registerFunctions(database);
    registerInstantFunction(database);
    await whileBusy(() => {
      if (own) configureOwn(own);
      database.pragma('foreign_keys = ON');
      settings.onOpen?.(database);
    }, settings.timeout);
    return database;
  } catch (error) {
    own?.close();
    throw connectionFailed(endpointOf(settings), error);
  }
}
