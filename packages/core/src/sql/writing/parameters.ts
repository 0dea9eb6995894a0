import type { Stored } from '../../values/value-type';
import type { Statement } from '../driver';
import { type Encoder, unchanged } from '../wire/wire-encoders';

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
    const width = encoders.length;
    values.length += rows.length * width;
    encoders.forEach((encode, index) => {
      for (let row = 0, at = position + index; row < rows.length; row++, at += width) {
        const stored = rows[row][index];
        values[at] = stored === null || encode === unchanged ? stored : encode(stored);
      }
    });
    if (numbered)
      return rows.map(() => `(${encoders.map(() => numbered(++position)).join(', ')})`).join(', ');
    const tuple = `(${encoders.map(() => '?').join(', ')})`;
    return tuple + `, ${tuple}`.repeat(rows.length - 1);
  }

  statement(sql: string): Statement {
    return { sql, parameters: this.values, reusable: true };
  }
}
