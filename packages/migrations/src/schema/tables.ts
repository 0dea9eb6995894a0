import {
  columnsIn,
  constraintsOf,
  describeTable,
  sameTable,
  tableKey,
  type Column,
  type Constraint,
  type Counter,
  type ForeignKey,
  type RowExpression,
  type Table,
  type TableModel,
  type TableName,
} from '@keyweave/core/driver';
import { invalidMigration } from '../errors';
import { canonical, compact, sameData } from './plain-data';

export const EMPTY_SCHEMA: TableModel = { tables: [], sequences: [] };

export const CONSTRAINT_NOUNS: Record<Constraint['kind'], string> = {
  primaryKey: 'primary key',
  alternateKey: 'alternate key',
  foreignKey: 'foreign key',
  index: 'index',
  check: 'check',
};

export function columnId(table: TableName, column: string): string {
  return `${tableKey(table)}\0${column}`;
}

export function nameOf({ schema, name }: TableName): TableName {
  return compact({ name, schema });
}

export function describeColumn(table: TableName, column: string): string {
  return `${describeTable(table)}.${column}`;
}

const indexed = new WeakMap<readonly TableName[], Map<string, TableName>>();

/** The list must not change afterwards. */
export function findTable<T extends TableName>(tables: readonly T[], name: TableName): T | undefined {
  let byId = indexed.get(tables);
  if (!byId) indexed.set(tables, (byId = new Map(tables.map((table) => [tableKey(table), table]))));
  return byId.get(tableKey(name)) as T | undefined;
}

export function findColumn<C extends Column>(
  table: { readonly columns: readonly C[] } | undefined,
  name: string,
): C | undefined {
  return table?.columns.find((column) => column.name === name);
}

export function requireTable(schema: TableModel, name: TableName): Table {
  const table = findTable(schema.tables, name);
  if (table) return table;
  throw invalidMigration(`The migrations up to here make no table ${describeTable(name)}.`);
}

export function requireColumn(table: Table, name: string): Column {
  const column = findColumn(table, name);
  if (column) return column;
  throw invalidMigration(`The migrations up to here make no column ${describeColumn(table, name)}.`);
}

export function replaceTable(schema: TableModel, table: Table): TableModel {
  return { ...schema, tables: schema.tables.map((each) => (sameTable(each, table) ? table : each)) };
}

export function withConstraints(table: Table, constraints: readonly Constraint[]): Table {
  const ofKind = <T>(kind: Constraint['kind']): T[] =>
    constraints
      .filter((each) => each.kind === kind)
      .map((each) => compact({ ...each, kind: undefined }) as T);
  return compact<Table>({
    ...table,
    primaryKey: ofKind<Table['primaryKey']>('primaryKey')[0],
    alternateKeys: ofKind('alternateKey'),
    foreignKeys: ofKind('foreignKey'),
    indexes: ofKind('index'),
    checks: ofKind('check'),
  });
}

export function keepConstraints(table: Table, keep: (constraint: Constraint) => boolean): Table {
  return withConstraints(table, constraintsOf(table).filter(keep));
}

/** All of a constraint but its name. */
export function shapeOf(constraint: Constraint): string {
  return canonical({ ...constraint, name: undefined });
}

export function conditionOf(constraint: Constraint): RowExpression | undefined {
  if (constraint.kind === 'check') return constraint.predicate;
  return constraint.kind === 'index' ? constraint.where : undefined;
}

export function columnsOf(constraint: Constraint): string[] {
  const condition = conditionOf(constraint);
  return [
    ...(constraint.kind === 'check' ? [] : constraint.columns),
    ...(condition ? columnsIn(condition) : []),
  ];
}

/** Whether a condition may use a column, also inside raw SQL. */
export function reads(node: RowExpression | string | undefined, column: string): boolean {
  if (typeof node !== 'object') return node !== undefined && mentions(node, column);
  if (node.kind === 'column') return node.name === column;
  if (node.kind === 'literal') return false;
  return (node.kind === 'sql' ? node.parts : node.operands).some((part) => reads(part, column));
}

export function isReferenceable(constraint: Constraint, by: ForeignKey): boolean {
  const unique =
    constraint.kind === 'primaryKey' ||
    constraint.kind === 'alternateKey' ||
    (constraint.kind === 'index' && constraint.unique && !constraint.where);
  return unique && sameData(constraint.columns, by.principalColumns);
}

function mentions(sql: string, column: string): boolean {
  const start = column.split(/["`]/)[0].replace(/[^\p{L}\p{N}_]/gu, '.');
  return new RegExp(`(?<![\\p{L}\\p{N}_])${start}(?![\\p{L}\\p{N}_])`, 'isu').test(sql);
}

export function counterOf(schema: TableModel, table: Table, column: Column): Counter | undefined {
  if (column.identity) return { table, column };
  const named = schema.sequences.filter(({ name }) => name === column.sequence);
  const sequence = named.find((each) => each.schema === table.schema) ?? named.at(0);
  return sequence && { sequence };
}

export function counterId(counter: Counter): string {
  return 'sequence' in counter ? tableKey(counter.sequence) : columnId(counter.table, counter.column.name);
}
