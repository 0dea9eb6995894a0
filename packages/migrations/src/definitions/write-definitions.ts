import {
  storedToJson,
  type Check,
  type Column,
  type ForeignKey,
  type Index,
  type RowExpression,
  type Table,
  type TableName,
  type UniqueKey,
  type ValueType,
} from '@keyweave/core/driver';
import { compact, unlessEmpty } from '../schema/plain-data';
import type {
  CheckDefinition,
  ColumnDefinition,
  ExpressionDefinition,
  ForeignKeyDefinition,
  IndexDefinition,
  KeyDefinition,
  TableDefinition,
  TableReference,
  TypeDefinition,
} from './definitions';
import { plainKind } from './read-definitions';

export function writeTableName({ name, schema }: TableName): TableReference {
  return schema === undefined ? name : { schema, name };
}

export function writeType({
  kind,
  length,
  precision,
  scale,
  values,
  array,
  dbType,
}: ValueType): TypeDefinition {
  return compact({ type: kind, length, precision, scale, enum: values, array: array || undefined, dbType });
}

export function writeColumn(column: Column): ColumnDefinition {
  return compact({
    name: column.name,
    ...writeType(column.type),
    nullable: column.nullable || undefined,
    identity: column.identity || undefined,
    sequence: column.sequence,
    default: storedToJson(column.type, column.default ?? null) ?? undefined,
    defaultSql: column.defaultSql,
    computedSql: column.computedSql,
  });
}

function writeExpression(node: RowExpression, bareValues: boolean = true): ExpressionDefinition {
  switch (node.kind) {
    case 'column':
      return { column: node.name };
    case 'operation':
      return [node.operator, ...node.operands.map((operand) => writeExpression(operand))];
    case 'sql': {
      const parts = node.parts.map((part) =>
        typeof part === 'string' ? part : writeExpression(part, false),
      );
      return { sql: parts.length === 1 && typeof parts[0] === 'string' ? parts[0] : parts };
    }
    case 'literal': {
      // Left in, a column's length or enum would change every check on it whenever it changed.
      const type = { ...node.type, length: undefined, values: undefined };
      const value = storedToJson(type, node.value);
      const bare = bareValues && type.dbType === undefined && plainKind(value) === type.kind;
      return bare ? (value as ExpressionDefinition) : { value, ...writeType(type) };
    }
  }
}

export function writeKey({ name, columns }: UniqueKey): KeyDefinition {
  return { name, columns };
}

export function writeForeignKey(key: ForeignKey): ForeignKeyDefinition {
  return {
    ...writeKey(key),
    references: writeTableName(key.principal),
    referencedColumns: key.principalColumns,
    onDelete: key.onDelete,
  };
}

export function writeIndex(index: Index): IndexDefinition {
  const { unique, where } = index;
  return compact({ ...writeKey(index), unique: unique || undefined, where: where && writeExpression(where) });
}

export function writeCheck({ name, predicate }: Check): CheckDefinition {
  return { name, condition: writeExpression(predicate) };
}

export function writeTable(table: Table): TableDefinition {
  return compact({
    columns: table.columns.map(writeColumn),
    primaryKey: table.primaryKey && writeKey(table.primaryKey),
    alternateKeys: unlessEmpty(table.alternateKeys.map(writeKey)),
    foreignKeys: unlessEmpty(table.foreignKeys.map(writeForeignKey)),
    indexes: unlessEmpty(table.indexes.map(writeIndex)),
    checks: unlessEmpty(table.checks.map(writeCheck)),
  });
}
