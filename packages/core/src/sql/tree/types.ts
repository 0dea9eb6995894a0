import { QueryError } from '../../errors/errors';
import type { ValueType } from '../../values/value-type';
import type { AggregateName, ArithmeticOperator } from './expression';

export const BOOLEAN: ValueType = Object.freeze({ kind: 'boolean' });
export const INT: ValueType = Object.freeze({ kind: 'int' });
export const LONG: ValueType = Object.freeze({ kind: 'long' });
export const BIGINT: ValueType = Object.freeze({ kind: 'bigint' });
export const DOUBLE: ValueType = Object.freeze({ kind: 'double' });
export const STRING: ValueType = Object.freeze({ kind: 'string' });
export const JSON_VALUE: ValueType = Object.freeze({ kind: 'json' });

/** A quotient or average of decimals is rounded to this many places, and has no trailing zeros. */
export const QUOTIENT_SCALE = 20;

/** Each holds the values of those before it. */
const NUMERIC_KINDS: readonly string[] = ['smallint', 'int', 'long', 'bigint', 'decimal', 'double'];

export function isNumeric(type: ValueType): boolean {
  return !type.array && NUMERIC_KINDS.includes(type.kind);
}

export function isInteger(type: ValueType): boolean {
  return isNumeric(type) && type.kind !== 'decimal' && type.kind !== 'double';
}

export function isScalar(type: ValueType, kind: ValueType['kind']): boolean {
  return type.kind === kind && !type.array;
}

/** Zero for an integer; nothing when it varies. */
export function fixedScale(type: ValueType): number | undefined {
  return isInteger(type) ? 0 : type.scale;
}

export function sameType(left: ValueType, right: ValueType): boolean {
  return (
    left.kind === right.kind &&
    left.length === right.length &&
    left.precision === right.precision &&
    left.scale === right.scale &&
    left.dbType === right.dbType &&
    !left.array === !right.array
  );
}

function decimalOf(left: ValueType, right: ValueType, combine: (a: number, b: number) => number): ValueType {
  const [a, b] = [fixedScale(left), fixedScale(right)];
  return a === undefined || b === undefined ? { kind: 'decimal' } : { kind: 'decimal', scale: combine(a, b) };
}

/** The type that holds the values of both, if there is one. */
export function commonType(left: ValueType, right: ValueType): ValueType | undefined {
  if (sameType(left, right) && left.values === right.values) return left;
  if (isNumeric(left) && isNumeric(right)) {
    const { kind } = NUMERIC_KINDS.indexOf(left.kind) > NUMERIC_KINDS.indexOf(right.kind) ? left : right;
    return kind === 'decimal' ? decimalOf(left, right, Math.max) : { kind };
  }
  if (left.kind !== right.kind || !left.array !== !right.array) return undefined;
  return left.array ? left : { kind: left.kind };
}

export function invalidOperand(message: string): QueryError {
  return new QueryError('invalidOperand', message);
}

export function describeType(type: ValueType): string {
  return type.array ? `a list of '${type.kind}'` : `'${type.kind}'`;
}

export function requireCommonType(types: readonly ValueType[]): ValueType {
  return types.reduce((left, right) => {
    const common = commonType(left, right);
    if (common) return common;
    throw invalidOperand(
      `Values of type ${describeType(left)} and ${describeType(right)} cannot be combined.`,
    );
  });
}

function requireNumeric(operation: string, type: ValueType): void {
  if (!isNumeric(type)) throw invalidOperand(`${operation}() needs a number, not ${describeType(type)}.`);
}

export function arithmeticType(operator: ArithmeticOperator, left: ValueType, right: ValueType): ValueType {
  requireNumeric(operator, left);
  requireNumeric(operator, right);
  const { kind } = requireCommonType([left, right]);
  if (kind === 'double' && operator === 'modulo') {
    throw invalidOperand('modulo() needs integers or decimals: databases disagree about it for doubles.');
  }
  if (kind !== 'decimal') return kind === 'double' ? DOUBLE : kind === 'bigint' ? BIGINT : LONG;
  if (operator === 'divide') return { kind };
  return decimalOf(left, right, operator === 'multiply' ? (a, b): number => a + b : Math.max);
}

export function aggregateType(name: AggregateName, operand: ValueType): ValueType {
  if (name === 'count') return LONG;
  if (name === 'min' || name === 'max') return requireOrdered(operand);
  requireNumeric(name, operand);
  if (name === 'sum') return arithmeticType('add', operand, operand);
  return operand.kind === 'decimal' ? { kind: 'decimal' } : DOUBLE;
}

export function requireOrdered(type: ValueType): ValueType {
  if (!type.array && type.kind !== 'json') return type;
  throw invalidOperand(`Values of type ${describeType(type)} have no order. Use a member or an element.`);
}
