import type { EntityType, Navigation, Property, Relationship } from '../../model/entity-model';
import * as tree from '../../sql/tree';
import { valuesOf } from './bound';
import type { Context } from './context';
import { allEqual } from './frame';
import { openEntity, type OpenOptions } from './open-entity';
import type { Relation } from './relation';

/** A way from some entities to others: those whose `to` equals their `from`. */
export interface Hop {
  readonly target: EntityType;
  readonly from: readonly Property[];
  /** Of the target or, with `onward`, of the join type. */
  readonly to: readonly Property[];
  readonly onward?: Relationship;
  readonly orderBy?: Navigation['orderBy'];
}

export function towardDependents({ dependent, principalKey, foreignKey }: Relationship): Hop {
  return { target: dependent, from: principalKey, to: foreignKey };
}

export function towardPrincipal({ principal, principalKey, foreignKey }: Relationship): Hop {
  return { target: principal, from: foreignKey, to: principalKey };
}

export function hopOf({ kind, relationship, target, onward, orderBy, position }: Navigation): Hop {
  if (kind === 'principal') return { ...towardPrincipal(relationship), target };
  return {
    ...towardDependents(relationship),
    target,
    onward,
    orderBy: position ? [{ property: position, descending: false }] : orderBy,
  };
}

/** The targets of a hop from anywhere. The relation's partition holds the values that lead to each. */
export function openHop(
  context: Context,
  { target, to, onward, orderBy = [] }: Hop,
  options?: OpenOptions,
): Relation {
  const relation = openEntity(context, target, options);
  const row = relation.row('A navigation');
  let link = row;
  if (onward) {
    const links = openEntity(context, onward.dependent);
    links.joinTo(relation.frame, 'inner', () =>
      allEqual(valuesOf(links.row('A join type'), onward.foreignKey), valuesOf(row, onward.principalKey)),
    );
    link = links.row('A join type');
  }
  relation.partition = valuesOf(link, to);
  relation.naturalOrder = orderBy.map(({ property, descending }) =>
    tree.ordering((property.declaringType.root === link.type.root ? link : row).value(property), descending),
  );
  return relation;
}
