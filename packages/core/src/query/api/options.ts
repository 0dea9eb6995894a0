import type { Expression, Scalar, SqlFragment } from '../../expressions/stand-ins';

/** Which page to read: by its number, or after a cursor. */
export interface PageRequest {
  readonly size: number;
  /** From 1. */
  readonly number?: number;
  /** The `next` of an earlier page of the same query. */
  readonly after?: string | null;
}

/** One page of a query's results. */
export interface Page<T> {
  readonly items: T[];
  /** The number of results on all the pages. */
  readonly total: number;
  /** The cursor of the following page, or null on the last. */
  readonly next: string | null;
}

export interface BulkOptions {
  /** Allows a write that has no condition. */
  readonly all?: boolean;
}

type PropertyNames<T> = (keyof T & string) | readonly (keyof T & string)[];

export interface UpsertOptions<T> {
  /** The properties of a unique key. The primary key when absent. */
  readonly on?: PropertyNames<T>;
  /** The properties that an existing row takes. All that are given when absent. */
  readonly update?: PropertyNames<T>;
}

/** Nothing for a scalar or a list. */
type Holder<V> = Exclude<Extract<V, object>, Scalar | readonly unknown[]>;

/** New values for some properties. An owned value may be given in part. */
export type Values<T> = { readonly [K in keyof T]?: T[K] | Partial<Holder<T[K]>> };

/** As `Values`, each of which may also be computed from the row. */
export type Assignments<T> = {
  readonly [K in keyof T]?: T[K] | Expression<T[K]> | SqlFragment | Assignments<Holder<T[K]>>;
};
