import type { Column } from '../../model/table-model';
import type { Stored, ValueType } from '../../values/value-type';
import type {
  AggregateName,
  ArithmeticOperator,
  ColumnReference,
  Expression,
  Literal,
  Parameter,
  RawPart,
} from './expression';
import { outputsOf } from './sources';
import type { Assignment, Ordering, Query } from './statement';
import {
  aggregateType,
  arithmeticType,
  describeType,
  INT,
  invalidOperand,
  isInteger,
  isNumeric,
  isScalar,
  LONG,
  requireCommonType,
  STRING,
} from './types';

/** Pass `nullable` for a column of a left-joined source: null ordering and equality depend on it. */
export function column(
  source: string,
  { name, type, nullable: declared }: Pick<Column, 'name' | 'type' | 'nullable'>,
  nullable: boolean = false,
): ColumnReference {
  return { kind: 'column', source, name, type, nullable: declared || nullable };
}

/** With null, the typed null that a union needs. */
export function literal(value: Stored, type: ValueType): Literal {
  return { kind: 'literal', value, type, nullable: value === null };
}

export function parameter(value: Stored, type: ValueType): Parameter {
  return { kind: 'parameter', value, type, nullable: value === null };
}

/** A parameter whose value is `slots[index]` when the template is bound. */
export function slot(index: number, type: ValueType, nullable: boolean = false): Parameter {
  return { kind: 'parameter', value: { slot: index }, type, nullable };
}

export function isValue(expression: Expression): expression is Literal | Parameter {
  return expression.kind === 'literal' || expression.kind === 'parameter';
}

export function incoming({ name, type, nullable }: Column): Expression {
  return { kind: 'incoming', name, type, nullable };
}

export function raw(parts: readonly RawPart[], type: ValueType, nullable: boolean = true): Expression {
  return { kind: 'raw', parts, type, nullable };
}

/** A number as a double, or as a decimal, rounded half away from zero. Anything else is left as it is. */
export function convert(operand: Expression, type: ValueType): Expression {
  if (!isNumeric(operand.type) || !isNumeric(type) || isInteger(type)) return operand;
  if (operand.type.kind === type.kind && operand.type.scale === type.scale) return operand;
  if (operand.kind === 'literal' && operand.value === null) return literal(null, type);
  if (isValue(operand) && type.kind === 'double' && ['smallint', 'int', 'long'].includes(operand.type.kind)) {
    return { ...operand, type };
  }
  return { kind: 'conversion', operand, type, nullable: operand.nullable };
}

/**
 * Integers give a `long` or a `bigint`, and divide towards zero. Decimals are exact, but for a quotient.
 * Division by zero gives null.
 */
export function arithmetic(operator: ArithmeticOperator, left: Expression, right: Expression): Expression {
  const type = arithmeticType(operator, left.type, right.type);
  const nullable = left.nullable || right.nullable || operator === 'divide' || operator === 'modulo';
  if (type.kind === 'double') [left, right] = [convert(left, type), convert(right, type)];
  return { kind: 'arithmetic', operator, left, right, type, nullable };
}

export function requireText(operation: string, operand: Expression): Expression {
  if (isScalar(operand.type, 'string')) return operand;
  throw invalidOperand(`${operation}() needs a string, not ${describeType(operand.type)}.`);
}

function textCall(name: 'lower' | 'upper' | 'concat', operands: readonly Expression[]): Expression {
  const nullable = operands.some((operand) => requireText(name, operand).nullable);
  return { kind: 'call', name, operands, type: STRING, nullable };
}

export function lower(text: Expression): Expression {
  return textCall('lower', [text]);
}

export function upper(text: Expression): Expression {
  return textCall('upper', [text]);
}

/** Null if any part is. */
export function concat(parts: readonly Expression[]): Expression {
  return textCall('concat', parts);
}

/** Code points of a string, or the number of bytes. */
export function length(operand: Expression): Expression {
  if (!isScalar(operand.type, 'bytes')) requireText('length', operand);
  return { kind: 'call', name: 'length', operands: [operand], type: INT, nullable: operand.nullable };
}

export function coalesce(operands: readonly Expression[]): Expression {
  if (operands.length === 1) return operands[0];
  const type = requireCommonType(operands.map((operand) => operand.type));
  const nullable = operands.every((operand) => operand.nullable);
  return { kind: 'call', name: 'coalesce', operands: operands.map((o) => convert(o, type)), type, nullable };
}

export function caseWhen(
  branches: readonly { readonly when: Expression; readonly then: Expression }[],
  otherwise?: Expression,
): Expression {
  if (branches.length === 0 && otherwise) return otherwise;
  const results = [...branches.map((branch) => branch.then), ...(otherwise ? [otherwise] : [])];
  const type = requireCommonType(results.map((result) => result.type));
  return {
    kind: 'case',
    branches: branches.map(({ when, then }) => ({ when, then: convert(then, type) })),
    otherwise: otherwise && convert(otherwise, type),
    type,
    nullable: !otherwise || results.some((result) => result.nullable),
  };
}

export function count(operand?: Expression, distinct: boolean = false): Expression {
  return { kind: 'aggregate', name: 'count', operand, distinct, type: LONG, nullable: false };
}

/** Null over no rows. The average of integers is a double, and that of decimals a decimal. */
export function aggregate(name: Exclude<AggregateName, 'count'>, operand: Expression): Expression {
  const type = aggregateType(name, operand.type);
  return { kind: 'aggregate', name, operand, distinct: false, type, nullable: true };
}

/** Counts from 1. */
export function rowNumber(partitionBy: readonly Expression[], orderBy: readonly Ordering[]): Expression {
  return { kind: 'rowNumber', partitionBy, orderBy, type: LONG, nullable: false };
}

/** The one column of a query that gives at most one row. It may refer to outer sources. */
export function subquery(query: Query): Expression {
  const [{ type, nullable }] = outputsOf(query);
  const alwaysOneRow =
    query.kind === 'select' &&
    query.columns[0].expression.kind === 'aggregate' &&
    !query.groupBy?.length &&
    !query.having;
  return { kind: 'subquery', query, type, nullable: nullable || !alwaysOneRow };
}

/** A computed decimal is rounded to the column's scale. Nothing else is ever rounded. */
export function assign(target: Column, value: Expression): Assignment {
  requireCommonType([target.type, value.type]);
  const inexact = isInteger(target.type)
    ? !isInteger(value.type)
    : isScalar(target.type, 'decimal') && value.type.kind === 'double';
  if (inexact) {
    throw invalidOperand(
      `The column '${target.name}' holds ${describeType(target.type)}, and would have to round ${describeType(value.type)}.`,
    );
  }
  return { column: target, value: convert(value, target.type) };
}
