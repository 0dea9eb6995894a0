import { KeyweaveError } from '../errors/errors';
import type { Model } from '../model/entity-model';
import type { Dialect } from '../sql/dialect';
import type { Session } from '../sql/driver';
import { Connections } from './connections';
import type { Database } from './database';
import type { Interceptor } from './interceptor';
import type { Servers } from './servers/servers';

/** What contexts and tools need of a `Database`, kept off its public face. */
export interface DatabaseParts {
  readonly model: Model;
  readonly servers: Servers;
  readonly interceptors: readonly Interceptor[];
}

export const databaseParts = new WeakMap<Database, DatabaseParts>();

export function partsOf(database: Database): DatabaseParts {
  const parts = databaseParts.get(database);
  if (parts) return parts;
  const message = 'Expected a Database. If this is one, two copies of @keyweave/core are loaded: keep one.';
  throw new KeyweaveError('invalidOptions', message);
}

/** The whole model, of which `database.model` declares only what is kept for good. */
export function modelOf(database: Database): Model {
  return partsOf(database).model;
}

/** A tool's way to a database. */
export interface DatabaseConnections {
  readonly dialect: Dialect;
  /** Runs the work on one connection that may write, outside any transaction. */
  withSession<T>(work: (session: Session) => Promise<T>): Promise<T>;
}

/** A database's connections, for work on its schema. */
export function connectionsOf(database: Database): DatabaseConnections {
  return schemaConnections(partsOf(database).servers);
}

/** A change of schema may take as long as it needs. */
export function schemaConnections(servers: Servers): Connections {
  return new Connections(servers, { statementTimeout: 0 });
}
