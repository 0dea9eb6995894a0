import { QueryError } from '../../errors/errors';
import * as tree from '../../sql/tree';
import { keyToken, type KeyToken } from '../../values/key-token';
import type { Stored } from '../../values/value-type';
import { type Bound, type Collection, type EntityRow, labelOf, valuesOf } from '../binding/bound';
import { openCollection } from '../binding/collections';
import { allEqual } from '../binding/frame';
import { hopOf } from '../binding/hop';
import { openEntity } from '../binding/open-entity';
import { outerValuesOf } from '../binding/outer-values';
import type { Relation } from '../binding/relation';
import { Outputs, type Row } from './outputs';
import type { Level } from './reading';
import { relationReader } from './result-reader';

export interface PlannedLevel {
  readonly level: Level;
  /** What each row of the outer statement must give to get its elements. */
  readonly link: readonly tree.Expression[];
}

/** The statement that reads a collection for any number of owners. */
export function planLevel(collection: Collection, lock?: tree.Lock): PlannedLevel {
  const { origin } = collection;
  const context = collection.context.forNextStatement();
  const { dialect } = context.planning.scope;
  const hop = origin.kind === 'navigation' ? hopOf(origin.navigation) : undefined;
  const owner = origin.kind === 'navigation' ? origin.owner : undefined;
  const link = owner && hop ? valuesOf(owner, hop.from) : [];
  const outerRows = new Set(outerValuesOf(collection).map(rowOf));

  // The lambdas cannot see the outer statement, so the entities of it that they use are joined again here.
  const opened = (relation: Relation): void => {
    const own = relation.partition;
    for (const outer of outerRows) {
      const again = openEntity(context, outer.type, { unfiltered: true });
      const row = again.row('A list');
      const owning = outer === owner && hop;
      again.joinTo(relation.frame, 'inner', () =>
        owning ? allEqual(valuesOf(row, hop.from), own) : tree.TRUE,
      );
      relation.outer.set(outer, row);
      if (owning && origin.kind === 'navigation' && origin.navigation.kind !== 'principal') continue;
      relation.partition = [...relation.partition, ...valuesOf(row, row.type.key)];
      link.push(...valuesOf(outer, outer.type.key));
    }
    if (relation.partition.length > 0) relation.filter(tree.inList(relation.partition, { slot: 0 }));
  };
  const relation = openCollection({ ...collection, context }, { opened, reach: rejoined, locking: !!lock });
  if (relation.limited && relation.partition.length > 0) relation.wrap();

  const outputs = new Outputs(dialect.wire);
  const once = origin.kind === 'navigation' && !hop?.onward && relation.partition.length === hop?.to.length;
  const read = relationReader(outputs, relation, { lock, once });
  const parts = relation.partition.map((value) => outputs.stored(value, 'a key'));
  const single = origin.kind === 'navigation' && ['principal', 'dependent'].includes(origin.navigation.kind);
  const select = relation.select(outputs.columns, {
    orderBy: single ? undefined : relation.ordering(),
    lock,
  });
  const linkOf = (row: Row): Stored[] => parts.map((part) => part(row));
  const tokenOf = parts.length === 1 ? parts[0] : (row: Row): KeyToken => keyToken(linkOf(row));
  return { level: { template: dialect.queries.compile(select), tokenOf, linkOf, read }, link };
}

function rowOf(outer: Bound): EntityRow {
  if ((outer.kind === 'entity' || outer.kind === 'owned') && outer.row.type.key.length > 0) return outer.row;
  throw new QueryError(
    'invalidQuery',
    `A selected list is read by a statement of its own, so its lambdas can use an outer entity that has a key, but not ${labelOf(outer)}. ` +
      'Select the list before the rows are reshaped or grouped.',
  );
}

function rejoined({ outer: rows }: Relation): (outer: Bound) => Bound {
  return (outer) =>
    outer.kind === 'entity' || outer.kind === 'owned'
      ? { ...outer, row: rows.get(outer.row) ?? outer.row }
      : outer;
}
