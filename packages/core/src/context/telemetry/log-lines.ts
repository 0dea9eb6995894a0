import { inspect } from 'node:util';
import type { KeyweaveError } from '../../errors/errors';
import { describeEndpoint } from '../../sql/connections/database-errors';
import type { Endpoint } from '../../sql/driver';
import type { StatementMessage } from './events';

const LONGEST_SQL = 2000;
const VALUE_STYLE = { breakLength: Infinity, compact: true, maxArrayLength: 30, maxStringLength: 80 };

/** A run of the same placeholder or tuple, as a batch makes. */
const REPEATS = /(\(\?(?:, \?){0,200}\)|\?)(?:, \1){8,}/g;

export function shortened(text: string): string {
  return text.length <= LONGEST_SQL ? text : `${text.slice(0, LONGEST_SQL)}… (${text.length} characters)`;
}

/** `1.2 ms, 3 rows: SELECT …`, always on one line. */
export function statementLine({
  sql,
  parameters,
  durationMs,
  rows,
  slow,
  errorCode,
}: StatementMessage): string {
  const outcome = errorCode
    ? `, failed (${errorCode})`
    : rows === 0
      ? ''
      : `, ${rows} ${rows === 1 ? 'row' : 'rows'}`;
  const text = sql
    .trim()
    .replace(/\s+/g, ' ')
    .replace(REPEATS, (run, unit: string) => `${unit} /* × ${(run.length + 2) / (unit.length + 2)} */`);
  const values = parameters?.length ? ` -- ${inspect(parameters, VALUE_STYLE)}` : '';
  return `${slow ? 'slow, ' : ''}${durationMs.toFixed(1)} ms${outcome}: ${shortened(text)}${values}`;
}

export function replicaLine(endpoint: Endpoint, error: KeyweaveError | undefined): string {
  const replica = describeEndpoint(endpoint);
  return error ? `Reads now pass over ${replica}. ${error.message}` : `Reads go to ${replica} again.`;
}
