import * as tree from '../../sql/tree';

/** `SELECT DISTINCT` is bound as a derived table, for the steps that may follow. When none did, it can stand alone. */
export function withoutNeedlessWrapper(select: tree.Select): tree.Select {
  const { from, joins, where, groupBy, orderBy, limit, offset, columns } = select;
  if (from?.kind !== 'derived' || from.query.kind !== 'select' || !from.query.distinct) return select;
  if (
    joins?.length ||
    where !== tree.TRUE ||
    groupBy ||
    orderBy ||
    limit !== undefined ||
    offset !== undefined
  )
    return select;
  const inner = from.query.columns;
  const passesThrough = columns.every(
    ({ expression }, index) => expression.kind === 'column' && expression.name === inner[index]?.alias,
  );
  return passesThrough && columns.length === inner.length ? from.query : select;
}
