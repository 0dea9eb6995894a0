import type { Dialect } from './dialect';

/** SQL text and its parameters, in the client library's own form. */
export interface Statement {
  readonly sql: string;
  readonly parameters: readonly unknown[];
  /** The text is likely to be sent again, so it is worth a place in a bounded cache of prepared statements. */
  readonly reusable?: boolean;
  /**
   * The user wrote it and no model type describes its result, so values come back as a user would expect
   * them (numbers, booleans, dates, parsed JSON) and not in wire form.
   */
  readonly natural?: boolean;
  /** Only its first row is wanted, so a driver may leave out any others. */
  readonly firstOnly?: boolean;
}

/** What a statement gave, with each row as an array. */
export interface StatementResult {
  /** Fresh arrays of wire values, which the caller may keep and change. */
  readonly rows: unknown[][];
  readonly columns: readonly string[];
  /** Rows inserted, deleted or matched by an update, even when it changed nothing in them. */
  readonly affected: number;
  /** The first key that an insert generated, where the protocol tells it. */
  readonly insertId?: bigint;
}

/** Runs statements on one connection, in the order of the calls. Fails only with a `KeyweaveError`. */
export interface Session {
  execute(statement: Statement): Promise<StatementResult>;
  /** Reads through a real cursor, a bounded batch at a time. Leaving the loop early frees the cursor. */
  stream(statement: Statement): AsyncIterable<StatementResult>;
}

/** When to stop waiting for a connection, for a statement, or for one batch of a stream. */
export interface Limits {
  /** Any of them stops it. */
  readonly signals?: readonly AbortSignal[];
  /** None when absent or zero. */
  readonly timeoutMs?: number;
}

/** A session that a driver has lent, until it is released. */
export interface Connection extends Session {
  /** A limit stops the statement on the server. No signal stops a COMMIT once it is sent, or a rollback. */
  execute(statement: Statement, limits?: Limits): Promise<StatementResult>;
  stream(statement: Statement, limits?: Limits): AsyncIterable<StatementResult>;
  /** Gives the connection back. One whose state is in doubt is reset or destroyed, never reused as it is. */
  release(inDoubt?: boolean): void;
}

/** What a connection is wanted for, and how long to wait for it. */
export interface ConnectOptions extends Limits {
  /** `write` for a transaction or any other change. A database with one writer queues those. */
  readonly intent: 'read' | 'write';
}

/** Where a database is, for errors and telemetry. It holds no credentials. */
export interface Endpoint {
  /** As OpenTelemetry's `db.system.name` spells it. */
  readonly system: string;
  /** A name, an address, or the path of a socket. */
  readonly host?: string;
  readonly port?: number;
  /** A name, or the path of a file. */
  readonly database?: string;
}

/** One database, with its pool. Making one opens nothing. */
export interface Driver {
  readonly dialect: Dialect;
  readonly endpoint: Endpoint;
  connect(options: ConnectOptions): Promise<Connection>;
  /** Waits for the connections in use, and leaves open a pool or handle that the user passed in. */
  close(): Promise<void>;
  /** Cuts `close` short: stops the statements that are running, and takes back every connection. */
  terminate(): void;
}
