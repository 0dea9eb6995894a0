import type { Stored, ValueType } from '../values/value-type';

/**
 * A condition or value over one row's columns, in a check or a filtered index. Plain data with the null
 * logic of SQL: JavaScript's treatment of null is already spelled out in it.
 */
export type RowExpression =
  | { readonly kind: 'column'; readonly name: string }
  | { readonly kind: 'literal'; readonly value: Stored; readonly type: ValueType }
  | {
      readonly kind: 'operation';
      readonly operator: RowOperator;
      readonly operands: readonly RowExpression[];
    }
  | { readonly kind: 'sql'; readonly parts: readonly (string | RowExpression)[] };

/** An operator of a check or of an index's filter. */
export type RowOperator =
  | 'eq'
  | 'ne'
  | 'gt'
  | 'gte'
  | 'lt'
  | 'lte'
  | 'in'
  | 'isNull'
  | 'isNotNull'
  | 'and'
  | 'or'
  | 'not'
  | 'startsWith'
  | 'endsWith'
  | 'contains'
  | 'like'
  | 'add'
  | 'subtract'
  | 'multiply'
  | 'divide'
  | 'modulo'
  | 'lower'
  | 'upper'
  | 'length'
  | 'coalesce';

/** The names of the columns that an expression reads. */
export function columnsIn(expression: RowExpression): string[] {
  switch (expression.kind) {
    case 'column':
      return [expression.name];
    case 'literal':
      return [];
    case 'operation':
      return expression.operands.flatMap(columnsIn);
    case 'sql':
      return expression.parts.flatMap((part) => (typeof part === 'string' ? [] : columnsIn(part)));
  }
}
