import type { Session } from '../sql/driver';
import * as tree from '../sql/tree';
import type { StoredEntity } from '../tracking/snapshot';
import { valuesOf } from './binding/bound';
import type { Context } from './binding/context';
import { towardDependents } from './binding/hop';
import { openEntity } from './binding/open-entity';
import type { Relation } from './binding/relation';
import { reachableKeys } from './binding/walk';
import type { QueryScope } from './query-host';
import { Outputs } from './reading/outputs';
import { contextFor } from './reading/plan';
import { storedReader } from './reading/stored-reader';
import type { StoredLookup } from './stored-lookup';

export async function readStored(
  scope: QueryScope,
  session: Session,
  lookup: StoredLookup,
): Promise<StoredEntity[]> {
  const { values, select, lock, ignoredFilters } = lookup;
  if (values.length === 0) return [];
  const { wire, queries } = scope.dialect;
  const relation = openLookup(contextFor(scope, { ignored: ignoredFilters }), lookup);
  const outputs = new Outputs(wire);
  const read = storedReader(outputs, relation.row('A lookup'), select);
  const template = queries.compile(relation.select(outputs.columns, { lock: lock && { mode: lock } }));
  return (await session.execute(template.bind([values]))).rows.map(read);
}

function openLookup(context: Context, { type, by, lock, ring }: StoredLookup): Relation {
  const locking = lock !== undefined;
  const matching = openEntity(context, type, {
    locking: locking && !ring,
    matching: type.partialOf ? undefined : by,
  });
  if (type.partialOf) matching.filter(tree.inList(valuesOf(matching.row('A lookup'), by), { slot: 0 }));
  if (!ring) return matching;
  const found = openEntity(context, type, { locking });
  found.filter(tree.inQuery(found.identity ?? [], reachableKeys(matching, ring.map(towardDependents))));
  return found;
}
