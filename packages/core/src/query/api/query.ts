import type {
  Aggregates,
  Average,
  CollectionExpression,
  Expression,
  NumberExpression,
  ObjectStandIn,
  OrderKeys,
  Predicate,
  Scalar,
  Selected,
  SqlFragment,
  StandIn,
  Sum,
  Summable,
} from '../../expressions/stand-ins';
import type { Assignments, BulkOptions, Page, PageRequest, UpsertOptions, Values } from './options';
import type { IncludePath, Loaded, NavigationName, TargetAt } from './paths';

/** Carries an include's own includes in its type. */
declare const PATHS: unique symbol;

type ClassOf<T> = abstract new (...parameters: never[]) => T;

/** One value, or an object with the parts of a composite key. A reference among them may be given as its key. */
export type EntityKey<T> = Scalar | NonNullable<T[keyof T]> | { readonly [K in keyof T]?: T[K] | Scalar };

/** Values that properties must all equal. None may be null or undefined. */
export type Equalities<T> = { readonly [K in keyof T]?: NonNullable<T[K]> };

export type Filter<T> = ((row: StandIn<T>) => Predicate) | Equalities<T>;

/** A statement as it would be sent. */
export interface SqlStatement {
  readonly sql: string;
  /** In the client library's own form. */
  readonly parameters: readonly unknown[];
}

/** What a query, an include and a grouped query can all do. `Row` is the stand-in that their lambdas get. */
interface Sequence<Row> {
  /** Replaces any earlier order. Null is the smallest value, and ties are broken by key. */
  orderBy(keys: (row: Row) => OrderKeys): this;
  /** Adds to the order. */
  thenBy(keys: (row: Row) => OrderKeys): this;
  skip(count: number): this;
  take(count: number): this;
}

/** The rows of an included navigation. `skip` and `take` count for each owner. */
export interface IncludeQuery<T, Paths extends string = never> extends Sequence<StandIn<T>> {
  where(filter: Filter<T>): this;
  ofType<Sub extends T>(subtype: ClassOf<Sub>): IncludeQuery<Sub, Paths>;
  include<Path extends string, Inner extends string = never>(
    path: IncludePath<T, Path>,
    shape?: IncludeShape<T, Path, Inner>,
  ): IncludeQuery<T, Paths | Path | `${Path}.${Inner}`>;
  include<Sub extends T, Path extends string>(
    subtype: ClassOf<Sub>,
    path: IncludePath<Sub, Path>,
    shape?: IncludeShape<Sub, Path, string>,
  ): this;
  readonly [PATHS]: Paths;
}

type IncludeShape<T, Path extends string, Inner extends string> = (rows: IncludeQuery<TargetAt<T, Path>>) => {
  readonly [PATHS]: Inner;
};

/** An immutable query of `T`, with the navigations along `Paths` included. Nothing is sent until a result is asked for. */
export interface Query<T, Paths extends string = never> extends Sequence<StandIn<T>>, Expression<T[]> {
  where(filter: Filter<T>): this;
  /** Loads the navigations along a path. The lambda filters, orders or limits the last of them. */
  include<Path extends string, Inner extends string = never>(
    path: IncludePath<T, Path>,
    shape?: IncludeShape<T, Path, Inner>,
  ): Query<T, Paths | Path | `${Path}.${Inner}`>;
  /** Loads a navigation that only a subclass has, for the entities of that class. */
  include<Sub extends T, Path extends string>(
    subtype: ClassOf<Sub>,
    path: IncludePath<Sub, Path>,
    shape?: IncludeShape<Sub, Path, string>,
  ): this;
  ofType<Sub extends T>(subtype: ClassOf<Sub>): Query<Sub, Paths>;
  /** Reads only what the selector names. */
  select<S>(selector: (row: StandIn<T>) => S): Query<Selected<S>>;
  distinct(): this;
  groupBy<K>(key: (row: StandIn<T>) => K): GroupedQuery<Selected<K>, T>;
  /** Filters on the aggregates that a grouped query selected. */
  having(predicate: (row: StandIn<T>) => Predicate): this;
  join<U, S>(
    other: Expression<U[]>,
    on: (left: StandIn<T>, right: StandIn<U>) => Predicate,
    selector: (left: StandIn<T>, right: StandIn<U>) => S,
  ): Query<Selected<S>>;
  /** Keeps the rows that have no match, for which the right side is null. */
  leftJoin<U, S>(
    other: Expression<U[]>,
    on: (left: StandIn<T>, right: StandIn<U>) => Predicate,
    selector: (
      left: StandIn<T>,
      right: [U] extends [Scalar | null] ? StandIn<U | null> : ObjectStandIn<U, null>,
    ) => S,
  ): Query<Selected<S>>;
  /** All the entities below these, to any depth. Either end of the relationship may be named. */
  descendants(navigation: NavigationName<T>): this;
  /** All the entities above these. */
  ancestors(navigation: NavigationName<T>): this;
  /** Gives fresh objects that the context does not know. */
  asNoTracking(): this;
  /** Has `stream()` track its entities, as every other result does. */
  asTracking(): this;
  /** Lifts the named filters of the model, or all of them, for this query and what it reaches. */
  ignoreFilters(...names: string[]): this;
  /** Locks the rows until the transaction ends, and refreshes the tracked entities among them. */
  forUpdate(options?: { readonly skipLocked?: boolean }): this;
  /** Takes the rows from raw SQL, which gives the columns of the entity's main table. */
  fromSql(statement: SqlFragment): this;
  /** The query as a collection inside another's lambda, as in `query.subquery().any()`. */
  subquery(): CollectionExpression<T>;

  toArray(): Promise<Loaded<T, Paths>[]>;
  first(filter?: Filter<T>): Promise<Loaded<T, Paths> | null>;
  /** Fails unless there is exactly one result. */
  single(filter?: Filter<T>): Promise<Loaded<T, Paths>>;
  find(key: EntityKey<T>): Promise<Loaded<T, Paths> | null>;
  count(filter?: Filter<T>): Promise<number>;
  any(filter?: Filter<T>): Promise<boolean>;
  /** Zero when there is nothing to add. */
  sum<V extends Summable>(selector: (row: StandIn<T>) => Expression<V>): Promise<Sum<V>>;
  avg<V extends Summable>(selector: (row: StandIn<T>) => Expression<V>): Promise<Average<V>>;
  min<V>(selector: (row: StandIn<T>) => Expression<V>): Promise<V | null>;
  max<V>(selector: (row: StandIn<T>) => Expression<V>): Promise<V | null>;
  /** A page by its number, or after a cursor. With neither it is the first. */
  page(request: PageRequest & { readonly total: false }): Promise<Omit<Page<Loaded<T, Paths>>, 'total'>>;
  page(request: PageRequest): Promise<Page<Loaded<T, Paths>>>;
  /** Reads through a cursor, without tracking. Leaving the loop frees the connection. */
  stream(): AsyncGenerator<Loaded<T, Paths>, void, undefined>;
  /** The first statement that `toArray()` would send. */
  toSql(): SqlStatement;

  /** Updates the rows at once, leaving tracked objects as they are, and resolves to how many matched. */
  executeUpdate<Given extends Assignments<T>>(
    values: Values<T> | ((row: StandIn<T>) => Given & Record<Exclude<keyof Given, keyof T>, never>),
    options?: BulkOptions,
  ): Promise<number>;
  /** Deletes the rows at once, under the model's delete rules, and resolves to how many matched. */
  executeDelete(options?: BulkOptions): Promise<number>;
  /** Inserts each row or, where one matches it on a unique key, updates that. All or nothing. */
  upsert(rows: Values<T> | readonly Values<T>[], options?: UpsertOptions<T>): Promise<void>;
}

/** What the lambdas of a grouped query get. */
export interface Group<Key, T> extends Aggregates<T> {
  readonly key: StandIn<Key>;
  /** How many different values there are, other than null. */
  countDistinct(selector: (row: StandIn<T>) => Expression<unknown>): NumberExpression<number>;
}

/** A query after `groupBy`, whose lambdas get a group in place of an entity. */
export interface GroupedQuery<Key, T> extends Sequence<Group<Key, T>> {
  having(predicate: (group: Group<Key, T>) => Predicate): this;
  select<S>(selector: (group: Group<Key, T>) => S): Query<Selected<S>>;
  /** The number of groups. */
  count(): Promise<number>;
}
