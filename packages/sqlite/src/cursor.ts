import { setImmediate as nextTurn } from 'node:timers/promises';
import { CURSOR_ROWS, type Cursor, type Statement, type StatementResult } from '@keyweave/core/driver';
import type Sqlite from 'better-sqlite3';
import { makeNatural, narrowIntegers } from './result-values';

export class SqliteCursor implements Cursor {
  private readonly columns: Sqlite.ColumnDefinition[];
  private iterator?: Iterator<unknown>;
  /** Read but not yet handed out, last batch first. */
  private buffered: StatementResult[] = [];
  private failure?: Error;

  /** Reads the first batch at once, since that is when SQLite takes its lock and may be busy. */
  constructor(
    readonly database: Sqlite.Database,
    private readonly statement: Statement,
    private readonly onFreed: (cursor: SqliteCursor) => void,
  ) {
    const prepared = database.prepare(statement.sql).raw().safeIntegers();
    this.columns = prepared.columns();
    this.iterator = prepared.iterate(statement.parameters);
    const first = this.step();
    if (first) this.buffered.push(first);
  }

  get open(): boolean {
    return this.iterator !== undefined;
  }

  async read(): Promise<StatementResult | undefined> {
    // Reads are synchronous, so a long stream would otherwise starve timers and sockets.
    if (this.buffered.length === 0 && this.open) await nextTurn();
    const batch = this.buffered.pop() ?? this.step();
    if (!batch && this.failure) throw this.failure;
    return batch;
  }

  /** Moves the remaining rows to memory, which frees the handle and its read lock. */
  readAhead(): void {
    const rest: StatementResult[] = [];
    try {
      for (let batch = this.step(); batch; batch = this.step()) rest.push(batch);
    } catch (error) {
      this.failure = error as Error;
    }
    this.buffered = rest.reverse().concat(this.buffered);
  }

  close(): Promise<void> {
    this.free();
    return Promise.resolve();
  }

  private step(): StatementResult | undefined {
    const rows: unknown[][] = [];
    try {
      while (this.iterator && rows.length < CURSOR_ROWS) {
        const next = this.iterator.next();
        if (next.done) this.free();
        else rows.push(next.value as unknown[]);
      }
    } catch (error) {
      this.free();
      throw error;
    }
    if (rows.length === 0) return undefined;
    narrowIntegers(rows);
    if (this.statement.natural) makeNatural(rows, this.columns);
    return { rows, columns: this.columns.map((column) => column.name), affected: 0 };
  }

  private free(): void {
    if (!this.iterator) return;
    this.iterator.return?.();
    this.iterator = undefined;
    this.onFreed(this);
  }
}
