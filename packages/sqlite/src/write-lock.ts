import { transactionFailure } from '@keyweave/core/driver';

const LONGEST_TIMER_MS = 2 ** 31 - 1;

interface Waiter {
  readonly resolve: () => void;
  timer?: NodeJS.Timeout;
}

/** Queues this process's writers to one database, first come first served. */
export class WriteLock {
  private readonly waiters = new Set<Waiter>();
  private heldSince?: number;

  /**
   * Fails only when one holder keeps the lock for the whole timeout: a queue that moves may be any length.
   * `onQueued` is given the way to leave the queue sooner.
   */
  acquire(timeoutMs: number, onQueued?: (leave: () => void) => void): Promise<void> | undefined {
    if (this.heldSince === undefined) {
      this.heldSince = performance.now();
      return undefined;
    }
    return new Promise((resolve, reject) => {
      const waiter: Waiter = { resolve };
      const wait = (milliseconds: number): void => {
        waiter.timer = setTimeout(expire, Math.min(milliseconds, LONGEST_TIMER_MS));
      };
      const leave = (): void => {
        clearTimeout(waiter.timer);
        if (this.waiters.delete(waiter)) reject(transactionFailure('lockTimeout'));
      };
      const expire = (): void => {
        const left = (this.heldSince ?? 0) + timeoutMs - performance.now();
        if (left > 0) wait(left);
        else leave();
      };
      this.waiters.add(waiter);
      wait(timeoutMs);
      onQueued?.(leave);
    });
  }

  release(): void {
    const [next] = this.waiters;
    this.heldSince = next && performance.now();
    if (!next) return;
    this.waiters.delete(next);
    clearTimeout(next.timer);
    // SQLite never waits for the event loop, so a queue of writers would otherwise hold it until the last is done.
    setImmediate(next.resolve);
  }
}
