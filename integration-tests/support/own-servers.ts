import { onCleanUp } from './clean-up';
import { target } from './target';

/** See scripts/lib/server-process.js. */
export interface OwnServer {
  url: string;
  command: string[];
  start(flags?: string[]): Promise<OwnServer>;
  stop(): Promise<void>;
  kill(): Promise<void>;
  write(name: string, content: string | Buffer): string;
}

interface Lifetime {
  onExit(cleanUp: () => unknown): void;
}

const binaries = jest.requireActual<{
  isInstalled(name: string): boolean;
  createServer(name: string, lifetime: Lifetime): Promise<OwnServer>;
}>('../../scripts/lib/binary-servers');

export const START_TIMEOUT_MS = 240_000;
export const lifetime: Lifetime = { onExit: onCleanUp };

/** A server of the target's kind that is the test's own to stop, kill or cut off. It is not yet started. */
export function createOwnServer(): Promise<OwnServer> {
  return binaries.createServer(target.name, lifetime);
}

/**
 * `describe`, for tests that start a server. They do not exist for SQLite, and are skipped where
 * the server's binaries are missing, unless KEYWEAVE_OWN_SERVERS is `required`.
 */
export function describeWithOwnServer(title: string, body: () => void): void {
  if (target.name === 'sqlite') return;
  const runs = binaries.isInstalled(target.name) || process.env.KEYWEAVE_OWN_SERVERS === 'required';
  (runs ? describe : describe.skip)(title, body);
}
