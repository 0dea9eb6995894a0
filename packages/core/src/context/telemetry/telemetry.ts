import { channel } from 'node:diagnostics_channel';
import { KeyweaveError } from '../../errors/errors';
import type { SaveResult } from '../../saving/accept-save';
import type { Endpoint, Statement } from '../../sql/driver';
import { checkedTimeout, invalidOption } from '../servers/checked-options';
import type { ReplicaMessage, SaveMessage, StatementListener, StatementMessage } from './events';
import { replicaLine, statementLine } from './log-lines';
import { endSpan, startStatementSpan, type Span, type Tracer } from './spans';

export interface TelemetryOptions {
  /** Gets a readable line for each statement, as `console.log` would. */
  readonly log?: (line: string) => void;
  /** Only statements that take this many milliseconds are logged, to `console.warn` when there is no `log`. */
  readonly slowQueryMs?: number;
  /** Puts parameters in the log, on the diagnostics channel and in spans. They may hold personal data. */
  readonly logValues?: boolean;
  /** From OpenTelemetry's `trace.getTracer(…)`. Gets a span for each save and each statement. */
  readonly tracer?: Tracer;
}

const statements = channel('keyweave:statement');
const saves = channel('keyweave:save');
const replicas = channel('keyweave:replica');

const NOTHING_SAVED: SaveResult = { inserted: 0, updated: 0, deleted: 0 };

// eslint-disable-next-line no-console -- where slow statements go when nothing else is named
const warn = (line: string): void => console.warn(line);

function failureOf(error: unknown): { errorCode?: string } {
  return error === undefined ? {} : { errorCode: error instanceof KeyweaveError ? error.code : 'unknown' };
}

/** An observer that throws must not turn a committed write into a failure. */
function guarded<T>(observe: () => T): T | undefined {
  try {
    return observe();
  } catch (thrown) {
    process.emitWarning(`A statement listener, log or tracer threw: ${String(thrown)}`, 'KeyweaveWarning');
    return undefined;
  }
}

/** Tells listeners, the log, diagnostics channels and a tracer what one database does. */
export class Telemetry {
  readonly listeners = new Set<StatementListener>();
  private readonly log: TelemetryOptions['log'];
  private readonly slowQueryMs: number | undefined;
  private readonly logValues: boolean;
  private readonly tracer: Tracer | undefined;

  constructor({ log, slowQueryMs, logValues, tracer }: TelemetryOptions) {
    if (log !== undefined && typeof log !== 'function')
      throw invalidOption('log must be a function, such as console.log.');
    if (tracer !== undefined && typeof tracer?.startActiveSpan !== 'function') {
      throw invalidOption("tracer must be an OpenTelemetry tracer, such as trace.getTracer('keyweave').");
    }
    this.slowQueryMs = checkedTimeout('slowQueryMs', slowQueryMs);
    this.log = log ?? (slowQueryMs === undefined ? undefined : warn);
    this.logValues = logValues === true;
    this.tracer = tracer;
  }

  /** While it is false, a statement costs no clock reading and no allocation here. */
  get watchesStatements(): boolean {
    return (
      this.listeners.size > 0 ||
      statements.hasSubscribers ||
      this.log !== undefined ||
      this.tracer !== undefined
    );
  }

  /** Gives the function to call when the statement has ended. */
  startStatement(statement: Statement, endpoint: Endpoint): (rows: number, error?: unknown) => void {
    const { sql, parameters } = statement;
    const { log, slowQueryMs, tracer } = this;
    const shown = this.logValues ? { parameters } : undefined;
    const span = tracer && guarded(() => startStatementSpan(tracer, endpoint, sql, shown?.parameters));
    const started = performance.now();
    return (rows, error) => {
      const durationMs = performance.now() - started;
      if (span) guarded(() => endSpan(span, error));
      const event = { sql, parameters, durationMs, ...(error ? { error } : {}) };
      for (const listener of this.listeners) guarded(() => listener(event));
      if (!log && !statements.hasSubscribers) return;
      const slow = slowQueryMs !== undefined && durationMs >= slowQueryMs;
      const message: StatementMessage = {
        endpoint,
        sql,
        ...shown,
        durationMs,
        rows,
        slow,
        ...failureOf(error),
      };
      statements.publish(message);
      if (log && (slow || slowQueryMs === undefined)) guarded(() => log(statementLine(message)));
    };
  }

  watchSave(source: { readonly endpoint: Endpoint }, save: () => Promise<SaveResult>): Promise<SaveResult> {
    if (this.tracer)
      return this.tracer.startActiveSpan('saveChanges', (span) => this.reportSave(source, save, span));
    return saves.hasSubscribers ? this.reportSave(source, save) : save();
  }

  /** With no error, the replica is back. */
  replicaChanged(endpoint: Endpoint, error?: KeyweaveError): void {
    const message: ReplicaMessage = { endpoint, available: !error, ...failureOf(error) };
    replicas.publish(message);
    guarded(() => this.log?.(replicaLine(endpoint, error)));
  }

  private async reportSave(
    source: { readonly endpoint: Endpoint },
    save: () => Promise<SaveResult>,
    span?: Span,
  ): Promise<SaveResult> {
    const started = performance.now();
    let result = NOTHING_SAVED;
    let failure: unknown;
    try {
      return (result = await save());
    } catch (error) {
      throw (failure = error);
    } finally {
      const { inserted, updated, deleted } = result;
      const counts = {
        'keyweave.inserted': inserted,
        'keyweave.updated': updated,
        'keyweave.deleted': deleted,
      };
      if (span) guarded(() => endSpan(span, failure, counts));
      const durationMs = performance.now() - started;
      const message: SaveMessage = {
        endpoint: source.endpoint,
        inserted,
        updated,
        deleted,
        durationMs,
        ...failureOf(failure),
      };
      saves.publish(message);
    }
  }
}
