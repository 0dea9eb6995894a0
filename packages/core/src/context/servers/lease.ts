import type { Connection, Driver, Limits, Statement, StatementResult } from '../../sql/driver';
import type { Servers } from './servers';

interface Holder {
  readonly servers: Servers;
  readonly limits: Limits | undefined;
}

/** A connection in a context's hands: its statements are held to the context's limits, and reported. */
export class Lease implements Connection {
  private released = false;

  constructor(
    private readonly connection: Connection,
    private readonly driver: Driver,
    private readonly holder: Holder,
  ) {}

  execute(statement: Statement): Promise<StatementResult> {
    const { servers, limits } = this.holder;
    if (!servers.telemetry.watchesStatements) return this.connection.execute(statement, limits);
    const finish = servers.telemetry.startStatement(statement, this.driver.endpoint);
    return this.connection.execute(statement, limits).then(
      (result) => (finish(result.rows.length || result.affected), result),
      (error: unknown) => {
        finish(0, error);
        throw error;
      },
    );
  }

  async *stream(statement: Statement): AsyncIterable<StatementResult> {
    const { servers, limits } = this.holder;
    const { telemetry } = servers;
    const finish = telemetry.watchesStatements
      ? telemetry.startStatement(statement, this.driver.endpoint)
      : undefined;
    let rows = 0;
    let failure: unknown;
    try {
      for await (const batch of this.connection.stream(statement, limits)) {
        rows += batch.rows.length;
        yield batch;
      }
    } catch (error) {
      throw (failure = error);
    } finally {
      finish?.(rows, failure);
    }
  }

  release(inDoubt?: boolean): void {
    if (this.released) return;
    this.released = true;
    this.connection.release(inDoubt);
    this.holder.servers.leave();
  }
}
