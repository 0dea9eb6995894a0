import type { StatementResult } from '@keyweave/core/driver';
import type { Connection, Submittable } from 'pg';

type Callback = (error: Error | null, result?: StatementResult) => void;

function isPlain(value: unknown): boolean {
  return value === null || (typeof value !== 'object' && value !== undefined) || Buffer.isBuffer(value);
}

function toParameter(value: unknown): unknown {
  return typeof value === 'object' ? value : (value as string | number | bigint | boolean).toString();
}

/**
 * A prepared SELECT that has run before. Its columns are known, and the server refuses it if they would change,
 * so it is not described again. Rows stay the arrays of text that they arrive as.
 */
export class RepeatedSelect implements Submittable {
  private readonly rows: unknown[][] = [];

  /** `pg` reads `name` and `text`, and wraps `callback` to apply a `query_timeout`. */
  constructor(
    readonly name: string,
    readonly text: string,
    private readonly values: readonly unknown[],
    private readonly columns: readonly string[],
    public callback: Callback,
  ) {}

  /** Other values need `pg`'s own conversions. */
  static takes(parameters: readonly unknown[]): boolean {
    return parameters.every(isPlain);
  }

  submit(connection: Connection): void {
    connection.stream.cork?.();
    try {
      connection.bind(
        { statement: this.name, values: this.values as string[], valueMapper: toParameter },
        true,
      );
      connection.execute(null, true);
      connection.sync();
    } finally {
      connection.stream.uncork?.();
    }
  }

  handleDataRow({ fields }: { fields: unknown[] }): void {
    this.rows.push(fields);
  }

  handleCommandComplete(): void {}

  handleError(error: Error): void {
    this.callback(error);
  }

  handleReadyForQuery(): void {
    this.callback(null, { rows: this.rows, columns: this.columns, affected: 0 });
  }
}
