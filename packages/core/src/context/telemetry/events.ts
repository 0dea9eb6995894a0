import type { SaveResult } from '../../saving/accept-save';
import type { Endpoint } from '../../sql/driver';

/** One statement that was sent, for a listener of the `Database`. */
export interface StatementEvent {
  readonly sql: string;
  /** As the client library took them. They may hold personal data. */
  readonly parameters: readonly unknown[];
  readonly durationMs: number;
  /** Set when it failed. */
  readonly error?: unknown;
}

export type StatementListener = (event: StatementEvent) => void;

interface Message {
  readonly endpoint: Endpoint;
  /** The `code` of the error, when there was one. The error itself is left out, since its cause may quote values. */
  readonly errorCode?: string;
}

/** What the diagnostics channel `keyweave:statement` carries. */
export interface StatementMessage extends Message {
  readonly sql: string;
  /** Only with `logValues`. */
  readonly parameters?: readonly unknown[];
  readonly durationMs: number;
  /** How many it returned, or else wrote. */
  readonly rows: number;
  /** Whether it reached `slowQueryMs`. */
  readonly slow: boolean;
}

/** What the diagnostics channel `keyweave:save` carries. The counts are zero when the save failed. */
export interface SaveMessage extends Message, SaveResult {
  readonly durationMs: number;
}

/** What the diagnostics channel `keyweave:replica` carries, when one fails and when it is back. */
export interface ReplicaMessage extends Message {
  readonly available: boolean;
}
