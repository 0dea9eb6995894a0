declare const VALUE: unique symbol;
declare const ORDERING: unique symbol;
declare const FRAGMENT: unique symbol;

/** Anything that the database works out, to a value of type `T`. */
export interface Expression<T> {
  readonly [VALUE]: T;
}

export interface Ordering {
  readonly [ORDERING]: true;
}

export type OrderKey = Expression<unknown> | Ordering;
export type OrderKeys = OrderKey | readonly OrderKey[];

/** What a lambda for `where`, a filter or a check returns. */
export type Predicate = Expression<boolean | null> | SqlFragment;

export type Scalar = string | number | bigint | boolean | Date | Uint8Array;

type Widened<T> = T extends string ? string : T extends number ? number : T extends boolean ? boolean : T;
type NullOf<T> = null extends T ? null : never;

/** A value, another column or a fragment. */
export type Operand<T> = NonNullable<T> | Expression<Widened<T> | null> | SqlFragment;

export interface ValueExpression<T> extends Expression<T> {
  /** Treats null as JavaScript does: it equals null and nothing else. */
  eq(other: Operand<T> | null): Condition;
  ne(other: Operand<T> | null): Condition;
  /** False when either side is null, like the other comparisons. */
  gt(other: Operand<T>): Condition;
  gte(other: Operand<T>): Condition;
  lt(other: Operand<T>): Condition;
  lte(other: Operand<T>): Condition;
  /** Both ends included. */
  between(low: Operand<T>, high: Operand<T>): Condition;
  /** Any number of values, or a query that selects one. */
  in(
    values:
      | readonly (Operand<T> | null)[]
      | ReadonlySet<T | null>
      | Expression<readonly (Widened<T> | null)[]>
      | SqlFragment,
  ): Condition;
  isNull(): Condition;
  isNotNull(): Condition;
  coalesce(fallback: NonNullable<T> | Expression<NonNullable<T>>): Member<NonNullable<T>>;
  coalesce(fallback: Operand<T>): Member<T>;
  /** Nulls first. */
  asc(): Ordering;
  /** Nulls last. */
  desc(): Ordering;
}

export interface BooleanExpression<T> extends ValueExpression<T> {
  and(...others: Predicate[]): Condition;
  or(...others: Predicate[]): Condition;
  not(): Condition;
}

/** True or false, and never null. */
export type Condition = BooleanExpression<boolean>;

/** An integer operand keeps the type, and a decimal one makes the result a decimal. */
export interface Arithmetic<T> {
  (other: Widened<NonNullable<T>> | number | SqlFragment): Member<Widened<T>>;
  <U extends string | number | bigint | null>(
    other: Expression<U>,
  ): Member<
    | ([Extract<T | U, string>] extends [never]
        ? [Extract<T | U, bigint>] extends [never]
          ? number
          : bigint
        : string)
    | NullOf<T | U>
  >;
}

export interface NumberExpression<T> extends ValueExpression<T> {
  readonly add: Arithmetic<T>;
  readonly subtract: Arithmetic<T>;
  readonly multiply: Arithmetic<T>;
  /** Integers divide to an integer, toward zero. */
  readonly divide: Arithmetic<T>;
  readonly modulo: Arithmetic<T>;
}

/** Text, and also a decimal, date, time or uuid. What does not fit the column's real type is refused when the query runs. */
export interface StringExpression<T> extends NumberExpression<T> {
  startsWith(text: Operand<string>): Condition;
  endsWith(text: Operand<string>): Condition;
  contains(text: Operand<string>): Condition;
  /** `%` and `_` are wildcards, and `\` escapes them. */
  like(pattern: Operand<string>): Condition;
  lower(): StringExpression<string | NullOf<T>>;
  upper(): StringExpression<string | NullOf<T>>;
  /** In characters. */
  length(): NumberExpression<number | NullOf<T>>;
  concat(...texts: (string | Expression<string>)[]): StringExpression<string | NullOf<T>>;
  concat(...texts: Operand<string>[]): StringExpression<string | null>;
}

/** A list of scalars in one column. */
export interface ListExpression<T, Element> extends Expression<T> {
  contains(element: Operand<Element>): Condition;
  length(): NumberExpression<number | NullOf<T>>;
  isNull(): Condition;
  isNotNull(): Condition;
}

/** A value whose type the compiler does not know. It takes the type of what it is compared with. */
export interface UnknownExpression extends Expression<unknown>, Pick<StringExpression<Scalar>, Comparisons> {
  /** A member or element inside JSON. */
  path(...keys: (string | number)[]): UnknownExpression;
}

type Comparisons =
  | Exclude<keyof ValueExpression<Scalar>, symbol | 'coalesce'>
  | 'startsWith'
  | 'endsWith'
  | 'contains'
  | 'like';

interface ValuesByKind {
  string: string;
  smallint: number;
  int: number;
  long: number;
  bigint: bigint;
  double: number;
  decimal: string;
  boolean: boolean;
  datetime: Date;
  date: string;
  time: string;
  uuid: string;
  json: unknown;
  bytes: Uint8Array;
}

interface Fragment {
  readonly [FRAGMENT]: true;
  /** States the type of its value, which it needs in order to be selected, grouped or computed with. */
  typed<Kind extends keyof ValuesByKind>(kind: Kind): Member<ValuesByKind[Kind] | null>;
}

/** Made by the `sql` tag. */
export type SqlFragment<T = unknown> = Fragment &
  (unknown extends T ? UnknownExpression & Pick<Condition, 'and' | 'or' | 'not'> : Member<T>);

export type Summable = string | number | bigint | null;
export type Sum<V> = Widened<NonNullable<V>>;
export type Average<V> = ([NonNullable<V>] extends [number] ? number : string) | null;

export interface Aggregates<T> {
  count(predicate?: (element: StandIn<T>) => Predicate): NumberExpression<number>;
  any(predicate?: (element: StandIn<T>) => Predicate): Condition;
  all(predicate: (element: StandIn<T>) => Predicate): Condition;
  /** Zero when there is nothing to add. */
  sum<V extends Summable>(selector: (element: StandIn<T>) => Expression<V>): Member<Sum<V>>;
  avg<V extends Summable>(selector: (element: StandIn<T>) => Expression<V>): Member<Average<V>>;
  min<V>(selector: (element: StandIn<T>) => Expression<V>): Member<V | null>;
  max<V>(selector: (element: StandIn<T>) => Expression<V>): Member<V | null>;
}

export interface CollectionExpression<T> extends Expression<T[]>, Aggregates<T> {
  where(predicate: (element: StandIn<T>) => Predicate): CollectionExpression<T>;
  orderBy(keys: (element: StandIn<T>) => OrderKeys): CollectionExpression<T>;
  skip(count: number): CollectionExpression<T>;
  take(count: number): CollectionExpression<T>;
  distinct(): CollectionExpression<T>;
  ofType<Sub extends T>(subtype: abstract new (...parameters: never[]) => Sub): CollectionExpression<Sub>;
  select<S>(selector: (element: StandIn<T>) => S): CollectionExpression<Selected<S>>;
  /** Only as a field of a `select`. */
  first(): Expression<T | null>;
}

export interface ObjectOperators<T, Absent> extends ValueExpression<T | Absent> {
  /** Whether the entity is of this class, or of one below it. */
  is(subtype: abstract new (...parameters: never[]) => T): Condition;
  /** The entity as a subclass, whose members are null for any other. */
  as<Sub extends T>(subtype: abstract new (...parameters: never[]) => Sub): ObjectStandIn<Sub, null>;
}

type Members<T, Absent> = {
  readonly [K in keyof T]-?: Member<Exclude<T[K], undefined> | Absent | (string extends K ? null : never)>;
};

/** An entity, an owned value, a JSON object or a selected shape. `Absent` is `null` behind an optional navigation. */
export type ObjectStandIn<T, Absent = never> = Members<T, Absent> & ObjectOperators<T, Absent>;

/** The stand-in for a value of type `V`. */
export type Member<V> = unknown extends V ? UnknownExpression : MemberOf<V, NonNullable<V>>;

type MemberOf<V, Present> = [Present] extends [string]
  ? StringExpression<V>
  : [Present] extends [number | bigint]
    ? NumberExpression<V>
    : [Present] extends [boolean]
      ? BooleanExpression<V>
      : [Present] extends [Scalar]
        ? ValueExpression<V>
        : [Present] extends [readonly (infer Element)[]]
          ? [Element] extends [Scalar | null]
            ? ListExpression<V, Element>
            : CollectionExpression<Element>
          : [Present] extends [(...parameters: never[]) => unknown]
            ? never
            : ObjectStandIn<Present, NullOf<V>>;

/** What a lambda gets in place of a `T`. */
export type StandIn<T> = Member<T>;

/** The value that a selector's result stands for. */
export type Selected<S> =
  S extends Expression<infer T>
    ? T
    : S extends Scalar | null | undefined
      ? S
      : { -readonly [K in keyof S]: Selected<S[K]> };
