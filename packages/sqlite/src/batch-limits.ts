import { parametersPerRow, type AnyBatch, type BatchLimits } from '@keyweave/core/driver';
import { MOST_ARGUMENTS } from './handle';
import { isInstant } from './row-statements';

const USUAL_ROWS = 100;
const LONG_ROWS = [5000, 2000, 500];
const MOST_PARAMETERS = 32_766;
/** A long statement repays its preparing only when it runs this often. */
const LEAST_RUNS = 20;
/** SQLite copies what is bound. */
const MOST_LONG_BYTES = 2 ** 24;

export function limitsOf(batch: AnyBatch): BatchLimits {
  if (batch.kind === 'insert' && batch.columns.length === 0) return { rows: 1 };
  if (batch.kind === 'update' && batch.key.some(isInstant)) return { rows: 1 };
  const width = parametersPerRow(batch);
  const long = longLengthsOf(batch).find((rows) => rows * LEAST_RUNS <= batch.rows.length);
  return long
    ? { rows: Math.min(long, MOST_ARGUMENTS / width), bytes: MOST_LONG_BYTES }
    : { rows: Math.min(USUAL_ROWS, MOST_PARAMETERS / width) };
}

/**
 * A statement copies each page that it changes to a journal of its own. Rows that are scattered over a
 * large index share pages only in a long statement.
 */
function longLengthsOf(batch: AnyBatch): readonly number[] {
  if (batch.kind === 'insert') return LONG_ROWS;
  // Other matches take a condition a row, and an expression may be only so deep.
  if (batch.kind === undefined || batch.key.length > 1 || batch.tokens.length > 0) return [];
  // A delete may cascade through all of its own rows, and SQLite stops at 1,000 levels.
  return batch.kind === 'delete' ? [500] : LONG_ROWS;
}
