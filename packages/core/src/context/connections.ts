import { AsyncLocalStorage } from 'node:async_hooks';
import { KeyweaveError, TransactionError } from '../errors/errors';
import { throwIfAborted } from '../sql/connections/interruption';
import type { Dialect } from '../sql/dialect';
import type {
  Connection,
  ConnectOptions,
  Driver,
  Limits,
  Session,
  Statement,
  StatementResult,
} from '../sql/driver';
import { checkedSignal, checkedTimeout, invalidOption } from './servers/checked-options';
import { Lease } from './servers/lease';
import type { Servers } from './servers/servers';

/** How one context uses the database's connections. */
export interface ConnectionOptions {
  /** Stops the context's running statements on the server, and refuses its later ones. */
  readonly signal?: AbortSignal;
  /** Overrides the database's, in milliseconds. Zero means none. */
  readonly statementTimeout?: number;
  /** `primary` keeps even the context's first reads off the replicas, which may lag. */
  readonly readFrom?: 'replica' | 'primary';
}

/** A call that was given a signal of its own, as the code inside it sees it. */
interface SignalScope {
  owner: Connections | undefined;
  readonly signal: AbortSignal;
  readonly outer: SignalScope | undefined;
}

const signalScopes = new AsyncLocalStorage<SignalScope>();

/** One context's way to the servers. As a session, it reads, and takes a free connection for each statement. */
export class Connections implements Session {
  private readonly signals: readonly AbortSignal[] | undefined;
  private readonly statementTimeout: number;
  /** Kept, so that no read sees an older state than the one before it. */
  private source: Driver | undefined;
  private started = false;

  constructor(
    readonly servers: Servers,
    options?: ConnectionOptions,
  ) {
    const { signal, statementTimeout, readFrom = 'replica' } = options ?? {};
    this.signals = signal === undefined ? undefined : [checkedSignal(signal)];
    this.statementTimeout = checkedTimeout('statementTimeout', statementTimeout) ?? servers.statementTimeout;
    if (readFrom === 'primary') this.source = servers.primary;
    else if (readFrom !== 'replica') throw invalidOption("readFrom must be 'replica' or 'primary'.");
  }

  get dialect(): Dialect {
    return this.servers.primary.dialect;
  }

  get reader(): Session {
    return this;
  }

  /** For the next statement. */
  get limits(): Limits | undefined {
    const signals = this.currentSignals();
    return signals || this.statementTimeout ? { signals, timeoutMs: this.statementTimeout } : undefined;
  }

  /** A connection to the primary, which from now on also serves the reads. */
  lease({ intent }: ConnectOptions): Promise<Connection> {
    return this.connect((this.source = this.servers.primary), intent);
  }

  async execute(statement: Statement): Promise<StatementResult> {
    for (let failures = 0; ; failures++) {
      const driver = this.readSource(failures);
      let connection: Connection | undefined;
      try {
        connection = await this.connect(driver, 'read');
        return await connection.execute(statement);
      } catch (error) {
        if (!this.servers.replicas.passOver(driver, error)) throw error;
      } finally {
        connection?.release();
      }
    }
  }

  async *stream(statement: Statement): AsyncIterable<StatementResult> {
    for (let failures = 0, begun = false; ; failures++) {
      const driver = this.readSource(failures);
      let connection: Connection | undefined;
      try {
        connection = await this.connect(driver, 'read');
        for await (const batch of connection.stream(statement)) {
          begun = true;
          yield batch;
        }
        return;
      } catch (error) {
        if (!this.servers.replicas.passOver(driver, error) || begun) throw error;
      } finally {
        connection?.release();
      }
    }
  }

  /** Runs the work on one connection that may write, outside any transaction. */
  async withSession<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const connection = await this.lease({ intent: 'write' });
    let failed = true;
    try {
      const result = await work(connection);
      failed = false;
      return result;
    } catch (error) {
      throw error instanceof KeyweaveError && error.code === 'connectionLost' ? outcomeUnknown(error) : error;
    } finally {
      connection.release(failed);
    }
  }

  /** Adds a signal to those of the statements that the work sends through this context. */
  abortable<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
    return signal === undefined ? work() : this.inScope(signal, work);
  }

  private async inScope<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    throwIfAborted({ signals: [checkedSignal(signal)] });
    const scope: SignalScope = { owner: this, signal, outer: signalScopes.getStore() };
    try {
      return await signalScopes.run(scope, work);
    } finally {
      scope.owner = undefined;
    }
  }

  private currentSignals(): readonly AbortSignal[] | undefined {
    let { signals } = this;
    for (let scope = signalScopes.getStore(); scope; scope = scope.outer) {
      if (scope.owner === this) signals = [...(signals ?? []), scope.signal];
    }
    return signals;
  }

  private readSource(failures: number): Driver {
    const { primary, replicas } = this.servers;
    if (this.source === primary) return primary;
    if (this.source && failures === 0 && replicas.isAvailable(this.source)) return this.source;
    return (this.source = (failures < replicas.count ? replicas.next() : undefined) ?? primary);
  }

  private async connect(driver: Driver, intent: ConnectOptions['intent']): Promise<Connection> {
    const { servers } = this;
    servers.enter(this.started);
    this.started = true;
    try {
      const options = { intent, signals: this.currentSignals(), timeoutMs: servers.poolTimeout };
      return new Lease(await driver.connect(options), driver, this);
    } catch (error) {
      servers.leave();
      throw error;
    }
  }
}

/** Outside a transaction, each statement commits by itself. */
function outcomeUnknown(lost: KeyweaveError): TransactionError {
  return new TransactionError(
    'commitUnknown',
    'The connection was lost during a statement outside any transaction, so what it wrote may or may not be ' +
      'stored. Read the database to find out before trying again.',
    { cause: lost.cause ?? lost },
  );
}
