import { setImmediate as nextTurn } from 'node:timers/promises';
import { databaseClosed } from '../../sql/connections/database-errors';
import type { Driver } from '../../sql/driver';
import type { Telemetry } from '../telemetry/telemetry';
import { checkedTimeout, invalidOption, isDriver } from './checked-options';
import { Replicas } from './replicas';

export interface ServerOptions {
  /** From `sqlite(…)`, `postgres(…)` or `mysql(…)`. */
  readonly driver: Driver;
  /** They serve a context's reads until it first writes or begins a transaction. */
  readonly replicas?: readonly Driver[];
  /** How long to wait for a connection, in milliseconds. 30,000 by default, and zero means for ever. */
  readonly poolTimeout?: number;
  /** After how many milliseconds a context's statement is stopped on the server. None by default. */
  readonly statementTimeout?: number;
}

const DEFAULT_POOL_TIMEOUT_MS = 30_000;
/** How long after `close` a context that was at work may still take connections. */
const LAST_CALL_MS = 10_000;

/** A database's primary and replicas, and the count of the connections that its contexts hold. */
export class Servers {
  readonly primary: Driver;
  readonly replicas: Replicas;
  readonly poolTimeout: number;
  readonly statementTimeout: number;
  private readonly drivers: readonly Driver[];
  private held = 0;
  private lastCall: number | undefined;
  private closing: Promise<void> | undefined;
  private onIdle: (() => void) | undefined;
  private terminated = false;

  constructor(
    { driver, replicas = [], poolTimeout, statementTimeout }: ServerOptions,
    readonly telemetry: Telemetry,
  ) {
    if (!isDriver(driver))
      throw invalidOption("Database needs a driver, such as sqlite('app.db') or postgres(url).");
    const isReplica = (other: Driver): boolean =>
      isDriver(other) && other !== driver && other.dialect.name === driver.dialect.name;
    if (!Array.isArray(replicas) || !replicas.every(isReplica)) {
      throw invalidOption(`replicas must be an array of further ${driver.dialect.name} drivers.`);
    }
    this.primary = driver;
    this.drivers = [driver, ...(replicas as Driver[])];
    this.poolTimeout = checkedTimeout('poolTimeout', poolTimeout) ?? DEFAULT_POOL_TIMEOUT_MS;
    this.statementTimeout = checkedTimeout('statementTimeout', statementTimeout) ?? 0;
    this.replicas = new Replicas(this.drivers.slice(1), telemetry);
  }

  /** While closing, only work that has `started` goes on, so that a query can still read its includes. */
  enter(started: boolean): void {
    if (this.lastCall !== undefined && (!started || performance.now() >= this.lastCall))
      throw databaseClosed();
    this.held++;
  }

  leave(): void {
    if (--this.held === 0) this.onIdle?.();
  }

  async close(timeoutMs: number | undefined): Promise<void> {
    const timer =
      checkedTimeout('timeout', timeoutMs) === undefined
        ? undefined
        : setTimeout(() => this.terminate(), timeoutMs);
    await (this.closing ??= this.drain()).finally(() => clearTimeout(timer));
  }

  private async drain(): Promise<void> {
    this.lastCall = performance.now() + LAST_CALL_MS;
    do {
      if (this.held > 0) await new Promise<void>((resolve) => (this.onIdle = resolve));
      // Work that holds no connection between two statements takes the next within this turn.
      await nextTurn();
    } while (this.held > 0 && !this.terminated);
    this.lastCall = 0;
    await Promise.all(this.drivers.map((driver) => driver.close()));
  }

  private terminate(): void {
    this.terminated = true;
    this.lastCall = 0;
    for (const driver of this.drivers) driver.terminate();
    this.onIdle?.();
  }
}
