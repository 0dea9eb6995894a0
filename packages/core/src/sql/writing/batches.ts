import type { Stored } from '../../values/value-type';
import type { RowMatch, UpdateBatch, WriteBatch } from '../row-writer';

/** Anything that is sent a part at a time: rows to write, or rows to look for. */
export type AnyBatch = WriteBatch | (RowMatch & { readonly kind?: undefined });

/** The match of any batch, whether or not it knows every value. */
export type AnyMatch = RowMatch<Stored | undefined>;

/** The most that one statement takes. */
export interface BatchLimits {
  readonly rows: number;
  readonly bytes?: number;
}

/** Generous for any number or date, and for any character once it is escaped. */
const BYTES_PER_VALUE = 48;
const BYTES_PER_CHARACTER = 6;

function mostBytes(row: readonly unknown[]): number {
  let bytes = row.length * BYTES_PER_VALUE;
  for (const value of row) if (typeof value === 'string') bytes += value.length * BYTES_PER_CHARACTER;
  return bytes;
}

/** Parts of a batch, in order. A row that passes the limit by itself goes alone. */
export function* splitBatch<T extends AnyBatch>(batch: T, limits: BatchLimits): Generator<T> {
  const { rows } = batch;
  for (let start = 0, end: number; start < rows.length; start = end) {
    end = Math.min(rows.length, start + Math.max(1, Math.floor(limits.rows)));
    if (limits.bytes !== undefined) {
      let index = start;
      for (let room = limits.bytes; index < end && (room -= mostBytes(rows[index])) >= 0;) index++;
      end = Math.max(start + 1, index);
    }
    yield end - start === rows.length ? batch : { ...batch, rows: rows.slice(start, end) };
  }
}

export function isUniform(rows: readonly (readonly unknown[])[], position: number): boolean {
  const first = rows[0][position];
  return rows.every((row) => row[position] === first);
}

/** Where a row's new values start. */
export function matchWidth(match: AnyMatch): number {
  return match.key.length + match.tokens.length;
}

/** Whether an update gives different values to different rows. */
export function variesByRow(batch: UpdateBatch): boolean {
  const start = matchWidth(batch);
  return batch.set.some((_, index) => !isUniform(batch.rows, start + index));
}

/** The most parameters that a row takes in plain SQL, where each new value repeats its row's key. */
export function parametersPerRow(batch: AnyBatch): number {
  if (batch.kind === 'insert') return Math.max(1, batch.columns.length);
  return matchWidth(batch) + (batch.kind === 'update' ? batch.set.length * (batch.key.length + 1) : 0);
}
