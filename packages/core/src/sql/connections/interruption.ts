import { setTimeout as sleep } from 'node:timers/promises';
import { KeyweaveError } from '../../errors/errors';
import type { Limits } from '../driver';
import { aborted, statementTimedOut } from './database-errors';

/** How long a server has to stop a statement, before its connection is taken for dead. */
const GRACE_MS = 3000;

/** These say more of the outcome than the reason for stopping does. */
const BROKEN = new Set(['connectionLost', 'commitUnknown']);

/** The two ways to stop what a connection is running. */
export interface Brakes {
  /** Asks the server to stop the statement, and settles when it has been asked. */
  cancel?(): Promise<void>;
  /** Closes the socket, which fails the statement with no word from the server. */
  sever(): void;
}

/** One listener a signal, since Node warns of a leak when more than ten statements share one. */
const watchers = new WeakMap<AbortSignal, Set<(signal: AbortSignal) => void>>();

function watchersOf(signal: AbortSignal): Set<(signal: AbortSignal) => void> {
  const known = watchers.get(signal);
  if (known) return known;
  const made = new Set<(signal: AbortSignal) => void>();
  signal.addEventListener('abort', () => made.forEach((watcher) => watcher(signal)), { once: true });
  watchers.set(signal, made);
  return made;
}

export function throwIfAborted(limits: Limits | undefined): void {
  const signal = limits?.signals?.find((each) => each.aborted);
  if (signal) throw aborted(signal);
}

/** Calls `stop` at most once, when a limit is reached. Gives the function that ends the watch. */
export function watchLimits(
  { signals, timeoutMs }: Limits,
  timedOut: (timeoutMs: number) => KeyweaveError,
  stop: (reason: KeyweaveError) => void,
): () => void {
  const end = (): void => {
    clearTimeout(timer);
    signals?.forEach((signal) => watchersOf(signal).delete(onAbort));
  };
  const onAbort = (signal: AbortSignal): void => (end(), stop(aborted(signal)));
  const timer = timeoutMs ? setTimeout(() => (end(), stop(timedOut(timeoutMs))), timeoutMs) : undefined;
  signals?.forEach((signal) => watchersOf(signal).add(onAbort));
  return end;
}

/**
 * Runs a step on a connection, and stops it when a limit is reached. The outcome is the server's: a step that
 * ends before the request arrives has succeeded, and one that gets no answer has lost its connection.
 */
export async function withinLimits<T>(step: () => Promise<T>, limits: Limits, brakes: Brakes): Promise<T> {
  throwIfAborted(limits);
  const running = step();
  let reason: KeyweaveError | undefined;
  let stopping: Promise<void> | undefined;
  const endWatch = watchLimits(limits, statementTimedOut, (why) => {
    reason = why;
    stopping = brake(running, brakes);
  });
  try {
    return await running;
  } catch (error) {
    throw error instanceof KeyweaveError && BROKEN.has(error.code) ? error : (reason ?? error);
  } finally {
    endWatch();
    // A request still on its way would stop the next statement instead.
    if (stopping) await stopping;
  }
}

export async function brake(running: Promise<unknown>, brakes: Brakes): Promise<void> {
  const grace = new AbortController();
  const stopped = await Promise.race([
    Promise.allSettled([running, brakes.cancel?.()]),
    sleep(GRACE_MS, false, { signal: grace.signal }),
  ]);
  grace.abort();
  if (!stopped) brakes.sever();
}
