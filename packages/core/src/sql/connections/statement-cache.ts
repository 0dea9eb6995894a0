const MAX_STATEMENTS = 256;
/** A prepared statement's memory grows with its text, so a few long ones count for many short ones. */
const MAX_CHARACTERS = 500_000;

interface Cached<T> {
  readonly statement: T;
  used: boolean;
}

/** One connection's prepared statements. When it is full, one that has not been used lately is freed. */
export class StatementCache<T> {
  private readonly entries = new Map<string, Cached<T>>();
  private characters = 0;

  constructor(private readonly free?: (statement: T) => void) {}

  get(sql: string): T | undefined {
    const entry = this.entries.get(sql);
    if (entry) entry.used = true;
    return entry?.statement;
  }

  /** For a text that `get` did not find. */
  add(sql: string, statement: T): void {
    // A used entry moves to the back, where this same loop meets it again as unused.
    for (const [text, entry] of this.entries) {
      if (this.entries.size < MAX_STATEMENTS && this.characters + sql.length <= MAX_CHARACTERS) break;
      if (entry.used) {
        entry.used = false;
        this.entries.delete(text);
        this.entries.set(text, entry);
      } else {
        this.delete(text);
      }
    }
    this.entries.set(sql, { statement, used: false });
    this.characters += sql.length;
  }

  delete(sql: string): void {
    const entry = this.entries.get(sql);
    if (!entry) return;
    this.entries.delete(sql);
    this.characters -= sql.length;
    this.free?.(entry.statement);
  }

  clear(): void {
    for (const sql of this.entries.keys()) this.delete(sql);
  }
}
