import type { RowExpression, RowOperator } from '../../model/row-expression';
import type { DraftColumn } from './draft-table';

export function operation(operator: RowOperator, ...operands: RowExpression[]): RowExpression {
  return { kind: 'operation', operator, operands };
}

export function columnOf({ column }: DraftColumn): RowExpression {
  return { kind: 'column', name: column.name };
}

function joined(
  operator: 'and' | 'or',
  conditions: readonly (RowExpression | undefined)[],
): RowExpression | undefined {
  const operands = conditions.filter((condition) => condition !== undefined);
  return operands.length > 1 ? operation(operator, ...operands) : operands[0];
}

export function allOf(conditions: readonly (RowExpression | undefined)[]): RowExpression | undefined {
  return joined('and', conditions);
}

export function anyOf(conditions: readonly (RowExpression | undefined)[]): RowExpression | undefined {
  return joined('or', conditions);
}

/** Holds `predicate` only to the rows that match `rows`. */
export function onlyFor(rows: RowExpression | undefined, predicate: RowExpression): RowExpression {
  if (!rows) return predicate;
  if (rows.kind === 'operation' && rows.operator === 'isNotNull')
    return operation('or', operation('isNull', ...rows.operands), predicate);
  if (rows.kind === 'operation' && rows.operator === 'eq')
    return operation('or', operation('ne', ...rows.operands), predicate);
  return operation('or', operation('not', rows), predicate);
}
