import type { Join, Query, Select, Source } from '../tree';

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
      ? { ...source, query: lockQuery(source.query) }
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
