import { randomUUID } from 'node:crypto';
import { MigrationError, TransactionError } from '@keyweave/core';
import { selectRows, type MigrationLock, type Session, type SessionLender } from '@keyweave/core/driver';

const TABLE = 'keyweave_migrations_lock';
/** Separate rows, since writes to one row from two sessions would conflict. */
const ROW = { owner: 1, heartbeat: 2, probe: 3 };

const CREATE = `CREATE TABLE IF NOT EXISTS ${TABLE}
  (id INT NOT NULL PRIMARY KEY, owner CHAR(36), beats BIGINT NOT NULL DEFAULT 0) ENGINE=InnoDB`;

const BEAT_MS = 1000;
/** How long a holder may give no sign of life before it is taken for dead. */
const SILENCE_MS = 15_000;

/**
 * A lock for Galera, whose named locks are local to a node. It is a row, which the cluster lets only one
 * of two rivals write. The holder counts heartbeats, and a waiter takes over when they stop. No clocks are
 * compared, and a holder that was taken for dead finds out before its next step.
 */
export class ClusterLock {
  private prepared = false;
  private watched?: { readonly signs: string; readonly at: number; readonly silentMs: number };

  async tryLock(session: Session, lend: SessionLender): Promise<MigrationLock | undefined> {
    const me = randomUUID();
    try {
      if (!(await this.claim(session, me))) return undefined;
    } catch (error) {
      if (error instanceof TransactionError) return undefined;
      throw error;
    }
    const stop = this.startHeartbeat(lend);
    const release = async (): Promise<void> => {
      stop();
      await selectRows(session, `UPDATE ${TABLE} SET owner = NULL WHERE id = ${ROW.owner} AND owner = ?`, me);
    };
    const confirm = async (): Promise<void> => {
      const sql = `UPDATE ${TABLE} SET beats = beats + 1 WHERE id = ${ROW.owner} AND owner = ?`;
      if ((await session.execute({ sql, parameters: [me] })).affected === 1) return;
      throw new MigrationError('lockLost', 'This runner was silent for so long that another took over.');
    };
    return { mode: 'stepwise', confirm, finish: release, abandon: release };
  }

  private async claim(session: Session, me: string): Promise<boolean> {
    if (!this.prepared) {
      await selectRows(session, CREATE);
      await selectRows(
        session,
        `INSERT IGNORE INTO ${TABLE} (id) VALUES (${Object.values(ROW).join('), (')})`,
      );
      this.prepared = true;
    }
    // DDL holds up every write in the cluster, heartbeats too. This one waits it out alongside them.
    await selectRows(session, `UPDATE ${TABLE} SET beats = beats + 1 WHERE id = ${ROW.probe}`);
    const rows = await selectRows<{ owner: string | null }>(
      session,
      `SELECT owner, beats FROM ${TABLE} WHERE id <> ${ROW.probe} ORDER BY id`,
    );
    const [{ owner }] = rows;
    if (owner !== null && this.silence(JSON.stringify(rows)) < SILENCE_MS) return false;
    const sql = `UPDATE ${TABLE} SET owner = ? WHERE id = ${ROW.owner} AND owner <=> ?`;
    return (await session.execute({ sql, parameters: [me, owner] })).affected === 1;
  }

  /** Time that the waiter itself was held up counts for no more than one beat. */
  private silence(signs: string): number {
    const [last, at] = [this.watched, performance.now()];
    const silentMs = last?.signs === signs ? last.silentMs + Math.min(at - last.at, BEAT_MS) : 0;
    this.watched = { signs, at, silentMs };
    return silentMs;
  }

  private startHeartbeat(lend: SessionLender): () => void {
    let beating = false;
    const timer = setInterval(() => {
      if (beating) return;
      beating = true;
      // A missed beat is harmless, and `confirm` reports the loss of the lock.
      void lend((session) =>
        selectRows(session, `UPDATE ${TABLE} SET beats = beats + 1 WHERE id = ${ROW.heartbeat}`),
      )
        .catch(() => undefined)
        .then(() => (beating = false));
    }, BEAT_MS).unref();
    return () => clearInterval(timer);
  }
}
