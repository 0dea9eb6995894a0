import { QueryError } from '../../errors/errors';
import { type EntityType, isSubtype, type Navigation, type Property } from '../../model/entity-model';
import * as tree from '../../sql/tree';
import { quoted } from '../limits';
import { type Entity, type EntityRow } from './bound';
import { allEqual, Frame } from './frame';
import { type Hop, hopOf, openHop, towardDependents, towardPrincipal } from './hop';
import { hasProperty } from './layout';
import { narrowed } from './lift';
import { openEntity } from './open-entity';
import type { Relation } from './relation';

/** Replaces a relation's entities with all that a navigation leads to from them, in one step or many. */
export function walk(relation: Relation, downward: boolean, name: unknown): void {
  const subject = downward ? 'descendants()' : 'ancestors()';
  const { context } = relation;
  const { type } = relation.row(subject);
  const navigation = type.navigations.find((candidate) => candidate.name === name);
  if (!navigation || navigation.target.root !== type.root) {
    throw new QueryError(
      'unknownMember',
      `${subject} takes the name of a navigation from ${type.name} to its own kind, and ${quoted(String(name))} is none.`,
    );
  }
  if (relation.correlated || relation.partition.length > 0) {
    throw new QueryError(
      'invalidQuery',
      `${subject} cannot start from the rows of an outer query. Run it as a query of its own.`,
    );
  }
  relation.flatten();
  const along = downward === (navigation.kind !== 'principal');
  const hop = along ? hopOf(navigation) : against(navigation);
  const first = openHop(context, hop);
  const start = linkOf(relation.row(subject), hop.from).map((value) => tree.output(value));
  first.filter(tree.inQuery(first.partition, relation.select(start)));

  const found = openEntity(context, along || isSubtype(hop.target, type) ? hop.target : type, {
    locking: true,
  });
  found.filter(tree.inQuery(found.identity ?? [], reachableKeys(first, [hop])));
  relation.element = { ...(relation.element as Entity), row: found.row(subject) };
  relation.frame = found.frame;
  relation.identity = found.identity;
  [relation.order, relation.naturalOrder] = [[], []];
}

function against({ kind, relationship, onward }: Navigation): Hop {
  if (onward) return { ...towardDependents(onward), target: relationship.principal, onward: relationship };
  return kind === 'principal' ? towardDependents(relationship) : towardPrincipal(relationship);
}

/** Without an index, one scan for each level is the best that a walk can do. */
function isIndexed({ to }: Hop): boolean {
  return to[0].declaringType.concreteTypes.every(({ key, fragments }) =>
    fragments.some(({ table, keyColumns, mappings }) => {
      const columns = to.map(
        (property) =>
          keyColumns[key.indexOf(property)] ??
          mappings.find((mapping) => mapping.property === property)?.column,
      );
      return [table.primaryKey, ...table.alternateKeys, ...table.indexes].some(
        (index) => index && columns.some((column) => column?.name === index.columns[0]),
      );
    }),
  );
}

/** Null where the row is of a type that lacks the properties. */
function linkOf(row: EntityRow, properties: readonly Property[]): tree.Expression[] {
  return properties.map((property) =>
    (hasProperty(row.type, property) ? row : narrowed(row, property.declaringType)).value(property),
  );
}

/**
 * The keys of the seed's entities, and of all that going round the hops reaches from them. UNION drops a row
 * that was found before, so a cycle in the data ends and no row is visited twice.
 */
export function reachableKeys(seed: Relation, hops: readonly Hop[]): tree.Select {
  const { context } = seed;
  const { key }: EntityType = seed.row('A walk').type;
  const carried = [...new Set([...key, ...hops[0].from])];
  const outputs = (row: EntityRow): tree.Output[] =>
    linkOf(row, carried).map((value, index) => tree.output(value, `c${index}`));
  const query = seed.select(outputs(seed.row('A walk')));
  const name = `keyweave_${context.alias('walk')}`;
  const read = (frame: Frame, properties: readonly Property[]): tree.Expression[] => {
    const alias = context.alias('walk');
    frame.join('inner', tree.common(name, alias));
    return properties.map((property) => tree.column(alias, tree.outputsOf(query)[carried.indexOf(property)]));
  };

  const step = new Frame();
  let link = read(step, hops[0].from);
  let reached = seed.row('A walk');
  hops.forEach((hop, index) => {
    if (index > 0) link = linkOf(reached, hop.from);
    const next = openHop(context, hop);
    const lookups = (): tree.Expression =>
      tree.and(next.partition.map((value, part) => tree.lookUp(value, link[part])));
    next.joinTo(step, 'inner', () => (isIndexed(hop) ? lookups() : allEqual(next.partition, link)));
    reached = next.row('A walk');
  });

  const result = new Frame();
  const columns = read(result, key).map((value) => tree.output(value));
  return result.select({
    with: [{ name, query, step: step.select({ columns: outputs(reached) }), distinct: true }],
    columns,
  });
}
