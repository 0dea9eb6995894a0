import { emptyResult, StatementCache, type Statement, type StatementResult } from '@keyweave/core/driver';
import type Sqlite from 'better-sqlite3';
import { SqliteCursor } from './cursor';
import { hasHugeNumber, makeNatural, narrowIntegers } from './result-values';

/** They take an eighth of Node's stack. */
export const MOST_ARGUMENTS = 16_384;

interface Prepared {
  readonly statement: Sqlite.Statement;
  /** Absent when the statement gives no rows. */
  columns?: readonly string[];
  readonly writes: boolean;
  exactIntegers: boolean;
}

function namesOf(statement: Sqlite.Statement): string[] {
  return statement.columns().map(({ name }) => name);
}

/** Arguments are bound faster than an array's elements. A user's own values stay in theirs, where none can pass for a list. */
function write(prepared: Sqlite.Statement, { parameters, natural }: Statement): number {
  const spreads = !natural && parameters.length <= MOST_ARGUMENTS;
  return (spreads ? prepared.run(...parameters) : prepared.run(parameters)).changes;
}

function rowsOf(prepared: Sqlite.Statement, { parameters, firstOnly }: Statement): unknown[][] {
  if (!firstOnly) return prepared.all(parameters) as unknown[][];
  const row = prepared.get(parameters) as unknown[] | undefined;
  return row ? [row] : [];
}

/** One open SQLite connection, with its prepared statements. */
export class Handle {
  private readonly cache = new StatementCache<Prepared>();

  /** `cursors` holds those of every handle on the same database. */
  constructor(
    readonly database: Sqlite.Database,
    private readonly cursors: Set<SqliteCursor>,
  ) {}

  run(statement: Statement, reusable: boolean | undefined): StatementResult {
    const prepared =
      reusable && !statement.natural ? this.cached(statement.sql) : this.prepare(statement.sql);
    // A handle cannot write while it is reading.
    if (prepared.writes && this.cursors.size > 0) this.freeCursors();
    if (!prepared.columns) return emptyResult(write(prepared.statement, statement));
    const rows = this.read(prepared, statement);
    // SQLite prepares a statement again when its tables change, and `*` may then mean other columns.
    if (rows.length > 0 && rows[0].length !== prepared.columns.length)
      prepared.columns = namesOf(prepared.statement);
    if (statement.natural) makeNatural(rows, prepared.statement.columns());
    return { rows, columns: prepared.columns, affected: prepared.writes ? rows.length : 0 };
  }

  /** `onFreed` is called when the cursor no longer needs this handle, unless opening it fails. */
  openCursor(statement: Statement, onFreed?: () => void): SqliteCursor {
    const cursor = new SqliteCursor(this.database, statement, (freed) => {
      if (this.cursors.delete(freed)) onFreed?.();
    });
    if (cursor.open) this.cursors.add(cursor);
    else onFreed?.();
    return cursor;
  }

  private freeCursors(): void {
    for (const cursor of this.cursors) if (cursor.database === this.database) cursor.readAhead();
  }

  /** Bigints are slow to make, so a query reads numbers, and reads again on meeting one that may be rounded. */
  private read(prepared: Prepared, statement: Statement): unknown[][] {
    if (!prepared.exactIntegers) {
      const rows = rowsOf(prepared.statement, statement);
      if (!hasHugeNumber(rows)) return rows;
      prepared.statement.safeIntegers();
      prepared.exactIntegers = true;
    }
    return narrowIntegers(rowsOf(prepared.statement, statement));
  }

  private cached(sql: string): Prepared {
    let prepared = this.cache.get(sql);
    if (!prepared) this.cache.add(sql, (prepared = this.prepare(sql)));
    return prepared;
  }

  private prepare(sql: string): Prepared {
    const statement = this.database.prepare(sql);
    if (!statement.reader) return { statement, writes: true, exactIntegers: false };
    const writes = !statement.readonly;
    statement.raw().safeIntegers(writes);
    return { statement, columns: namesOf(statement), writes, exactIntegers: writes };
  }
}
