import * as tree from '../../sql/tree';

/**
 * `SELECT DISTINCT` and a union are bound as derived tables, for the steps that may follow. When none did, they
 * can stand alone, and MariaDB need not copy their rows to a temporary table.
 */
export function withoutNeedlessWrapper(select: tree.Select): tree.Query {
  const { from, joins, where, groupBy, orderBy, limit, offset, columns, distinct, lock } = select;
  if (from?.kind !== 'derived' || (from.query.kind === 'select' && !from.query.distinct)) return select;
  const hasClauses =
    joins?.length || where !== tree.TRUE || groupBy || orderBy || distinct || lock || select.with?.length;
  if (hasClauses || limit !== undefined || offset !== undefined) return select;
  const inner = (from.query.kind === 'union' ? from.query.selects[0] : from.query).columns;
  const passesThrough = columns.every(
    ({ expression }, index) => expression.kind === 'column' && expression.name === inner[index]?.alias,
  );
  return passesThrough && columns.length === inner.length ? from.query : select;
}
