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
    return questionMarks(width, rows.length);
  }

  statement(sql: string): Statement {
    return { sql, parameters: this.values, reusable: true };
  }
}

let lastMarks = { width: 0, rows: 0, text: '' };

/** The parts of a batch mostly have one shape, and so share one text. */
function questionMarks(width: number, rows: number): string {
  if (lastMarks.width !== width || lastMarks.rows !== rows) {
    const tuple = `(${new Array<string>(width).fill('?').join(', ')})`;
    lastMarks = { width, rows, text: tuple + `, ${tuple}`.repeat(rows - 1) };
  }
  return lastMarks.text;
}
