import type { RowExpression, RowOperator } from '../../model/row-expression';
import { type Cell, isPending } from '../../tracking/changes/cell';
import type { TableLayout } from './table-layout';

/** Whether a filtered index may cover a row. Where only the database could tell, it may. */
export function mayHold(condition: RowExpression, layout: TableLayout, cells: readonly Cell[]): boolean {
  const result = evaluate(condition, layout, cells);
  return result === undefined || result === true;
}

/** Null is SQL's null, and undefined is "cannot tell". */
function evaluate(expression: RowExpression, layout: TableLayout, cells: readonly Cell[]): Cell {
  switch (expression.kind) {
    case 'column':
      return cells[layout.placeOf(expression.name)];
    case 'literal':
      return expression.value;
    case 'sql':
      return undefined;
    case 'operation':
      return apply(
        expression.operator,
        expression.operands.map((operand) => evaluate(operand, layout, cells)),
      );
  }
}

function apply(operator: RowOperator, operands: readonly Cell[]): Cell {
  const [first, second] = operands;
  if (operator === 'and' || operator === 'or') {
    const decisive = operator === 'or';
    if (operands.includes(decisive)) return decisive;
    return operands.includes(undefined) ? undefined : operands.includes(null) ? null : !decisive;
  }
  if (operands.includes(undefined)) return undefined;
  if (operator === 'isNull' || operator === 'isNotNull') return (first === null) === (operator === 'isNull');
  if (operator === 'coalesce') return operands.find((operand) => operand !== null) ?? null;
  if (operands.some(isPending)) return undefined;
  if (operator === 'in')
    return first === null ? null : operands.includes(first, 1) || (operands.includes(null) && null);
  if (operands.includes(null)) return null;
  if (operator === 'not') return !first;
  if (typeof first !== typeof second) return undefined;
  if (operator === 'eq' || operator === 'ne') return (first === second) === (operator === 'eq');
  if (typeof first !== 'number' && typeof first !== 'bigint') return undefined;
  const other = second as number | bigint;
  const comparisons: Partial<Record<RowOperator, boolean>> = {
    gt: first > other,
    gte: first >= other,
    lt: first < other,
    lte: first <= other,
  };
  return comparisons[operator];
}
