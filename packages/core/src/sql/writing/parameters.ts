import type { Stored } from '../../values/value-type';
import type { Statement } from '../driver';
import type { Encoder } from '../wire/wire-encoders';

/** Collects the parameters of one statement, in the order of its text. */
export class Parameters {
  readonly values: unknown[] = [];

  /** Without `numbered`, every placeholder is a question mark. */
  constructor(private readonly numbered?: (position: number) => string) {}

  add(wire: unknown): string {
    const position = this.values.push(wire);
    return this.numbered ? this.numbered(position) : '?';
  }

  /** `(?, ?), (?, ?)` */
  addRows(encoders: readonly Encoder[], rows: readonly (readonly Stored[])[]): string {
    const { values, numbered } = this;
    let position = values.length;
    for (const row of rows) {
      for (let index = 0; index < encoders.length; index++) {
        const stored = row[index];
        values.push(stored === null ? null : encoders[index](stored));
      }
    }
    if (numbered)
      return rows.map(() => `(${encoders.map(() => numbered(++position)).join(', ')})`).join(', ');
    const tuple = `(${encoders.map(() => '?').join(', ')})`;
    return tuple + `, ${tuple}`.repeat(rows.length - 1);
  }

  statement(sql: string): Statement {
    return { sql, parameters: this.values, reusable: true };
  }
}
