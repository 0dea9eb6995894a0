import { and, nodesIn, outputsOf, replaceColumns } from '../tree';
import type { DerivedSource, Expression, Join, Query, Select, Source } from '../tree';

type Aliased = Exclude<Source, { kind: 'group' }>;

function innerSources(from: Source | undefined, joins: readonly Join[] = []): Aliased[] {
  const sources = joins.filter((join) => join.kind === 'inner').map((join) => join.source);
  return (from ? [from, ...sources] : sources).flatMap((source) =>
    source.kind === 'group' ? innerSources(source.from, source.joins) : [source],
  );
}

function holdsUnion(source: Aliased): boolean {
  if (source.kind !== 'derived') return false;
  return (
    source.query.kind === 'union' || innerSources(source.query.from, source.query.joins).some(holdsUnion)
  );
}

/** The parts of a condition that read nothing but this source's columns. */
function conditionsOn(alias: string, where: Expression | undefined): Expression[] {
  const parts = where?.kind === 'logical' && where.operator === 'and' ? where.operands : where ? [where] : [];
  return parts.filter((part) =>
    nodesIn(part).every((node) =>
      node.kind === 'column' ? node.source === alias : !['select', 'raw', 'listContains'].includes(node.kind),
    ),
  );
}

/** Repeats the outer conditions inside, as a server may lock every row that the inner selects give. */
function narrowed({ query, alias }: DerivedSource, where: Expression | undefined): Query {
  const conditions = conditionsOn(alias, where);
  const names = outputsOf(query).map(({ name }) => name);
  const narrow = (select: Select): Select => {
    if (select.limit !== undefined || select.offset !== undefined) return select;
    const inner = conditions.map((condition) =>
      replaceColumns(condition, ({ name }) => select.columns[names.indexOf(name)].expression),
    );
    return { ...select, where: and([select.where, ...inner]) };
  };
  return query.kind === 'union' ? { ...query, selects: query.selects.map(narrow) } : narrow(query);
}

/**
 * The select with `lock.of` spelled out. No database locks rows through a union, so there the lock moves
 * into each of its selects.
 */
export function placeLock(select: Select): Select {
  const { lock } = select;
  if (!lock) return select;
  const locked = innerSources(select.from, select.joins).filter(
    (source) =>
      source.kind !== 'common' && source.kind !== 'elements' && (lock.of?.includes(source.alias) ?? true),
  );
  const unions = new Set<Source>(locked.filter(holdsUnion));
  const inner = { ...lock, of: undefined };

  const lockQuery = (query: Query): Query =>
    query.kind === 'union'
      ? { ...query, selects: query.selects.map((branch) => ({ ...branch, lock: inner })) }
      : { ...query, lock: inner };
  const lockJoins = (joins: readonly Join[]): Join[] =>
    joins.map((join) => ({ ...join, source: lockSource(join.source) }));
  const lockSource = (source: Source): Source => {
    if (source.kind === 'group')
      return { ...source, from: lockSource(source.from), joins: lockJoins(source.joins) };
    return source.kind === 'derived' && unions.has(source)
      ? { ...source, query: lockQuery(narrowed(source, select.where)) }
      : source;
  };

  const of = locked.filter((source) => !unions.has(source)).map((source) => source.alias);
  return {
    ...select,
    from: select.from && lockSource(select.from),
    joins: select.joins && lockJoins(select.joins),
    lock: of.length > 0 ? { ...lock, of } : undefined,
  };
}
