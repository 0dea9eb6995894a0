import type { Stored, ValueType } from '../values/value-type';
import type { RowExpression } from './row-expression';

/**
 * What the database holds. Plain, frozen data that refers to its parts by name and is the same for every
 * database, so that a migration can store it and introspection can produce it.
 */
export interface TableModel {
  readonly tables: readonly Table[];
  readonly sequences: readonly Sequence[];
}

/** A table's name, and its schema if it has one. */
export interface TableName {
  readonly name: string;
  readonly schema?: string;
}

/** A table or a view of the table model. */
export interface Table extends TableName {
  /** A view is read, and never created or written. */
  readonly kind: 'table' | 'view';
  readonly columns: readonly Column[];
  readonly primaryKey?: UniqueKey;
  /** Unique constraints, which foreign keys may reference. */
  readonly alternateKeys: readonly UniqueKey[];
  readonly foreignKeys: readonly ForeignKey[];
  readonly indexes: readonly Index[];
  readonly checks: readonly Check[];
}

/** A column of the table model. */
export interface Column {
  readonly name: string;
  readonly type: ValueType;
  readonly nullable: boolean;
  /** The table numbers its rows here. At most one a table, and it leads the primary key or an alternate key. */
  readonly identity?: boolean;
  /** The name of the sequence that numbers this column together with columns of other tables. */
  readonly sequence?: string;
  readonly default?: Stored;
  readonly defaultSql?: string;
  readonly computedSql?: string;
}

/** A primary key or an alternate key. */
export interface UniqueKey {
  readonly name: string;
  readonly columns: readonly string[];
}

/** What deleting a principal does to its dependents. */
export type DeleteAction = 'cascade' | 'restrict' | 'setNull';

/** A foreign-key constraint. */
export interface ForeignKey {
  readonly name: string;
  readonly columns: readonly string[];
  readonly principal: TableName;
  /** The principal's primary key or one of its alternate keys, in that key's order. */
  readonly principalColumns: readonly string[];
  /** What the constraint itself does: `restrict` wherever some database could not do the relationship's action. */
  readonly onDelete: DeleteAction;
}

/** An index of the table model. */
export interface Index {
  readonly name: string;
  readonly columns: readonly string[];
  readonly unique: boolean;
  readonly where?: RowExpression;
}

/** A check constraint. */
export interface Check {
  readonly name: string;
  readonly predicate: RowExpression;
}

/** A counter that several tables draw their keys from. */
export type Sequence = TableName;

/** Whether both the schema and the name are the same. */
export function sameTable(left: TableName, right: TableName): boolean {
  return left.name === right.name && left.schema === right.schema;
}

/** For messages. Dialects quote names for SQL themselves. */
export function describeTable(table: TableName): string {
  return table.schema === undefined ? table.name : `${table.schema}.${table.name}`;
}
