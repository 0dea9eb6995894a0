import type { Predicate, StandIn } from '../expressions/stand-ins';
import type { Converter } from '../values/create-codec';
import type { ScalarKind } from '../values/value-type';

/**
 * `T` itself. It keeps the compiler from naming the class in emitted metadata, which would break files
 * that import each other.
 */
export type Related<T> = T;

export type Class<T = object> = abstract new (...parameters: never[]) => T;

/** The names of the members of `T` that are not methods. */
export type MemberName<T> = {
  [K in keyof T & string]-?: NonNullable<T[K]> extends (...parameters: never[]) => unknown ? never : K;
}[keyof T & string];

/** A member, or a path into an owned value such as `address.town`. */
export type MemberPath<T> = MemberName<T> | `${MemberName<T>}.${string}`;

export type RowPredicate<T> = (row: StandIn<T>) => Predicate;

/** `number` means `int`. */
export type ColumnType = ScalarKind | 'number';

export interface ColumnOptions {
  readonly name?: string;
  readonly type?: ColumnType;
  /** Ranks the parts of a composite key or foreign key. Only the relative order counts. */
  readonly order?: number;
  readonly nullable?: boolean;
  readonly length?: number;
  readonly minLength?: number;
  readonly precision?: number;
  readonly scale?: number;
  /** A TypeScript enum, or a list of the values allowed. */
  readonly enum?: Readonly<Record<string, string | number>> | readonly (string | number)[];
  /** A list of `type`. */
  readonly array?: boolean;
  /** Written in place of `undefined`. */
  readonly default?: unknown;
  readonly defaultSql?: string;
  readonly computedSql?: string;
  /** The database's own name for the type, used as it is. */
  readonly dbType?: string;
  /** With a converter, `type` is that of the column. */
  readonly converter?: Converter;
}

export interface KeyOptions extends ColumnOptions {
  /** The name of the primary-key constraint. */
  readonly constraint?: string;
}

export interface RelationshipOptions {
  readonly nullable?: boolean;
  readonly onDelete?: 'cascade' | 'restrict' | 'setNull';
  /** The properties of the principal that are referenced, when they are not its primary key. */
  readonly principalKey?: string | readonly string[];
  /** `false` for no index on the foreign key, or the index's name. */
  readonly index?: boolean | string;
  /** `false` for no constraint, or the constraint's name. */
  readonly constraint?: boolean | string;
}

export interface JoinTableOptions {
  readonly name: string;
  readonly schema?: string;
  /** The columns that hold the key of the class that declares the collection. */
  readonly columns?: string | readonly string[];
  /** The columns that hold the key of the collection's members. */
  readonly inverseColumns?: string | readonly string[];
}

/** A property's name, for ascending order, or `{ name: 'desc' }`. */
export type CollectionOrder = string | Readonly<Record<string, 'asc' | 'desc'>>;

export interface CollectionOptions extends RelationshipOptions {
  readonly joinTable?: string | JoinTableOptions;
  /** The join entity of a many-to-many relationship. */
  readonly through?: () => Class;
  /** Where the join entity has several: its reference to this class, then its reference to the members. */
  readonly via?: readonly [string, string];
  /** Properties of the join entity, or else of the members. */
  readonly orderBy?: CollectionOrder | readonly CollectionOrder[];
}

export interface OwnedOptions {
  /** Put before each column's name, exactly as given. */
  readonly prefix?: string;
  readonly table?: string;
  /** Of `table`: the columns that hold the owner's key. */
  readonly keyColumns?: readonly string[];
  readonly json?: boolean;
  readonly nullable?: boolean;
  /** A list of values, for a property whose initial value does not show it. */
  readonly array?: boolean;
  /** A whole column name, or column options, for this owner alone. By member: `street`, `position.latitude`. */
  readonly columns?: Readonly<Record<string, string | ColumnOptions>>;
}

export type Generation = 'identity' | 'computed' | 'none';

export interface PropertyIndexOptions {
  readonly unique?: boolean;
  readonly name?: string;
}

export interface IndexOptions<T> extends PropertyIndexOptions {
  /** Indexes only the rows that match. */
  readonly where?: RowPredicate<T>;
}

export interface TableOptions {
  readonly schema?: string;
  /** The names of the key's columns in this table, in the key's order. */
  readonly keyColumns?: readonly string[];
  /** The name of this table's primary-key constraint. */
  readonly keyConstraint?: string;
}

export interface SplitTableOptions extends TableOptions {
  /** The row exists only while one of its properties is not null. */
  readonly optional?: boolean;
}

export interface ViewOptions {
  readonly schema?: string;
  /** The view has no key, even though a property is named like one. */
  readonly keyless?: boolean;
}

export type InheritanceStrategy = 'tph' | 'tpt' | 'tpc' | 'none';

export interface InheritanceOptions {
  /** With `tph`: the name of one JSON column that holds the properties of all the classes below. */
  readonly json?: string;
}

export interface DiscriminatorOptions {
  readonly column?: string;
  /** A mapped property that holds the discriminator, in place of a hidden column. */
  readonly property?: string;
  readonly type?: 'string' | 'int' | 'smallint' | 'number' | 'boolean';
  readonly length?: number;
}

export type DiscriminatorValueType = string | number | bigint | boolean;
