import type { Column, Table, TableName } from '../../model/table-model';
import type { Stored, ValueType } from '../../values/value-type';
import type { Expression, RawPart } from './expression';

/** Aliases are unique within a statement. */
export type Source = TableSource | DerivedSource | CommonSource | ElementsSource | RawSource | JoinGroup;

export interface TableSource {
  readonly kind: 'table';
  readonly table: TableName;
  readonly alias: string;
}

/** Its query may not refer to an outer source: MariaDB has no LATERAL. */
export interface DerivedSource {
  readonly kind: 'derived';
  readonly query: Query;
  readonly alias: string;
}

/** Reads a `CommonTable`. */
export interface CommonSource {
  readonly kind: 'common';
  readonly name: string;
  readonly alias: string;
}

/** A row for each element of a list or a JSON array, which may belong to an earlier or an outer source. */
export interface ElementsSource {
  readonly kind: 'elements';
  readonly list: Expression;
  readonly elementType: ValueType;
  readonly alias: string;
}

/** A whole query in the user's own SQL. */
export interface RawSource {
  readonly kind: 'raw';
  readonly parts: readonly RawPart[];
  readonly alias: string;
}

/** Sources that are joined to each other first, as the right side of another join. */
export interface JoinGroup {
  readonly kind: 'group';
  readonly from: Source;
  readonly joins: readonly Join[];
}

export interface Join {
  readonly kind: 'inner' | 'left';
  readonly source: Source;
  /** Every row matches when absent. */
  readonly on?: Expression;
}

export interface Output {
  readonly expression: Expression;
  /** Needed only where an outer query reads it. Results are read by position. */
  readonly alias?: string;
}

/** Null is the smallest value. */
export interface Ordering {
  readonly expression: Expression;
  readonly descending: boolean;
}

export interface Lock {
  readonly mode: 'share' | 'update';
  /**
   * The aliases of the sources to lock; by default all that are not left-joined, which cannot be locked.
   * The lock on a derived table passes to its selects.
   */
  readonly of?: readonly string[];
  readonly skipLocked?: boolean;
}

export interface CommonTable {
  readonly name: string;
  /** Its outputs name the columns. */
  readonly query: Select;
  /** Makes it recursive, to any depth: a select that reads the common table itself, once. */
  readonly step?: Select;
  /** Drops rows that were already found, which also ends a cycle in the data. */
  readonly distinct?: boolean;
}

export interface Select {
  readonly kind: 'select';
  readonly with?: readonly CommonTable[];
  readonly distinct?: boolean;
  /** May be empty, as under EXISTS. */
  readonly columns: readonly Output[];
  readonly from?: Source;
  readonly joins?: readonly Join[];
  readonly where?: Expression;
  /** Columns only: compute any other key in a derived table, as not every database would recognize it. */
  readonly groupBy?: readonly Expression[];
  readonly having?: Expression;
  readonly orderBy?: readonly Ordering[];
  /** A number is written into the SQL; an expression is a parameter. */
  readonly limit?: number | Expression;
  readonly offset?: number | Expression;
  readonly lock?: Lock;
}

/** UNION ALL. The first select names the columns. To order or limit it, select from it. */
export interface Union {
  readonly kind: 'union';
  readonly selects: readonly Select[];
}

export type Query = Select | Union;

/** Every value is computed from the rows as they were before the statement. */
export interface Assignment {
  readonly column: Column;
  readonly value: Expression;
}

/** Other tables, and other rows of this one, are reached through subqueries. */
export interface Update {
  readonly kind: 'update';
  readonly table: Table;
  readonly alias: string;
  readonly set: readonly Assignment[];
  readonly where?: Expression;
}

export interface Delete {
  readonly kind: 'delete';
  readonly table: Table;
  readonly alias: string;
  readonly where?: Expression;
}

/** A whole statement in the user's own SQL. Its values come back in their natural form. */
export interface RawStatement {
  readonly kind: 'rawStatement';
  readonly parts: readonly RawPart[];
}

export type StatementNode = Query | Update | Delete | RawStatement;

/** Inserts each row or, where one with the same `conflict` values exists, updates that. It holds no slots. */
export interface Upsert {
  readonly table: Table;
  /** Of the existing row, in `set` and `guard`. */
  readonly alias: string;
  readonly columns: readonly Column[];
  /** Any number. Two with the same `conflict` values are refused. */
  readonly rows: readonly (readonly Stored[])[];
  /** The columns of a unique key, all of them among `columns`. */
  readonly conflict: readonly Column[];
  /** May be empty, which leaves existing rows as they are. */
  readonly set: readonly Assignment[];
  /** An existing row that fails it is a unique violation, as is a conflict on any other unique key. */
  readonly guard?: Expression;
}
