import type { RowExpression, RowOperator } from '../../model/row-expression';
import type { Table } from '../../model/table-model';
import type { ValueType } from '../../values/value-type';
import * as tree from '../tree';

type Columns = Pick<Table, 'name' | 'columns'>;

/** What an operator needs of its operands, where they do not decide that among themselves. */
const OPERAND_TYPES: Partial<Record<RowOperator, ValueType>> = {
  and: tree.BOOLEAN,
  or: tree.BOOLEAN,
  not: tree.BOOLEAN,
  startsWith: tree.STRING,
  endsWith: tree.STRING,
  contains: tree.STRING,
  like: tree.STRING,
  lower: tree.STRING,
  upper: tree.STRING,
  length: tree.STRING,
};

/** A row expression as a tree. Raw SQL has no type of its own, and is taken to be of the `expected` one. */
export function rowExpressionTree(node: RowExpression, table: Columns, expected: ValueType): tree.Expression {
  switch (node.kind) {
    case 'column': {
      const column = table.columns.find(({ name }) => name === node.name);
      if (column) return tree.column(table.name, column);
      throw tree.invalidOperand(`The table '${table.name}' has no column '${node.name}'.`);
    }
    case 'literal':
      return tree.literal(node.value, node.type);
    case 'sql':
      return tree.raw(
        node.parts.map((part) =>
          typeof part === 'string' ? part : rowExpressionTree(part, table, expected),
        ),
        expected,
      );
    case 'operation': {
      const typed = node.operands.map((operand) =>
        operand.kind === 'sql' ? undefined : rowExpressionTree(operand, table, expected),
      );
      const type = OPERAND_TYPES[node.operator] ?? typed.find(Boolean)?.type ?? tree.LONG;
      const operands = node.operands.map(
        (operand, index) => typed[index] ?? rowExpressionTree(operand, table, type),
      );
      return operation(node.operator, operands);
    }
  }
}

function operation(operator: RowOperator, operands: readonly tree.Expression[]): tree.Expression {
  const [first, ...rest] = operands;
  switch (operator) {
    case 'eq':
    case 'ne':
    case 'gt':
    case 'gte':
    case 'lt':
    case 'lte':
      return tree.compare(operator, first, rest[0]);
    case 'in':
      return membership(first, rest);
    case 'and':
    case 'or':
    case 'coalesce':
      return tree[operator](operands);
    case 'isNull':
    case 'isNotNull':
    case 'not':
    case 'lower':
    case 'upper':
      return tree[operator](first);
    case 'length':
      return first.type.array ? tree.listLength(first) : tree.length(first);
    case 'startsWith':
    case 'endsWith':
    case 'contains':
    case 'like':
      return tree.match(operator, first, rest[0]);
    default:
      return rest.reduce((left, right) => tree.arithmetic(operator, left, right), first);
  }
}

function membership(operand: tree.Expression, candidates: readonly tree.Expression[]): tree.Expression {
  const rows = candidates.flatMap((candidate) =>
    candidate.kind === 'literal' && candidate.value !== null && candidate.type.kind === operand.type.kind
      ? [[candidate.value]]
      : [],
  );
  return rows.length === candidates.length && operand.type.kind !== 'decimal'
    ? tree.inList([operand], rows)
    : tree.or(candidates.map((candidate) => tree.compare('eq', operand, candidate)));
}
