import type {
  Check,
  Column,
  ForeignKey,
  Index,
  RowExpression,
  RowOperator,
  ScalarKind,
  Table,
  TableName,
  UniqueKey,
  ValueType,
} from '@keyweave/core/driver';
import { invalidMigration } from '../errors';
import { compact } from '../schema/plain-data';
import {
  readChoice,
  readFlag,
  readList,
  readNames,
  readOptions,
  readRecord,
  readSize,
  readText,
  readValue,
} from './arguments';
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

const KINDS = Object.keys({
  ...{ string: 1, smallint: 1, int: 1, long: 1, bigint: 1, double: 1, decimal: 1, boolean: 1 },
  ...{ datetime: 1, date: 1, time: 1, uuid: 1, json: 1, bytes: 1 },
} satisfies Record<ScalarKind, 1>);

const OPERATORS = Object.keys({
  ...{ eq: 1, ne: 1, gt: 1, gte: 1, lt: 1, lte: 1, in: 1, isNull: 1, isNotNull: 1, and: 1, or: 1, not: 1 },
  ...{ startsWith: 1, endsWith: 1, contains: 1, like: 1, lower: 1, upper: 1, length: 1, coalesce: 1 },
  ...{ add: 1, subtract: 1, multiply: 1, divide: 1, modulo: 1 },
} satisfies Record<RowOperator, 1>);

export const TYPE_OPTIONS = ['type', 'length', 'precision', 'scale', 'enum', 'array', 'dbType'];
const COLUMN_OPTIONS = ['nullable', 'identity', 'sequence', 'default', 'defaultSql', 'computedSql'];
const TABLE_OPTIONS = ['columns', 'primaryKey', 'alternateKeys', 'foreignKeys', 'indexes', 'checks'];

function optionalText(value: string | undefined, subject: string): string | undefined {
  return value === undefined ? undefined : readText(value, subject);
}

export function readTableName(reference: TableReference): TableName {
  if (typeof reference !== 'object') return { name: readText(reference, "A table's name") };
  const { name, schema } = readOptions(reference, 'A table', ['schema', 'name']);
  return { name: readText(name, "A table's name"), schema: readText(schema, `The schema of ${name}`) };
}

export function readType(definition: TypeDefinition, of: string): ValueType {
  const kind = readChoice(definition.type, `The type of ${of}`, KINDS);
  return compact({
    kind,
    length: readSize(definition.length, `The length of ${of}`),
    precision: readSize(definition.precision, `The precision of ${of}`),
    scale: readSize(definition.scale, `The scale of ${of}`),
    values: definition.enum && [...readList(definition.enum, `The enum of ${of}`)],
    array: readFlag(definition.array, `The option array of ${of}`) || undefined,
    dbType: optionalText(definition.dbType, `The dbType of ${of}`),
  });
}

export function readColumn(definition: ColumnDefinition): Column {
  const name = readText(readRecord(definition, 'A column').name, "A column's name");
  const of = `the column ${name}`;
  readOptions(definition, `The column ${name}`, ['name', ...TYPE_OPTIONS, ...COLUMN_OPTIONS]);
  const type = readType(definition, of);
  const ownSize = definition.computedSql !== undefined || type.dbType !== undefined;
  if (type.kind === 'decimal' && !ownSize && (type.precision === undefined || type.scale === undefined)) {
    throw invalidMigration(`The column ${name} is a decimal, so it needs a precision and a scale.`);
  }
  return compact({
    name,
    type,
    nullable: readFlag(definition.nullable, `The option nullable of ${of}`),
    identity: readFlag(definition.identity, `The option identity of ${of}`) || undefined,
    sequence: optionalText(definition.sequence, `The sequence of ${of}`),
    default: readValue(definition.default ?? null, type, `The default of ${of}`) ?? undefined,
    defaultSql: optionalText(definition.defaultSql, `The defaultSql of ${of}`),
    computedSql: optionalText(definition.computedSql, `The computedSql of ${of}`),
  });
}

/** The type that a bare string, number or boolean has in an expression. */
export function plainKind(value: unknown): ScalarKind | undefined {
  if (typeof value === 'number')
    return Number.isInteger(value) && Math.abs(value) < 2 ** 31 ? 'int' : 'double';
  if (typeof value === 'boolean') return 'boolean';
  return typeof value === 'string' ? 'string' : undefined;
}

function readExpression(definition: ExpressionDefinition, of: string): RowExpression {
  if (typeof definition !== 'object') {
    return readExpression({ value: definition, type: plainKind(definition) ?? 'string' }, of);
  }
  if (Array.isArray(definition)) {
    const [operator, ...operands] = definition as [RowOperator, ...ExpressionDefinition[]];
    return {
      kind: 'operation',
      operator: readChoice(operator, `An operator in ${of}`, OPERATORS),
      operands: operands.map((operand) => readExpression(operand, of)),
    };
  }
  const node = readRecord(definition, `Each part of ${of}`);
  if ('column' in node) return { kind: 'column', name: readText(node.column, `A column in ${of}`) };
  if ('sql' in node) {
    const parts = typeof node.sql === 'string' ? [node.sql] : readList(node.sql, `The SQL in ${of}`);
    return {
      kind: 'sql',
      parts: parts.map((part) => (typeof part === 'string' ? part : readExpression(part, of))),
    };
  }
  if (!('value' in node)) throw invalidMigration(`Each object in ${of} needs a column, a value or sql.`);
  const type = readType(node, `a value in ${of}`);
  return { kind: 'literal', value: readValue(node.value, type, `A value in ${of}`), type };
}

export function readKey(definition: KeyDefinition, further: readonly string[] = []): UniqueKey {
  const name = readText(readRecord(definition, 'A key or an index').name, 'The name of a key or an index');
  readOptions(definition, name, ['name', 'columns', ...further]);
  return { name, columns: readNames(definition.columns, `The columns of ${name}`) };
}

export function readForeignKey(definition: ForeignKeyDefinition): ForeignKey {
  const key = readKey(definition, ['references', 'referencedColumns', 'onDelete']);
  const { references, referencedColumns, onDelete = 'restrict' } = definition;
  return {
    ...key,
    principal: readTableName(references),
    principalColumns: readNames(referencedColumns, `The referencedColumns of ${key.name}`),
    onDelete: readChoice(onDelete, `The onDelete of ${key.name}`, ['cascade', 'restrict', 'setNull']),
  };
}

export function readIndex(definition: IndexDefinition): Index {
  const key = readKey(definition, ['unique', 'where']);
  const { unique, where } = definition;
  return compact({
    ...key,
    unique: readFlag(unique, `The option unique of ${key.name}`),
    where: where === undefined ? undefined : readExpression(where, `the filter of ${key.name}`),
  });
}

export function readCheck(definition: CheckDefinition): Check {
  const { name, condition } = readOptions(definition, 'A check', ['name', 'condition']);
  return {
    name: readText(name, "A check's name"),
    predicate: readExpression(condition, `the check ${name}`),
  };
}

export function readTable(reference: TableReference, definition: TableDefinition): Table {
  const name = readTableName(reference);
  const of = `of ${name.name}`;
  readOptions(definition, `The table ${name.name}`, TABLE_OPTIONS);
  return compact({
    ...name,
    kind: 'table',
    columns: readList(definition.columns, `The columns ${of}`).map(readColumn),
    primaryKey: definition.primaryKey && readKey(definition.primaryKey),
    alternateKeys: readList(definition.alternateKeys, `The alternateKeys ${of}`).map((key) => readKey(key)),
    foreignKeys: readList(definition.foreignKeys, `The foreignKeys ${of}`).map(readForeignKey),
    indexes: readList(definition.indexes, `The indexes ${of}`).map(readIndex),
    checks: readList(definition.checks, `The checks ${of}`).map(readCheck),
  });
}
