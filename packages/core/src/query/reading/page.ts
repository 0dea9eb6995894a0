import { QueryError } from '../../errors/errors';
import { openQuery } from '../binding/steps';
import type { QueryDefinition } from '../definition';
import { limitExceeded, MAX_PAGE_SIZE, requireCount } from '../limits';
import type { QueryHost } from '../query-host';
import { cursorsFor } from './cursors';
import { Outputs } from './outputs';
import { contextFor, fetchResult, planResults, readRows } from './plan';
import { COUNT, readSummary } from './results';

export interface PageRequest {
  readonly size?: unknown;
  readonly number?: unknown;
  readonly after?: unknown;
  readonly total?: unknown;
}

export async function readPage(
  host: QueryHost,
  definition: QueryDefinition,
  request: PageRequest | undefined,
): Promise<object> {
  const { size, skipped, after } = checked(request ?? {});
  const relation = openQuery(contextFor(host, definition), definition);
  relation.settle();
  const outputs = new Outputs(host.dialect.wire);
  const cursors = cursorsFor(definition.type, relation, outputs);
  if (after === undefined) relation.skip(skipped);
  else cursors.seek(after);
  // One row more tells whether there is a next page.
  relation.take(size + 1);
  const plan = planResults(relation, { lock: definition.lock, outputs });

  const { rows } = await fetchResult(host, definition, plan);
  const next = rows.length > size ? cursors.after(rows[size - 1], size) : null;
  const items = await readRows(host, definition.tracking ?? true, rows.slice(0, size), plan);
  if (request?.total === false) return { items, next };
  const sawTheEnd =
    after === undefined &&
    next === null &&
    (items.length > 0 || skipped === 0) &&
    !definition.lock?.skipLocked;
  const total = sawTheEnd
    ? skipped + items.length
    : await readSummary(host, { ...definition, lock: undefined }, COUNT);
  return { items, total, next };
}

function checked({ size: givenSize, number, after }: PageRequest): {
  size: number;
  skipped: number;
  after: unknown;
} {
  const size = requireCount('The size of a page', givenSize, 1);
  if (size > MAX_PAGE_SIZE)
    throw limitExceeded(`A page holds at most ${MAX_PAGE_SIZE} items. For more, use stream().`);
  if (number === undefined) return { size, skipped: 0, after: after ?? undefined };
  if (after !== undefined && after !== null)
    throw new QueryError('invalidArgument', 'page() takes a number or a cursor, not both.');
  return { size, skipped: (requireCount('The number of a page', number, 1) - 1) * size, after: undefined };
}
