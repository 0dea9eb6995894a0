import { realpathSync } from 'node:fs';
import type Sqlite from 'better-sqlite3';
import { whileBusy } from './busy-wait';
import { Handle } from './handle';
import { openDatabase } from './open-database';
import type { Settings } from './options';
import { joinDatabase, leaveDatabase, type SharedState } from './shared-state';

const MAX_IDLE_HANDLES = 2;

/**
 * A driver's handles. A file has one for the writer, one that all queries share, since each runs to its end
 * at once, and one for each open stream. A database in memory, or a handle of the user's, has just the one.
 */
export class HandlePool {
  readonly shared: SharedState;
  readonly writer: Handle;
  /** Absent when readers must take turns with the writer on its handle. */
  readonly reader?: Handle;
  private readonly identity: string | object;
  private readonly idle: Handle[] = [];

  private constructor(
    readonly settings: Settings,
    writer: Sqlite.Database,
    reader: Sqlite.Database | undefined,
    private readonly readersBlockWriters: boolean,
  ) {
    this.identity = writer.memory ? writer : realpathSync(writer.name);
    this.shared = joinDatabase(this.identity);
    this.writer = new Handle(writer, this.shared.cursors);
    this.reader = reader && new Handle(reader, this.shared.cursors);
  }

  static async open(settings: Settings): Promise<HandlePool> {
    const writer = await openDatabase(settings);
    let reader: Sqlite.Database | undefined;
    try {
      if (!settings.handle && !writer.memory) reader = await openDatabase(settings);
      const mode = await whileBusy(() => writer.pragma('journal_mode', { simple: true }), settings.timeout);
      return new HandlePool(settings, writer, reader, mode !== 'wal');
    } catch (error) {
      reader?.close();
      if (!settings.handle) writer.close();
      throw error;
    }
  }

  /** Outside WAL mode, the lock that a writer waits for may belong to the very stream that it was called from. */
  readonly onBusy = (): void => {
    if (!this.readersBlockWriters) return;
    for (const cursor of this.shared.cursors) cursor.readAhead();
  };

  async borrow(): Promise<Handle> {
    return this.idle.pop() ?? new Handle(await openDatabase(this.settings), this.shared.cursors);
  }

  giveBack(handle: Handle): void {
    if (this.idle.length < MAX_IDLE_HANDLES) this.idle.push(handle);
    else handle.database.close();
  }

  close(): void {
    leaveDatabase(this.identity);
    if (this.settings.handle) return;
    for (const handle of [...this.idle, this.reader, this.writer]) handle?.database.close();
  }
}
