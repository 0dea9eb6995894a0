import { isSet } from 'node:util/types';
import { QueryError } from '../../errors/errors';
import * as tree from '../../sql/tree';
import type { Codec } from '../../values/codec';
import { elementType, type ScalarKind, type Stored, type ValueType } from '../../values/value-type';
import { type Bound, labelOf, type Scalar } from './bound';
import { inCollection } from './collections';
import type { Context } from './context';
import { Frame } from './frame';
import { jsonMember, unknownOperator } from './members';
import {
  asCondition,
  asScalar,
  codecOf,
  condition,
  isFreeJson,
  naturalParameter,
  operandLike,
  requirePresent,
  scalar,
  storedAsIs,
  storedLike,
  suggestedType,
} from './operands';
import type { Conversion } from './parameters';

const KINDS: readonly ScalarKind[] = [
  'string',
  'smallint',
  'int',
  'long',
  'bigint',
  'double',
  'decimal',
  'boolean',
  'datetime',
  'date',
  'time',
  'uuid',
  'json',
  'bytes',
];
const MISSING: Bound = { kind: 'constant', value: undefined };

export function scalarOperator(
  target: Bound,
  operator: string,
  operands: readonly Bound[],
  context: Context,
): Bound {
  const [first = MISSING, second = MISSING] = operands;
  const computed = (sql: tree.Expression): Scalar => scalar(sql, `${operator}() of ${labelOf(target)}`);
  switch (operator) {
    case 'eq':
      return condition(equality(target, first));
    case 'ne':
      return condition(tree.isNotTrue(equality(target, first)));
    case 'gt':
    case 'gte':
    case 'lt':
    case 'lte':
      return condition(tree.compare(operator, ...pair(target, first)));
    case 'between':
      return condition(
        tree.and([tree.compare('gte', ...pair(target, first)), tree.compare('lte', ...pair(target, second))]),
      );
    case 'in':
      return condition(membership(target, first));
    case 'isNull':
      return condition(absence(target));
    case 'isNotNull':
      return condition(tree.not(absence(target)));
    case 'and':
    case 'or':
      return condition(tree[operator]([target, ...operands].map(asCondition)));
    case 'not':
      return condition(tree.isNotTrue(asCondition(target)));
    case 'contains':
      return condition(containment(target, first, context));
    case 'startsWith':
    case 'endsWith':
    case 'like':
      return condition(tree.match(operator, text(target), textOperand(target, first)));
    case 'lower':
    case 'upper':
      return computed(tree[operator](text(target)));
    case 'concat':
      return computed(
        tree.concat([text(target), ...operands.map((operand) => textOperand(target, operand))]),
      );
    case 'length':
      return computed(lengthOf(target));
    case 'add':
    case 'subtract':
    case 'multiply':
    case 'divide':
    case 'modulo': {
      const left = asScalar(target, isFreeJson(target) ? tree.DOUBLE : undefined);
      return computed(tree.arithmetic(operator, left.sql, numberOperand(left, first)));
    }
    case 'coalesce': {
      const left = asScalar(target, suggestedType(first));
      const sql = tree.coalesce([left.sql, operandLike(left, first)]);
      return sql.type.kind === left.sql.type.kind && left.codec.converted ? { ...left, sql } : computed(sql);
    }
    case 'path':
      return operands.reduce((json, key) => pathStep(json, key), target);
    case 'typed':
      if (target.kind !== 'untyped') break;
      return asScalar(target, statedType(first));
    case 'asc':
    case 'desc':
      throw new QueryError(
        'invalidOperand',
        'A direction belongs last on a key of orderBy(), and nowhere else.',
      );
  }
  throw unknownOperator(target, operator);
}

function pair(target: Bound, operand: Bound): [tree.Expression, tree.Expression] {
  if (operand.kind === 'constant') requirePresent(operand.value, `A value for ${labelOf(target)}`);
  const left = asScalar(
    target,
    suggestedType(operand) ?? (operand.kind === 'constant' ? tree.STRING : undefined),
  );
  return [left.sql, operandLike(left, operand)];
}

export function equality(target: Bound, operand: Bound): tree.Expression {
  return operand.kind === 'constant' && operand.value === null
    ? absence(target)
    : tree.equals(...pair(target, operand));
}

function absence(target: Bound): tree.Expression {
  const { sql } = asScalar(target, target.kind === 'untyped' ? tree.LONG : undefined);
  // A column that holds JSON's null reads as null, so it must be found as null.
  return tree.isNull(isFreeJson(target) ? tree.jsonPath(sql, []) : sql);
}

function membership(target: Bound, list: Bound): tree.Expression {
  if (list.kind === 'collection') return inCollection(target, list);
  if (list.kind === 'untyped') {
    const parts = target.kind === 'untyped' ? ['(', ...target.parts, ')'] : [asScalar(target).sql];
    return tree.raw(['(', ...parts, ' in (', ...list.parts, '))'], tree.BOOLEAN);
  }
  if (list.kind === 'scalar' && list.sql.type.array) return tree.listContains(list.sql, asScalar(target).sql);
  if (list.kind === 'shape' && list.array)
    return tree.or([...list.fields.values()].map((item) => equality(target, item)));

  const given = listedValues(target, list);
  const present = given.filter((value) => value !== null);
  const orNull = present.length < given.length ? absence(target) : undefined;
  if (present.length === 0) return orNull ?? tree.FALSE;
  const numeric = present.every((value) => typeof value === 'number');
  const left = asScalar(
    target,
    numeric ? tree.DOUBLE : (suggestedType({ kind: 'constant', value: present[0] }) ?? tree.STRING),
  );
  const { type, values } = storedLike(left, present);
  const convert = rowsConversion(left.codec);
  const slot =
    list.kind === 'constant' && list.takeSlot && convert(given) ? list.takeSlot(convert) : undefined;
  return tree.or([tree.inList([left.sql], slot === undefined ? rowsOf(values) : { slot }, [type]), orNull]);
}

function rowsOf(values: readonly Stored[]): tree.ValueRows {
  return Array.from(new Set(values), (value) => [value]);
}

function rowsConversion(codec: Codec): Conversion {
  return (list) => {
    if (!Array.isArray(list) && !isSet(list)) return undefined;
    const values = Array.from(list as Iterable<unknown>, (value) => storedAsIs(codec, value));
    return values.length > 0 && values.every((value) => value !== undefined) ? rowsOf(values) : undefined;
  };
}

export function listedValues(target: Bound, list: Bound): unknown[] {
  const given = list.kind === 'constant' ? list.value : {};
  if (Array.isArray(given) || isSet(given)) return Array.from(given as Iterable<unknown>);
  requirePresent(given, `The list for ${labelOf(target)}`);
  throw new QueryError('invalidValue', `in() on ${labelOf(target)} takes an array, a Set or a query.`);
}

function containment(target: Bound, operand: Bound, context: Context): tree.Expression {
  if (target.kind === 'scalar' && target.sql.type.array) {
    const type = elementType(target.sql.type);
    return tree.listContains(
      target.sql,
      operandLike(scalar(tree.literal(null, type), `an element of ${target.label}`), operand),
    );
  }
  const inText = (): tree.Expression => tree.match('contains', text(target), textOperand(target, operand));
  if (!isFreeJson(target)) return inText();

  // Only the data tells whether JSON holds text or an array.
  const frame = new Frame();
  const elements = tree.elements(target.sql, context.alias('element'));
  frame.join('inner', elements, equality(scalar(tree.elementValue(elements), target.label), operand));
  const textual = suggestedType(operand)?.kind === 'string';
  return tree.or([textual ? inText() : undefined, tree.exists(frame.select({ columns: [] }))]);
}

function lengthOf(target: Bound): tree.Expression {
  if (isFreeJson(target)) return tree.coalesce([tree.length(text(target)), tree.listLength(target.sql)]);
  const { sql, document } = asScalar(target, tree.STRING);
  return sql.type.array || document?.list ? tree.listLength(sql) : tree.length(sql);
}

function text(target: Bound): tree.Expression {
  return asScalar(target, tree.STRING).sql;
}

/** A piece of text is not a whole value of the column, so neither its rules nor its converter apply. */
function textOperand(target: Bound, operand: Bound): tree.Expression {
  return operandLike(scalar(tree.literal(null, tree.STRING), labelOf(target)), operand);
}

function numberOperand(left: Scalar, operand: Bound): tree.Expression {
  if (operand.kind !== 'constant') return asScalar(operand, left.sql.type).sql;
  const { value } = operand;
  const { kind } = left.sql.type;
  requirePresent(value, `A value for ${left.label}`);
  const fraction = typeof value === 'number' && !Number.isSafeInteger(value);
  if (kind === 'decimal' && (fraction || typeof value === 'string')) {
    const { type, values } = storedLike({ codec: codecOf({ kind }), label: left.label }, [String(value)]);
    return tree.parameter(values[0], type);
  }
  if (
    tree.isNumeric(left.sql.type) &&
    (kind === 'bigint' ? fraction || !isNumber(value) : typeof value !== 'number')
  ) {
    throw new QueryError(
      'invalidValue',
      `A value for arithmetic on ${left.label} must be a ${kind === 'bigint' ? 'whole ' : ''}number.`,
    );
  }
  return naturalParameter(value, `A value for ${left.label}`);
}

function isNumber(value: unknown): boolean {
  return typeof value === 'number' || typeof value === 'bigint';
}

function pathStep(json: Bound, key: Bound): Bound {
  const name = key.kind === 'constant' ? key.value : undefined;
  const member =
    json.kind === 'scalar' &&
    (typeof name === 'string' || typeof name === 'number') &&
    jsonMember(json, name);
  if (member) return member;
  throw new QueryError(
    'invalidOperand',
    'A path goes into JSON, by keys that are strings and indexes that are numbers.',
  );
}

function statedType(operand: Bound): ValueType {
  const kind = KINDS.find((known) => operand.kind === 'constant' && operand.value === known);
  if (kind) return { kind };
  throw new QueryError('invalidArgument', `typed() takes one of: ${KINDS.join(', ')}.`);
}
