import { QueryError } from '../../errors/errors';
import { type EntityType, isCollection, type OwnedValue, type Property } from '../../model/entity-model';
import * as tree from '../../sql/tree';
import { lastOf } from '../../tracking/members';
import { quoted } from '../limits';
import { type Bound, entity, type EntityRow, labelOf, type Scalar } from './bound';
import { isFreeJson, scalar } from './operands';

export function bindMember(target: Bound, name: string): Bound {
  if (target.kind === 'entity') return entityMember(target.row, undefined, name);
  if (target.kind === 'owned') return entityMember(target.row, target.owned, name);
  if (target.kind === 'group' && name === 'key') return target.key;
  if (target.kind === 'shape') {
    const field = target.fields.get(name);
    if (field) return field;
    throw unknownMember('The selected object', name, [...target.fields.keys()]);
  }
  if (target.kind === 'scalar') {
    const member = jsonMember(target, /^(0|[1-9]\d{0,8})$/.test(name) ? Number(name) : name);
    if (member) return member;
  }
  const hint =
    name === 'length'
      ? ' Call count() on a collection, and length() on text or a list.'
      : ' An operator must be called.';
  throw new QueryError('unknownMember', `There is no member ${quoted(name)} on ${labelOf(target)}.${hint}`);
}

export function jsonMember(target: Scalar, key: string | number): Scalar | undefined {
  const { sql, document } = target;
  if (isFreeJson(target))
    return scalar(tree.jsonPath(sql, [key]), `a path in ${target.label.replace(/^a path in /, '')}`);
  if (!document || document.list) return undefined;
  const member = document.members.find(({ name }) => name === key);
  if (!member)
    throw unknownMember(
      target.label,
      String(key),
      document.members.map(({ name }) => name),
    );
  const value = tree.jsonMember(sql, [member.jsonKey], member.codec.type);
  return { ...scalar(value, `${target.label}.${member.name}`, member.codec), document: member.document };
}

export function propertyOf(row: EntityRow, property: Property): Scalar {
  return {
    ...scalar(row.value(property), `${row.type.name}.${property.name}`, property.codec),
    document: property.document,
  };
}

/** A property or an owned value, directly on the entity or on one of its owned values. */
export function findHeld(
  type: EntityType,
  owner: OwnedValue | undefined,
  name: string,
): Property | OwnedValue | undefined {
  const named = (member: Property | OwnedValue): boolean =>
    member.owner === owner && lastOf(member.path) === name;
  return (
    type.properties.find((property) => !property.hidden && named(property)) ?? type.ownedValues.find(named)
  );
}

export function noSuchMember(type: EntityType, owner: OwnedValue | undefined, name: string): QueryError {
  const held = [...type.properties.filter(({ hidden }) => !hidden), ...type.ownedValues];
  const names = held.filter((member) => member.owner === owner).map(({ path }) => lastOf(path));
  if (!owner) names.push(...type.navigations.map((navigation) => navigation.name));
  return unknownMember([type.name, ...(owner?.path ?? [])].join('.'), name, names);
}

function entityMember(row: EntityRow, owner: OwnedValue | undefined, name: string): Bound {
  const held = findHeld(row.type, owner, name);
  if (held) return 'codec' in held ? propertyOf(row, held) : { kind: 'owned', row, owned: held };
  const navigation = owner ? undefined : row.type.navigations.find((candidate) => candidate.name === name);
  if (!navigation) throw noSuchMember(row.type, owner, name);
  if (!isCollection(navigation)) return entity(row.reference(navigation));
  return {
    kind: 'collection',
    context: row.context,
    origin: { kind: 'navigation', navigation, owner: row },
    steps: [],
  };
}

function unknownMember(subject: string, name: string, known: readonly string[]): QueryError {
  return new QueryError(
    'unknownMember',
    `${subject} has no mapped member ${quoted(name)}. It has: ${known.join(', ')}.`,
  );
}

export function unknownOperator(target: Bound, operator: string): QueryError {
  return new QueryError(
    'unknownOperator',
    `${quoted(operator)} is not an operator on ${labelOf(target)}. A lambda is translated to SQL, so it cannot call other methods.`,
  );
}
