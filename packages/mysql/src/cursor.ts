import { CURSOR_ROWS, type Cursor, type Statement, type StatementResult } from '@keyweave/core/driver';
import type { FieldPacket, PoolConnection, Query } from 'mysql2';
import { rowsResult } from './results';

/** The server sends a result without being asked for more, so the socket is paused while a batch waits. */
export class MysqlCursor implements Cursor {
  private rows: unknown[][] = [];
  private fields?: FieldPacket[];
  private discarding = false;
  private failure?: Error;
  private wake?: () => void;
  private running = true;

  /** `awaitsEnd` makes `close` wait for the server to finish, so that no error of a transaction is missed. */
  constructor(
    private readonly client: PoolConnection,
    query: Query,
    private readonly statement: Statement,
    private readonly awaitsEnd: boolean,
  ) {
    client.on('error', this.end);
    query.on('error', this.end).on('end', () => this.end());
    query.on('fields', (fields?: FieldPacket[]) => {
      // Only the first result of a CALL is read.
      if (this.fields) this.discarding = true;
      else this.fields = fields;
    });
    query.on('result', (row: unknown) => {
      if (this.discarding || !Array.isArray(row) || this.rows.push(row) < CURSOR_ROWS) return;
      client.pause();
      this.wake?.();
    });
  }

  /** Whether the server is still sending. */
  get busy(): boolean {
    return this.running;
  }

  async read(): Promise<StatementResult | undefined> {
    if (this.running && this.rows.length < CURSOR_ROWS) await this.proceed();
    const { rows, fields = [] } = this;
    this.rows = [];
    if (rows.length > 0) return rowsResult(this.statement, rows, fields);
    if (this.failure) throw this.failure;
    return undefined;
  }

  async close(): Promise<void> {
    this.discarding = true;
    this.rows = [];
    const ended = this.running ? this.proceed() : undefined;
    if (!this.awaitsEnd) return;
    await ended;
    if (this.failure) throw this.failure;
  }

  private proceed(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
      this.client.resume();
    });
  }

  private readonly end = (error?: Error): void => {
    this.failure ??= error;
    this.running = false;
    this.client.off('error', this.end);
    this.wake?.();
  };
}
