import type { Dialect } from '../sql/dialect';
import type { Connection, ConnectOptions, Driver, Session, Statement, StatementResult } from '../sql/driver';

/** One statement that was sent. */
export interface StatementEvent {
  readonly sql: string;
  /** As the client library took them. They may hold personal data. */
  readonly parameters: readonly unknown[];
  readonly durationMs: number;
  /** Set when it failed. */
  readonly error?: unknown;
}

export type StatementListener = (event: StatementEvent) => void;

/** A database's way to its connections, on which every statement is reported. */
export class Connections {
  readonly listeners = new Set<StatementListener>();

  /** Takes a free connection for each statement. */
  readonly reader: Session = {
    execute: async (statement) => {
      const connection = await this.lease({ intent: 'read' });
      try {
        return await connection.execute(statement);
      } finally {
        connection.release();
      }
    },
    stream: (statement) => this.streamAlone(statement),
  };

  constructor(private readonly driver: Driver) {}

  get dialect(): Dialect {
    return this.driver.dialect;
  }

  async lease(options: ConnectOptions): Promise<Connection> {
    return new ReportingConnection(await this.driver.connect(options), this.listeners);
  }

  /** Runs the work on one connection that may write, outside any transaction. */
  async withSession<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const connection = await this.lease({ intent: 'write' });
    let failed = true;
    try {
      const result = await work(connection);
      failed = false;
      return result;
    } finally {
      connection.release(failed);
    }
  }

  close(): Promise<void> {
    return this.driver.close();
  }

  private async *streamAlone(statement: Statement): AsyncIterable<StatementResult> {
    const connection = await this.lease({ intent: 'read' });
    try {
      yield* connection.stream(statement);
    } finally {
      connection.release();
    }
  }
}

class ReportingConnection implements Connection {
  constructor(
    private readonly connection: Connection,
    private readonly listeners: ReadonlySet<StatementListener>,
  ) {}

  execute(statement: Statement): Promise<StatementResult> {
    return this.listeners.size === 0 ? this.connection.execute(statement) : this.executeAndReport(statement);
  }

  async *stream(statement: Statement): AsyncIterable<StatementResult> {
    const started = performance.now();
    let failure: unknown;
    try {
      yield* this.connection.stream(statement);
    } catch (error) {
      throw (failure = error);
    } finally {
      this.report(statement, started, failure);
    }
  }

  release(inDoubt?: boolean): void {
    this.connection.release(inDoubt);
  }

  private async executeAndReport(statement: Statement): Promise<StatementResult> {
    const started = performance.now();
    let failure: unknown;
    try {
      return await this.connection.execute(statement);
    } catch (error) {
      throw (failure = error);
    } finally {
      this.report(statement, started, failure);
    }
  }

  /** A listener that throws must not turn a committed write into a failure. */
  private report({ sql, parameters }: Statement, started: number, error: unknown): void {
    const event = { sql, parameters, durationMs: performance.now() - started, ...(error ? { error } : {}) };
    for (const listener of this.listeners) {
      try {
        listener(event);
      } catch (thrown) {
        process.emitWarning(`A statement listener threw: ${String(thrown)}`, 'KeyweaveWarning');
      }
    }
  }
}
