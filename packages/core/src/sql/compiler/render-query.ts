import * as tree from '../tree';
import { placeLock } from './locks';
import { renderEmbedded } from './render-expression';
import { renderList } from './render-json';
import type { Rendering } from './rendering';
import { atom, clauses, type SqlText } from './sql-text';

/** Renders the column of a select at this index. */
export type OutputRenderer = (node: tree.Expression, index: number) => SqlText;

/** The SQL of a select or a union. */
export function renderQuery(query: tree.Query, r: Rendering, output?: OutputRenderer): string {
  if (query.kind === 'select') return renderSelect(query, r, output);
  const types = tree.outputsOf(query).map((column) => column.type);
  const converted: OutputRenderer = (node, index) => r.sql(tree.convert(node, types[index]));
  return query.selects
    .map((select, index) => renderBranch(select, r, converted, index === 0))
    .join(' UNION ALL ');
}

/** A select in a union, where a clause that could belong to the whole needs a select around it. */
function renderBranch(select: tree.Select, r: Rendering, output: OutputRenderer, named: boolean): string {
  const { orderBy, limit, offset, lock } = select;
  const locks = lock && r.compiler.lock(lock) !== '';
  if (!select.with?.length && !orderBy?.length && limit === undefined && offset === undefined && !locks) {
    return renderSelect(select, r, output, named);
  }
  return `SELECT * FROM (${renderSelect(select, r, output)}) AS ${r.alias('branch')}`;
}

function renderSelect(
  original: tree.Select,
  r: Rendering,
  output: OutputRenderer = (node) => r.sql(node),
  named: boolean = true,
): string {
  const select = placeLock(original);
  const { from, joins = [], groupBy = [], lock } = select;
  const columns = select.columns.map(({ expression, alias }, index) => {
    const text = output(expression, index).text;
    const needless =
      !named || alias === undefined || (isColumn(expression, alias) && text === r.sql(expression).text);
    return needless ? text : `${text} AS ${r.compiler.quote(alias)}`;
  });
  const bound = (count: number | tree.Expression | undefined): string | undefined =>
    typeof count === 'object' ? r.compiler.rowCount(count, r).text : count?.toString();
  return clauses(
    renderWith(select.with ?? [], r),
    r.keyword('SELECT', original),
    r.compiler.selectHint(select),
    select.distinct && 'DISTINCT',
    columns.join(', ') || '1',
    from && `FROM ${renderJoined(from, joins, r)}`,
    renderCondition('WHERE', select.where, r),
    groupBy.length > 0 && `GROUP BY ${groupBy.map((key) => r.sql(key)).join(', ')}`,
    renderCondition('HAVING', select.having, r),
    renderOrderings(select.orderBy ?? [], r, select.distinct ? select.columns : []),
    r.compiler.limit(bound(select.limit), bound(select.offset)),
    lock && r.compiler.lock(lock, joins.length > 0 ? lock.of?.map((alias) => r.alias(alias)) : undefined),
  );
}

function isColumn(node: tree.Expression, name: string): boolean {
  return node.kind === 'column' && node.name === name;
}

/** A WHERE or similar clause, or nothing where there is no condition. */
export function renderCondition(
  keyword: string,
  condition: tree.Expression | undefined,
  r: Rendering,
): string {
  return !condition || condition === tree.TRUE ? '' : `${keyword} ${r.sql(condition).text}`;
}

/** A computed key that is one of `outputs` goes by its number: with a parameter in it, it would not be recognized. */
export function renderOrderings(
  orderings: readonly tree.Ordering[],
  r: Rendering,
  outputs: readonly tree.Output[] = [],
): string {
  // A constant orders nothing, and a number would be taken for a column's.
  const keys = orderings
    .filter(({ expression }) => !tree.isValue(expression))
    .map((ordering) => {
      const { expression } = ordering;
      const value = r.sql(expression);
      const key = r.scalars.sortKey(value, expression.type);
      const place = outputs.findIndex((output) => output.expression === expression);
      const numbered = place >= 0 && key === value && expression.kind !== 'column';
      return r.compiler.ordering(numbered ? atom(String(place + 1)) : key, ordering);
    });
  return keys.length === 0 ? '' : `ORDER BY ${keys.join(', ')}`;
}

function renderJoined(from: tree.Source, joins: readonly tree.Join[], r: Rendering): string {
  const joined = joins.map(({ kind, source, on = tree.TRUE }) =>
    kind === 'inner' && on === tree.TRUE
      ? `CROSS JOIN ${renderSource(source, r)}`
      : `${kind === 'left' ? 'LEFT ' : ''}JOIN ${renderSource(source, r)} ON ${r.sql(on).text}`,
  );
  return clauses(renderSource(from, r), ...joined);
}

/** The SQL of one source in a FROM clause. */
export function renderSource(source: tree.Source, r: Rendering): string {
  if (source.kind === 'group') return `(${renderJoined(source.from, source.joins, r)})`;
  const alias = r.alias(source.alias);
  switch (source.kind) {
    case 'table': {
      const name = r.compiler.tableName(source.table);
      return r.options.qualified && name !== alias ? `${name} AS ${alias}` : name;
    }
    case 'common':
      return source.name === source.alias ? alias : `${r.alias(source.name)} AS ${alias}`;
    case 'derived':
      return `(${renderQuery(source.query, r)}) AS ${alias}`;
    case 'elements':
      return r.compiler.json.elements(renderList(source.list, r), source.list.type, alias);
    case 'raw':
      return `(${renderEmbedded(source.parts, r)}) AS ${alias}`;
  }
}

function renderWith(tables: readonly tree.CommonTable[], r: Rendering): string {
  if (tables.length === 0) return '';
  const definitions = tables.map((table) => `${r.alias(table.name)} AS (${renderCommonTable(table, r)})`);
  return `WITH ${tables.some((table) => table.step) ? 'RECURSIVE ' : ''}${definitions.join(', ')}`;
}

/** The first select fixes the type and width of each column, so those that the step could outgrow are widened. */
function renderCommonTable({ query, step, distinct }: tree.CommonTable, r: Rendering): string {
  if (!step) return renderSelect(distinct ? { ...query, distinct } : query, r);
  const types = tree.outputsOf(tree.unionAll([query, step])).map((column) => column.type);
  const widened =
    (first: boolean): OutputRenderer =>
    (node, index) => {
      const [start, next] = [query.columns[index].expression, step.columns[index].expression];
      const alike = start.kind === 'column' && next.kind === 'column' && tree.sameType(start.type, next.type);
      if (alike) return r.sql(node);
      return r.scalars.widened(r.sql(tree.convert(node, types[index])), types[index], first);
    };
  const named = {
    ...query,
    columns: tree.outputsOf(query).map(({ name }, i) => ({ ...query.columns[i], alias: name })),
  };
  const union = distinct ? 'UNION' : 'UNION ALL';
  return `${renderBranch(named, r, widened(true), true)} ${union} ${renderSelect(step, r, widened(false), false)}`;
}
