import { openingWith } from '../../errors/articles';
import { QueryError } from '../../errors/errors';
import type { CallNode } from '../../expressions/expression-node';
import { type AnyClass, type EntityType, isSubtype, type Property } from '../../model/entity-model';
import * as tree from '../../sql/tree';
import { readPath } from '../../tracking/members';
import { valueAt } from '../definition';
import { bind } from './bind';
import {
  type Bound,
  type Entity,
  entity,
  labelOf,
  type Owned,
  type Scope,
  type Shape,
  valuesOf,
} from './bound';
import { inCollection } from './collections';
import type { Context } from './context';
import { narrowed } from './lift';
import { propertyOf, unknownOperator } from './members';
import { condition, operandLike, requirePresent, storedLike } from './operands';
import { listedValues } from './scalar-operators';

export function objectOperator(target: Entity | Owned | Shape, call: CallNode, scope: Scope): Bound {
  const operand = (): Bound => bind(call.operands[0] ?? { kind: 'value', value: undefined }, scope);
  switch (call.operator) {
    case 'isNull':
      return condition(absence(target));
    case 'isNotNull':
      return condition(tree.not(absence(target)));
    case 'eq':
      return condition(objectEquality(target, operand()));
    case 'ne':
      return condition(tree.isNotTrue(objectEquality(target, operand())));
  }
  if (target.kind === 'entity') {
    const { row } = target;
    if (call.operator === 'in') return condition(membership(target, operand()));
    if (call.operator === 'is') return condition(row.is(subtypeOf(scope.context, row.type, valueAt(call))));
    if (call.operator === 'as')
      return entity(narrowed(row, subtypeOf(scope.context, row.type, valueAt(call))));
  }
  throw unknownOperator(target, call.operator);
}

/** The type of a class at or below this one. A class above it changes nothing. */
export function subtypeOf({ planning }: Context, type: EntityType, given: unknown): EntityType {
  const { model } = planning.scope;
  const found =
    typeof given === 'function'
      ? (model.findType(given as AnyClass, type.setName) ?? model.findType(given as AnyClass))
      : undefined;
  if (found && isSubtype(found, type)) return found;
  if (found && isSubtype(type, found)) return type;
  const name = typeof given === 'function' ? given.name : 'The argument';
  throw new QueryError(
    'unknownType',
    `${name} is not a mapped subclass of ${type.name}. List it among the entities.`,
  );
}

function absence(target: Entity | Owned | Shape): tree.Expression {
  if (target.kind === 'owned')
    return tree.and(
      valuesOf(target.row, target.owned.properties).map((value) =>
        isOptional(target) ? tree.isNull(value) : tree.FALSE,
      ),
    );
  const presence = target.kind === 'entity' ? target.row.presence() : target.presence;
  return presence ? tree.isNull(presence) : tree.FALSE;
}

export function isOptional({ row, owned }: Owned): boolean {
  return (
    owned.nullable ||
    row.presence() !== undefined ||
    (!!owned.owner && isOptional({ kind: 'owned', row, owned: owned.owner }))
  );
}

export function objectEquality(target: Entity | Owned | Shape, other: Bound): tree.Expression {
  if (other.kind === 'constant' && other.value === null) return absence(target);
  if (other.kind === 'constant') requirePresent(other.value, `A value for ${labelOf(target)}`);
  if (target.kind === 'entity' && target.row.type.key.length > 0) {
    const { row } = target;
    const { key, root } = row.type;
    if (other.kind === 'entity' && other.row.type.root === root) {
      return tree.and(key.map((part) => tree.equals(row.value(part), other.row.value(part))));
    }
    if (other.kind === 'constant') {
      return tree.and(
        key.map((part) => {
          const value = keyPart(row.type, other.value, part);
          return tree.equals(
            row.value(part),
            operandLike(propertyOf(row, part), { kind: 'constant', value }),
          );
        }),
      );
    }
  }
  throw new QueryError(
    'invalidValue',
    `${labelOf(target)} cannot be compared with ${labelOf(other)}. Compare its members.`,
  );
}

function membership(target: Entity, list: Bound): tree.Expression {
  if (list.kind === 'collection') return inCollection(target, list);
  const { row } = target;
  const given = listedValues(target, list);
  const present = given.filter((value) => value !== null);
  const parts = row.type.key.map((part) =>
    storedLike(
      propertyOf(row, part),
      present.map((value) => keyPart(row.type, value, part)),
    ),
  );
  const rows = present.map((_, index) => parts.map(({ values }) => values[index]));
  const listed = tree.inList(
    valuesOf(row, row.type.key),
    rows,
    parts.map(({ type }) => type),
  );
  return tree.or([listed, present.length < given.length ? absence(target) : undefined]);
}

/** Only a real instance stands for an entity: an object from a request body is none. */
function keyPart(type: EntityType, value: unknown, part: Property): unknown {
  const { entityClass } = type.root;
  if (entityClass && value instanceof entityClass && !part.hidden) return readPath(value, part.path);
  throw new QueryError(
    'invalidValue',
    `${openingWith(type.name)} is compared with an instance of its class that holds its key. Else compare its key.`,
  );
}
