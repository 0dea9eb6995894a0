import {
  selectRows,
  tree,
  type Changed,
  type LockRequest,
  type MigrationControl,
  type MigrationLock,
  type Session,
  type SqlSpelling,
} from '@keyweave/core/driver';
import { examine, refuseNewFaults } from './health';

/** Only a trigger can raise an error, but a text that is no JSON path is quoted in one. */
export function refusal(spelling: SqlSpelling, query: string, message: string): string {
  return `SELECT json_extract('{}', iif(EXISTS (${query}), ${spelling.literal(`Refused: ${message}`, tree.STRING)}, '$'))`;
}

/** The lock is the file's write lock, so every migration has a transaction. */
export class SqliteControl implements MigrationControl {
  readonly preamble = {
    advice: 'Run it with sqlite3 -bail, which stops at the first error.',
    statements: [],
  };

  constructor(private readonly spelling: SqlSpelling) {}

  async tryLock(session: Session, { unchecked }: LockRequest): Promise<MigrationLock | undefined> {
    // The pragma works only outside a transaction.
    const end = async (verb: 'COMMIT' | 'ROLLBACK'): Promise<void> => {
      await selectRows(session, verb);
      if (unchecked) await selectRows(session, 'PRAGMA foreign_keys = ON');
    };
    if (unchecked) await selectRows(session, 'PRAGMA foreign_keys = OFF');
    try {
      await selectRows(session, 'BEGIN IMMEDIATE');
    } catch (error) {
      await end('ROLLBACK');
      if ((error as { code?: string }).code === 'lockTimeout') return undefined;
      throw error;
    }
    const before = unchecked && (await examine(session, this.spelling));
    return {
      mode: 'atomic',
      finish: async (): Promise<void> => {
        if (before) refuseNewFaults(before, await examine(session, this.spelling));
        await end('COMMIT');
      },
      abandon: () => end('ROLLBACK'),
    };
  }

  frame({ unchecked }: LockRequest): Changed<readonly string[]> {
    if (!unchecked) return { before: ['PRAGMA foreign_keys = ON', 'BEGIN IMMEDIATE'], after: ['COMMIT'] };
    const dangling = this.refusal(
      'SELECT 1 FROM pragma_foreign_key_check',
      'Rows would reference rows that do not exist.',
    );
    return {
      before: ['PRAGMA foreign_keys = OFF', 'BEGIN IMMEDIATE'],
      after: [dangling, 'COMMIT', 'PRAGMA foreign_keys = ON'],
    };
  }

  refusal(query: string, message: string): string {
    return refusal(this.spelling, query, message);
  }
}
