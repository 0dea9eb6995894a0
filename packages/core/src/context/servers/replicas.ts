import { KeyweaveError } from '../../errors/errors';
import type { Driver } from '../../sql/driver';
import type { Telemetry } from '../telemetry/telemetry';

const PROBE_INTERVAL_MS = 1000;
const PROBE_LIMITS = { timeoutMs: 10_000 };

/** Hands out replicas in turn. One that failed gets no reads until it has answered a probe. */
export class Replicas {
  /** When each of the failed ones is next due a probe. */
  private readonly failed = new Map<Driver, number>();
  private turn = 0;

  constructor(
    private readonly drivers: readonly Driver[],
    private readonly telemetry: Telemetry,
  ) {}

  get count(): number {
    return this.drivers.length;
  }

  isAvailable(driver: Driver): boolean {
    return !this.failed.has(driver);
  }

  /** Nothing when none is available. Probes start here and not on a timer, so an idle process stays idle. */
  next(): Driver | undefined {
    for (const [driver, due] of this.failed) if (performance.now() >= due) void this.probe(driver);
    for (let tried = 0; tried < this.count; tried++) {
      const driver = this.drivers[this.turn];
      this.turn = (this.turn + 1) % this.count;
      if (this.isAvailable(driver)) return driver;
    }
    return undefined;
  }

  /** Whether a read that failed is worth sending elsewhere. Never so for the primary. */
  passOver(driver: Driver, error: unknown): boolean {
    if (!(error instanceof KeyweaveError) || !this.drivers.includes(driver)) return false;
    // A healthy standby cancels the reads that hold up its replay.
    if (error.code === 'serializationFailure' || error.code === 'deadlock') return true;
    if (error.code !== 'connectionFailed' && error.code !== 'connectionLost') return false;
    if (this.isAvailable(driver)) {
      this.failed.set(driver, performance.now() + PROBE_INTERVAL_MS);
      this.telemetry.replicaChanged(driver.endpoint, error);
    }
    return true;
  }

  private async probe(driver: Driver): Promise<void> {
    this.failed.set(driver, Infinity);
    try {
      const connection = await driver.connect({ intent: 'read', ...PROBE_LIMITS });
      await connection
        .execute({ sql: 'SELECT 1', parameters: [] }, PROBE_LIMITS)
        .finally(() => connection.release());
    } catch {
      this.failed.set(driver, performance.now() + PROBE_INTERVAL_MS);
      return;
    }
    this.failed.delete(driver);
    this.telemetry.replicaChanged(driver.endpoint);
  }
}
