import { QueryError } from '../../errors/errors';
import type { WireFormat } from '../../sql/dialect';
import * as tree from '../../sql/tree';
import type { Stored } from '../../values/value-type';
import { ensure } from '../../values/collections';

export type Row = readonly unknown[];

/** The columns of one statement, each selected once however many readers want it. */
export class Outputs {
  readonly columns: tree.Output[] = [];
  private readonly places = new Map<tree.Expression, number>();

  constructor(readonly wire: WireFormat) {}

  placeOf(expression: tree.Expression): number {
    return ensure(this.places, expression, () => this.columns.push(tree.output(expression)) - 1);
  }

  stored(expression: tree.Expression, label: string): (row: Row) => Stored {
    const place = this.placeOf(expression);
    const decode = this.wire.decoder(expression.type);
    return (row) => {
      const wire = row[place];
      try {
        return wire === null ? null : decode(wire);
      } catch (error) {
        throw whileReading(label, error);
      }
    };
  }

  /** Gives nothing when a part is null. */
  key(expressions: readonly tree.Expression[]): (row: Row) => Stored[] | undefined {
    const parts = expressions.map((expression) => this.stored(expression, 'a key'));
    return (row) => {
      const key = parts.map((part) => part(row));
      return key.includes(null) ? undefined : key;
    };
  }
}

/** A decoder knows types but no names. */
export function whileReading(label: string, error: unknown): unknown {
  return error instanceof QueryError
    ? new QueryError(error.code, `Reading ${label}: ${error.message}`, error)
    : error;
}
