import type { SqliteCursor } from './cursor';
import { WriteLock } from './write-lock';

/** What all the drivers of this process know about one database. */
export interface SharedState {
  readonly lock: WriteLock;
  readonly cursors: Set<SqliteCursor>;
  drivers: number;
}

const states = new Map<string | object, SharedState>();

/** A database is told by its file's real path, or by its handle when it has no file. */
export function joinDatabase(identity: string | object): SharedState {
  const state = states.get(identity) ?? { lock: new WriteLock(), cursors: new Set(), drivers: 0 };
  states.set(identity, state);
  state.drivers++;
  return state;
}

export function leaveDatabase(identity: string | object): void {
  const state = states.get(identity);
  if (state && --state.drivers === 0) states.delete(identity);
}
