import { ConstraintError, QueryError } from '../../errors/errors';
import { describeTable } from '../../model/table-model';
import { keyToken } from '../../values/key-token';
import type { Stored } from '../../values/value-type';
import type { Statement } from '../driver';
import * as tree from '../tree';
import type { QueryCompiler } from './query-compiler';
import { NO_BINDINGS, Rendering } from './rendering';

const MAX_ROWS = 1000;
/** At up to three bytes each, well inside the smallest packet limit. */
const MAX_CHARACTERS = 1_000_000;

function describeKey({ conflict }: tree.Upsert): string {
  return `(${conflict.map((column) => column.name).join(', ')})`;
}

/** The error for an upsert that met a row on another unique key than its own. */
export function upsertConflict(upsert: tree.Upsert, cause?: unknown): ConstraintError {
  const table = describeTable(upsert.table);
  return new ConstraintError(
    'unique',
    `An upsert into '${table}' on ${describeKey(upsert)} met a row that it may not update: one that a filter hides, ` +
      'or one that has the same value in another unique key. Change the values, or ignore the filter.',
    { table, cause },
  );
}

/** One database would fail on such rows, and others let the last one win. */
function refuseRepeatedKeys(upsert: tree.Upsert): void {
  const places = upsert.conflict.map((key) => upsert.columns.findIndex((column) => column.name === key.name));
  const seen = new Set<Stored>();
  upsert.rows.forEach((row, index) => {
    const key = places.map((place) => row[place]);
    if (key.includes(null)) return;
    if (seen.size === seen.add(keyToken(key)).size) {
      throw new QueryError(
        'repeatedKey',
        `The row at index ${index} of an upsert into '${describeTable(upsert.table)}' has the same ` +
          `${describeKey(upsert)} as an earlier one. Give each key once.`,
      );
    }
  });
}

function* batchesOf(rows: tree.ValueRows, maxRows: number): Generator<tree.ValueRows> {
  let start = 0;
  let characters = 0;
  for (let end = 0; end < rows.length; end++) {
    const size = rows[end].reduce<number>(
      (sum, value) => sum + (typeof value === 'string' ? value.length : 8),
      0,
    );
    if (end > start && (end - start === maxRows || characters + size > MAX_CHARACTERS)) {
      yield rows.slice(start, end);
      [start, characters] = [end, 0];
    }
    characters += size;
  }
  if (start < rows.length) yield rows.slice(start);
}

/** The statements of an upsert, each with the number of its rows. */
export function* upsertStatements(
  compiler: QueryCompiler,
  upsert: tree.Upsert,
): Generator<[Statement, number]> {
  refuseRepeatedKeys(upsert);
  const { columns } = upsert;
  // Half of the parameters are left to the assignments and the guard.
  const maxRows = Math.min(MAX_ROWS, Math.floor(compiler.maxParameters / 2 / columns.length));
  for (const rows of batchesOf(upsert.rows, maxRows)) {
    const r = new Rendering(compiler, { qualified: true });
    const values = rows.map(
      (row) =>
        `(${row.map((value, index) => r.untyped(tree.parameter(value, columns[index].type))).join(', ')})`,
    );
    const { sql, binders } = r.finish(compiler.insertOrUpdate(upsert, `VALUES ${values.join(', ')}`, r));
    const reusable = rows.length === 1 || rows.length === maxRows;
    yield [{ sql, parameters: binders.map((binder) => binder(NO_BINDINGS)), reusable }, rows.length];
  }
}
