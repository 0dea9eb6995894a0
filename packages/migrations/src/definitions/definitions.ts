// How migration files and the snapshot spell a schema. Users store these forms, so they only ever grow.
import type { DeleteAction, RowOperator, ScalarKind } from '@keyweave/core/driver';

export type TableReference = string | { readonly schema: string; readonly name: string };

export interface TypeDefinition {
  readonly type: ScalarKind;
  readonly length?: number;
  readonly precision?: number;
  readonly scale?: number;
  readonly enum?: readonly (string | number)[];
  readonly array?: boolean;
  readonly dbType?: string;
}

/** The whole of a column. What is left out is off: a column is required unless it is `nullable`. */
export interface ColumnDefinition extends TypeDefinition {
  readonly name: string;
  readonly nullable?: boolean;
  readonly identity?: boolean;
  readonly sequence?: string;
  readonly default?: unknown;
  readonly defaultSql?: string;
  readonly computedSql?: string;
}

/** An expression over one row, with the null logic of SQL: `['gt', { column: 'price' }, 0]`. */
export type ExpressionDefinition =
  | string
  | number
  | boolean
  | { readonly column: string }
  | ({ readonly value: unknown } & TypeDefinition)
  | { readonly sql: string | readonly (string | Exclude<ExpressionDefinition, string>)[] }
  | readonly [RowOperator, ...ExpressionDefinition[]];

export interface KeyDefinition {
  readonly name: string;
  readonly columns: readonly string[];
}

export interface ForeignKeyDefinition extends KeyDefinition {
  readonly references: TableReference;
  readonly referencedColumns: readonly string[];
  /** `restrict` by default. */
  readonly onDelete?: DeleteAction;
}

export interface IndexDefinition extends KeyDefinition {
  readonly unique?: boolean;
  readonly where?: ExpressionDefinition;
}

export interface CheckDefinition {
  readonly name: string;
  readonly condition: ExpressionDefinition;
}

export interface TableDefinition {
  readonly columns: readonly ColumnDefinition[];
  readonly primaryKey?: KeyDefinition;
  readonly alternateKeys?: readonly KeyDefinition[];
  readonly foreignKeys?: readonly ForeignKeyDefinition[];
  readonly indexes?: readonly IndexDefinition[];
  readonly checks?: readonly CheckDefinition[];
}

/** Values by the names of their columns. */
export type RowValues = Readonly<Record<string, unknown>>;

/** A column, or one key of the JSON object in a column. */
export type PlaceDefinition =
  string | ({ readonly column: string; readonly jsonKey: string } & TypeDefinition);

/** One table's part of an entity. */
export interface PartDefinition {
  readonly table: TableReference;
  /** The key columns, in the same order in every part. */
  readonly key: readonly string[];
  /** An `optional` row exists while one of its `columns` is not null. A `guest` lives in another's row. */
  readonly row?: 'optional' | 'guest';
  /** In `from`, what a row must hold to be one of these. In `to`, what it is given. */
  readonly values?: RowValues;
  /** Where each carried value is, under a label that pairs `from` with `to`. */
  readonly columns?: Readonly<Record<string, PlaceDefinition>>;
}

export interface SourceDefinition extends PartDefinition {
  /** A column that is null when a guest is absent. */
  readonly presence?: string;
  /** Columns to set to null once their values have moved. */
  readonly clear?: readonly string[];
  /** Deletes the rows once their values have moved. */
  readonly delete?: boolean;
}

/** Where the rows of one class are, and where they go. */
export interface MoveDefinition {
  /** The main table first. */
  readonly from: readonly SourceDefinition[];
  /** A key that also has a row in one of these belongs to a subclass. */
  readonly except?: readonly PartDefinition[];
  readonly to: readonly PartDefinition[];
  /** By label, for the places in `to` that have no source. It is written only over null. */
  readonly fill?: RowValues;
}

export type CounterDefinition =
  { readonly sequence: TableReference } | { readonly table: TableReference; readonly column: string };
