import type { ValueType } from '../../values/value-type';
import type { ComparisonOperator, Expression, MatchMode, Slot, Test, ValueRows } from './expression';
import { outputsOf } from './sources';
import type { Query } from './statement';
import { BOOLEAN, requireCommonType, requireOrdered } from './types';
import { convert, isValue, literal, requireText } from './values';

export const TRUE: Expression = Object.freeze(literal(true, BOOLEAN));
export const FALSE: Expression = Object.freeze(literal(false, BOOLEAN));

const OPPOSITE_COMPARISONS: Record<ComparisonOperator, ComparisonOperator> = {
  eq: 'ne',
  ne: 'eq',
  gt: 'lte',
  gte: 'lt',
  lt: 'gte',
  lte: 'gt',
  same: 'differs',
  differs: 'same',
};

const OPPOSITE_TESTS: Record<Test['test'], Test['test']> = {
  null: 'notNull',
  notNull: 'null',
  true: 'notTrue',
  notTrue: 'true',
};

export function isConstant(expression: Expression, value: boolean | null): boolean {
  return isValue(expression) && expression.value === value;
}

export function isEquality(operator: ComparisonOperator): boolean {
  return operator === 'eq' || operator === 'ne' || operator === 'same' || operator === 'differs';
}

/** For `same` and `differs`, prefer `equals` and `notEquals`, which use them only where they must. */
export function compare(operator: ComparisonOperator, left: Expression, right: Expression): Expression {
  const common = requireCommonType([left.type, right.type]);
  if (!isEquality(operator)) requireOrdered(common);
  if (common.kind === 'double') [left, right] = [convert(left, common), convert(right, common)];
  const nullable = operator !== 'same' && operator !== 'differs' && (left.nullable || right.nullable);
  return { kind: 'comparison', operator, left, right, type: BOOLEAN, nullable };
}

export function lookUp(indexed: Expression, value: Expression): Expression {
  const equality = compare('eq', indexed, value);
  return equality.kind === 'comparison' ? { ...equality, lookup: true } : equality;
}

/** True exactly where `===` would be. Elsewhere it is false or null, so negate it with `isNotTrue`. */
export function equals(left: Expression, right: Expression): Expression {
  if (isConstant(right, null)) return isNull(left);
  if (isConstant(left, null)) return isNull(right);
  return compare(left.nullable && right.nullable ? 'same' : 'eq', left, right);
}

/** Like `!==`, and never null. */
export function notEquals(left: Expression, right: Expression): Expression {
  return isNotTrue(equals(left, right));
}

function logical(operator: 'and' | 'or', conditions: readonly (Expression | undefined)[]): Expression {
  const [neutral, decisive] = operator === 'and' ? [TRUE, FALSE] : [FALSE, TRUE];
  const operands = conditions.flatMap((condition) => {
    if (!condition || condition === neutral) return [];
    return condition.kind === 'logical' && condition.operator === operator ? condition.operands : [condition];
  });
  if (operands.includes(decisive)) return decisive;
  if (operands.length <= 1) return operands[0] ?? neutral;
  return { kind: 'logical', operator, operands, type: BOOLEAN, nullable: operands.some((o) => o.nullable) };
}

/** `TRUE` for none, which a WHERE or HAVING leaves out. */
export function and(conditions: readonly (Expression | undefined)[]): Expression {
  return logical('and', conditions);
}

export function or(conditions: readonly (Expression | undefined)[]): Expression {
  return logical('or', conditions);
}

/** SQL's NOT, under which null stays null. */
export function not(operand: Expression): Expression {
  if (operand === TRUE || operand === FALSE) return operand === TRUE ? FALSE : TRUE;
  if (operand.kind === 'not') return operand.operand;
  if (operand.kind === 'test') return { ...operand, test: OPPOSITE_TESTS[operand.test] };
  if (operand.kind === 'comparison') return { ...operand, operator: OPPOSITE_COMPARISONS[operand.operator] };
  return { kind: 'not', operand, type: BOOLEAN, nullable: operand.nullable };
}

function test(name: Test['test'], operand: Expression): Expression {
  return { kind: 'test', test: name, operand, type: BOOLEAN, nullable: false };
}

export function isNull(operand: Expression): Expression {
  return test('null', operand);
}

export function isNotNull(operand: Expression): Expression {
  return test('notNull', operand);
}

/** A condition as a value that is true or false, never null. */
export function isTrue(condition: Expression): Expression {
  return condition.nullable ? test('true', condition) : condition;
}

/** JavaScript's `!`: true where the condition is false or null. */
export function isNotTrue(condition: Expression): Expression {
  if (!condition.nullable) return not(condition);
  if (condition.kind === 'comparison' && condition.operator === 'eq') {
    const { left, right } = condition;
    if (!left.nullable || !right.nullable) return compare('differs', left, right);
  }
  return test('notTrue', condition);
}

/** Letter case counts. */
export function match(mode: MatchMode, text: Expression, pattern: Expression): Expression {
  const nullable = [text, pattern].some((operand) => requireText(mode, operand).nullable);
  return { kind: 'match', mode, text, pattern, type: BOOLEAN, nullable };
}

/**
 * Whether the operands are one of the rows, of which there may be any number. A slot is bound to `ValueRows`.
 * The values have the operands' own types, unless others of the same kinds are given.
 */
export function inList(
  operands: readonly Expression[],
  rows: ValueRows | Slot,
  types: readonly ValueType[] = operands.map((operand) => operand.type),
): Expression {
  if (!('slot' in rows) && rows.length === 0) return FALSE;
  return { kind: 'inList', operands, types, rows, type: BOOLEAN, nullable: operands.some((o) => o.nullable) };
}

/** For keys: each operand has the type of the query's column in its place. */
export function inQuery(operands: readonly Expression[], query: Query): Expression {
  const nullable = [...operands, ...outputsOf(query)].some((value) => value.nullable);
  return { kind: 'inQuery', operands, query, type: BOOLEAN, nullable };
}

export function exists(query: Query): Expression {
  return { kind: 'exists', query, type: BOOLEAN, nullable: false };
}
