import { setTimeout as sleep } from 'node:timers/promises';
import { isBusy } from './errors';

const LONGEST_PAUSE_MS = 8;

/**
 * Repeats a step while another connection holds its lock. SQLite's own waiting would block the event loop,
 * and with it any holder in this process. `onBusy` may throw to end the wait.
 */
export async function whileBusy<T>(step: () => T, timeoutMs: number, onBusy?: () => void): Promise<T> {
  let deadline: number | undefined;
  for (let attempt = 1; ; attempt++) {
    try {
      return step();
    } catch (error) {
      if (!isBusy(error)) throw error;
      deadline ??= performance.now() + timeoutMs;
      if (performance.now() > deadline) throw error;
      onBusy?.();
    }
    // Chance keeps rivals from asking in step.
    await sleep(1 + Math.random() * Math.min(attempt, LONGEST_PAUSE_MS));
  }
}
