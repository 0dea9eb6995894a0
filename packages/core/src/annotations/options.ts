import type { Predicate, StandIn } from '../expressions/stand-ins';
import type { Converter } from '../values/create-codec';
import type { ScalarKind } from '../values/value-type';

/**
 * `T` itself. It keeps the compiler from naming the class in emitted metadata, which would break files
 * that import each other.
 */
export type Related<T> = T;

/** Any class, abstract or not, whatever its constructor takes. */
export type Class<T = object> = abstract new (...parameters: never[]) => T;

/** The names of the members of `T` that are not methods. */
export type MemberName<T> = {
  [K in keyof T & string]-?: NonNullable<T[K]> extends (...parameters: never[]) => unknown ? never : K;
}[keyof T & string];

/** A member, or a path into an owned value such as `address.town`. */
export type MemberPath<T> = MemberName<T> | `${MemberName<T>}.${string}`;

/** A query lambda over the columns of one row. */
export type RowPredicate<T> = (row: StandIn<T>) => Predicate;

/** `number` means `int`. */
export type ColumnType = ScalarKind | 'number';

/** The options of `@Column()`. */
export interface ColumnOptions {
  /** The name of the column, used as it is. */
  readonly name?: string;
  /** By default, from the principal key, the declaration, the emitted metadata or the initial value. */
  readonly type?: ColumnType;
  /** Ranks the parts of a composite key or foreign key. Only the relative order counts. */
  readonly order?: number;
  /** Columns are required by default. */
  readonly nullable?: boolean;
  /** The most characters of a string, or bytes. Unbounded by default. */
  readonly length?: number;
  /** The fewest characters of a string, or bytes. A save checks it. */
  readonly minLength?: number;
  /** All the digits of a decimal. 18 by default. */
  readonly precision?: number;
  /** The digits after the point. 2 by default. */
  readonly scale?: number;
  /** A TypeScript enum, or a list of the values allowed. */
  readonly enum?: Readonly<Record<string, string | number>> | readonly (string | number)[];
  /** A list of `type`. */
  readonly array?: boolean;
  /** Written in place of `undefined`. */
  readonly default?: unknown;
  /** SQL that the database evaluates in place of `undefined`. The result is read back. */
  readonly defaultSql?: string;
  /** SQL that gives the value, which is never written and is read back after each write. */
  readonly computedSql?: string;
  /** The database's own name for the type, used as it is. */
  readonly dbType?: string;
  /** With a converter, `type` is that of the column. */
  readonly converter?: Converter;
}

/** The options of `@Key()`. */
export interface KeyOptions extends ColumnOptions {
  /** The name of the primary-key constraint. */
  readonly constraint?: string;
}

/** The options of `@Reference()`. Either end of a relationship may give them. */
export interface RelationshipOptions {
  /** Makes the relationship optional. On the principal's end of a shared row, lets the dependent be absent. */
  readonly nullable?: boolean;
  /** By default `setNull` if optional, `cascade` if the foreign key is in the key, and else `restrict`. */
  readonly onDelete?: 'cascade' | 'restrict' | 'setNull';
  /** The properties of the principal that are referenced, when they are not its primary key. */
  readonly principalKey?: string | readonly string[];
  /** `false` for no index on the foreign key, or the index's name. */
  readonly index?: boolean | string;
  /** `false` for no constraint, or the constraint's name. */
  readonly constraint?: boolean | string;
}

/** The join table of a many-to-many relationship that has no join entity. */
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

/** The options of `@Collection()`. */
export interface CollectionOptions extends RelationshipOptions {
  /** Names the join table, and makes even a collection with no inverse many-to-many. */
  readonly joinTable?: string | JoinTableOptions;
  /** The join entity of a many-to-many relationship. */
  readonly through?: () => Class;
  /** Where the join entity has several: its reference to this class, then its reference to the members. */
  readonly via?: readonly [string, string];
  /** Properties of the join entity, or else of the members. */
  readonly orderBy?: CollectionOrder | readonly CollectionOrder[];
}

/** The options of `@Owned()`. */
export interface OwnedOptions {
  /** Put before each column's name, exactly as given. */
  readonly prefix?: string;
  /** Keeps the value, or the list, in a table of its own. */
  readonly table?: string;
  /** Of `table`: the columns that hold the owner's key. */
  readonly keyColumns?: readonly string[];
  /** Keeps the value in one JSON column, as a list is by default. */
  readonly json?: boolean;
  /** The value may be null. In columns, it then needs a required member. */
  readonly nullable?: boolean;
  /** A list of values, for a property whose initial value does not show it. */
  readonly array?: boolean;
  /** A whole column name, or column options, for this owner alone. By member: `street`, `position.latitude`. */
  readonly columns?: Readonly<Record<string, string | ColumnOptions>>;
}

/** `identity`: made when unset. `computed`: never written, and read back. `none`: you supply it. */
export type Generation = 'identity' | 'computed' | 'none';

/** The options of `@Index()` on a property. */
export interface PropertyIndexOptions {
  readonly unique?: boolean;
  readonly name?: string;
}

/** The options of `@Index()` on a class. */
export interface IndexOptions<T> extends PropertyIndexOptions {
  /** Indexes only the rows that match. */
  readonly where?: RowPredicate<T>;
}

/** The options of `@Table()`. */
export interface TableOptions {
  readonly schema?: string;
  /** The names of the key's columns in this table, in the key's order. */
  readonly keyColumns?: readonly string[];
  /** The name of this table's primary-key constraint. */
  readonly keyConstraint?: string;
}

/** The options of `@SplitTable()`. */
export interface SplitTableOptions extends TableOptions {
  /** The row exists only while one of its properties is not null. */
  readonly optional?: boolean;
}

/** The options of `@View()`. */
export interface ViewOptions {
  readonly schema?: string;
  /** The view has no key, even though a property is named like one. */
  readonly keyless?: boolean;
}

/** A table for the whole hierarchy, for each class, or for each concrete class; or no hierarchy at all. */
export type InheritanceStrategy = 'tph' | 'tpt' | 'tpc' | 'none';

/** The options of `@Inheritance()`. */
export interface InheritanceOptions {
  /** With `tph`: the name of one JSON column that holds the properties of all the classes below. */
  readonly json?: string;
}

/** The options of `@Discriminator()`. */
export interface DiscriminatorOptions {
  /** `discriminator` by default. */
  readonly column?: string;
  /** A mapped property that holds the discriminator, in place of a hidden column. */
  readonly property?: string;
  /** By default that of the discriminator values, or else `string`. */
  readonly type?: 'string' | 'int' | 'smallint' | 'number' | 'boolean';
  readonly length?: number;
}

export type DiscriminatorValueType = string | number | bigint | boolean;
