import {
  constraintsOf,
  sameTable,
  type Constraint,
  type RowExpression,
  type TableModel,
  type TableName,
} from '@keyweave/core/driver';
import { compact } from './plain-data';
import { nameOf, withConstraints } from './tables';

export function withTableRenamed(schema: TableModel, from: TableName, to: TableName): TableModel {
  const tables = schema.tables.map((table) => {
    const renamed = sameTable(table, from) ? compact({ ...table, name: to.name, schema: to.schema }) : table;
    if (!table.foreignKeys.some((key) => sameTable(key.principal, from))) return renamed;
    const foreignKeys = table.foreignKeys.map((key) =>
      sameTable(key.principal, from) ? { ...key, principal: nameOf(to) } : key,
    );
    return { ...renamed, foreignKeys };
  });
  return { ...schema, tables };
}

type Rename = (column: string) => string;

function inExpression(node: RowExpression, rename: Rename): RowExpression {
  switch (node.kind) {
    case 'column':
      return { ...node, name: rename(node.name) };
    case 'literal':
      return node;
    case 'operation':
      return { ...node, operands: node.operands.map((operand) => inExpression(operand, rename)) };
    case 'sql':
      return {
        ...node,
        parts: node.parts.map((part) => (typeof part === 'string' ? part : inExpression(part, rename))),
      };
  }
}

function inConstraint(constraint: Constraint, rename: Rename): Constraint {
  if (constraint.kind === 'check')
    return { ...constraint, predicate: inExpression(constraint.predicate, rename) };
  const columns = constraint.columns.map(rename);
  return constraint.kind === 'index' && constraint.where
    ? { ...constraint, columns, where: inExpression(constraint.where, rename) }
    : { ...constraint, columns };
}

/** Raw SQL stays as it is. */
export function withColumnRenamed(
  schema: TableModel,
  owner: TableName,
  from: string,
  to: string,
): TableModel {
  const rename: Rename = (column) => (column === from ? to : column);
  const tables = schema.tables.map((table) => {
    const renamed = sameTable(table, owner)
      ? withConstraints(
          { ...table, columns: table.columns.map((column) => ({ ...column, name: rename(column.name) })) },
          constraintsOf(table).map((constraint) => inConstraint(constraint, rename)),
        )
      : table;
    if (!table.foreignKeys.some((key) => sameTable(key.principal, owner))) return renamed;
    const foreignKeys = renamed.foreignKeys.map((key) =>
      sameTable(key.principal, owner) ? { ...key, principalColumns: key.principalColumns.map(rename) } : key,
    );
    return { ...renamed, foreignKeys };
  });
  return { ...schema, tables };
}
