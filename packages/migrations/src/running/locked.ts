import { setTimeout as sleep } from 'node:timers/promises';
import { MigrationError } from '@keyweave/core';
import type { LockRequest, MigrationControl, MigrationLock, Session } from '@keyweave/core/driver';
import type { DatabaseConnections } from '@keyweave/core/internal';

const LONGEST_PAUSE_MS = 500;

export interface LockOptions {
  readonly request: LockRequest;
  readonly timeoutMs: number;
  readonly onWait: () => void;
}

/** Runs the work under the lock, which the work finishes itself. No connection is held while waiting. */
export async function locked<T>(
  connections: DatabaseConnections,
  control: MigrationControl,
  { request, timeoutMs, onWait }: LockOptions,
  work: (session: Session, lock: MigrationLock) => Promise<T>,
): Promise<T> {
  const deadline = performance.now() + timeoutMs;
  for (let attempt = 1; ; attempt++) {
    let lock: MigrationLock | undefined;
    const outcome = await connections
      .withSession(async (session) => {
        lock = await control.tryLock(session, request, (other) => connections.withSession(other));
        try {
          return lock && { result: await work(session, lock) };
        } catch (error) {
          // The connection is not used again after a failure, which frees the lock too.
          await lock?.abandon().catch(() => undefined);
          throw error;
        }
      })
      .catch((error: { code?: string }) => {
        // Where there is one writer, even the connection has to be waited for.
        if (lock || error.code !== 'lockTimeout') throw error;
      });
    if (outcome) return outcome.result;
    if (performance.now() >= deadline) {
      const message = `Another runner held the migration lock for ${timeoutMs} ms. Try again when it is done, or raise lockTimeoutMs.`;
      throw new MigrationError('lockTimeout', message);
    }
    if (attempt === 1) onWait();
    await sleep(Math.min(LONGEST_PAUSE_MS, 10 * 2 ** attempt) * (0.5 + Math.random() / 2));
  }
}
