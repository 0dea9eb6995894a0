import type { Stored, ValueType } from '../../values/value-type';
import type { Ordering, Query } from './statement';

/**
 * A value or a condition, with the null logic of SQL. Nodes are immutable and may be shared. Make them with
 * the factories, which work out each one's type.
 */
export type Expression =
  | ColumnReference
  | Literal
  | Parameter
  | Comparison
  | Logical
  | Not
  | Test
  | Match
  | InList
  | InQuery
  | Exists
  | Subquery
  | Arithmetic
  | Conversion
  | Call
  | Case
  | Aggregate
  | RowNumber
  | JsonMember
  | JsonSet
  | ListContains
  | ListLength
  | Element
  | Incoming
  | Raw;

interface Node<Kind extends string> {
  readonly kind: Kind;
  readonly type: ValueType;
  /** False only when it cannot be null, which spares the SQL its care for nulls. */
  readonly nullable: boolean;
}

/** A place in the array that a template is bound with. */
export interface Slot {
  readonly slot: number;
}

/** Rows of any number, each with one value for every operand. None of the values is null. */
export type ValueRows = readonly (readonly Stored[])[];

export type JsonPath = readonly (string | number)[];

export interface ColumnReference extends Node<'column'> {
  /** The alias of its source. */
  readonly source: string;
  readonly name: string;
}

/** A constant of the model, written into the SQL. A caller's value is always a parameter. */
export interface Literal extends Node<'literal'> {
  readonly value: Stored;
}

export interface Parameter extends Node<'parameter'> {
  readonly value: Stored | Slot;
}

/** `same` and `differs` take null for a value like any other, and are never null themselves. */
export type ComparisonOperator = 'eq' | 'ne' | 'gt' | 'gte' | 'lt' | 'lte' | 'same' | 'differs';

export interface Comparison extends Node<'comparison'> {
  readonly operator: ComparisonOperator;
  readonly left: Expression;
  readonly right: Expression;
  /** An equality that joins so often, to so few rows, that it must go through the index on `left`. */
  readonly lookup?: boolean;
}

export interface Logical extends Node<'logical'> {
  readonly operator: 'and' | 'or';
  readonly operands: readonly Expression[];
}

export interface Not extends Node<'not'> {
  readonly operand: Expression;
}

export interface Test extends Node<'test'> {
  readonly test: 'null' | 'notNull' | 'true' | 'notTrue';
  readonly operand: Expression;
}

/** Only `like` has wildcards: `%` and `_`, which a backslash turns back into text. */
export type MatchMode = 'startsWith' | 'endsWith' | 'contains' | 'like';

export interface Match extends Node<'match'> {
  readonly mode: MatchMode;
  readonly text: Expression;
  readonly pattern: Expression;
}

export interface InList extends Node<'inList'> {
  readonly operands: readonly Expression[];
  /** Of the rows' values, by position. */
  readonly types: readonly ValueType[];
  readonly rows: ValueRows | Slot;
}

export interface InQuery extends Node<'inQuery'> {
  readonly operands: readonly Expression[];
  readonly query: Query;
}

export interface Exists extends Node<'exists'> {
  readonly query: Query;
}

export interface Subquery extends Node<'subquery'> {
  readonly query: Query;
}

export type ArithmeticOperator = 'add' | 'subtract' | 'multiply' | 'divide' | 'modulo';

export interface Arithmetic extends Node<'arithmetic'> {
  readonly operator: ArithmeticOperator;
  readonly left: Expression;
  readonly right: Expression;
}

/** A number as a double, or as a decimal of another scale. */
export interface Conversion extends Node<'conversion'> {
  readonly operand: Expression;
}

export interface Call extends Node<'call'> {
  readonly name: 'lower' | 'upper' | 'length' | 'concat' | 'coalesce';
  readonly operands: readonly Expression[];
}

export interface Case extends Node<'case'> {
  readonly branches: readonly { readonly when: Expression; readonly then: Expression }[];
  readonly otherwise?: Expression;
}

export type AggregateName = 'count' | 'sum' | 'min' | 'max' | 'avg';

export interface Aggregate extends Node<'aggregate'> {
  readonly name: AggregateName;
  /** Absent when counting rows. */
  readonly operand?: Expression;
  /** Only of a count. */
  readonly distinct: boolean;
}

export interface RowNumber extends Node<'rowNumber'> {
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly Ordering[];
}

export interface JsonMember extends Node<'jsonMember'> {
  readonly target: Expression;
  readonly path: JsonPath;
  /** The JSON has no known shape, so a value of another JSON type counts as null. */
  readonly checked: boolean;
}

export interface JsonSet extends Node<'jsonSet'> {
  readonly target: Expression;
  readonly entries: readonly { readonly key: string; readonly value: Expression }[];
}

export interface ListContains extends Node<'listContains'> {
  readonly list: Expression;
  readonly element: Expression;
}

export interface ListLength extends Node<'listLength'> {
  readonly list: Expression;
}

/** A column of an `elements` source. */
export interface Element extends Node<'element'> {
  readonly source: string;
  readonly listType: ValueType;
  readonly part: 'value' | 'position';
}

/** In an upsert, the value that the row would have been inserted with. */
export interface Incoming extends Node<'incoming'> {
  readonly name: string;
}

/** Trusted text, a name to be quoted part by part, or an operand. */
export type RawPart = string | { readonly identifier: readonly string[] } | Expression;

export interface Raw extends Node<'raw'> {
  readonly parts: readonly RawPart[];
}
