import type { Scalar } from '../../expressions/stand-ins';

type ElementOf<V> = V extends readonly (infer Element)[] ? Element : V;

/** The entity that a navigation of type `V` holds one or many of. */
type Target<V> = NonNullable<ElementOf<NonNullable<V>>>;

/** The members of `T` that hold objects. */
export type NavigationName<T> = {
  [K in keyof T & string]: unknown extends T[K]
    ? never
    : Target<T[K]> extends Scalar | ((...parameters: never[]) => unknown)
      ? never
      : K;
}[keyof T & string];

/** The path if it is right, and otherwise what could stand at its first wrong step. */
type Corrected<T, Path extends string, Prefix extends string = ''> =
  Path extends NavigationName<T>
    ? `${Prefix}${Path}`
    : Path extends `${infer Head extends NavigationName<T>}.${infer Rest}`
      ? Corrected<Target<T[Head]>, Rest, `${Prefix}${Head}.`>
      : [NavigationName<T>] extends [never]
        ? `${Prefix}(no navigation here)`
        : `${Prefix}${NavigationName<T>}`;

/** Checks only the path that was written, so the cost does not depend on the size of the model or its cycles. */
export type IncludePath<T, Path extends string> = Path extends Corrected<T, Path> ? Path : Corrected<T, Path>;

/** The entity at the end of a path. */
export type TargetAt<T, Path extends string> = Path extends `${infer Head}.${infer Rest}`
  ? TargetAt<Target<T[Head & keyof T]>, Rest>
  : Target<T[Path & keyof T]>;

type Heads<Paths extends string> = Paths extends `${infer Head}.${string}` ? Head : Paths;
type Below<Paths extends string, Head> = Paths extends `${Head & string}.${infer Rest}` ? Rest : never;

type LoadedMember<V, Paths extends string> = [Paths] extends [never]
  ? V
  : V extends readonly (infer Element)[]
    ? Loaded<Element, Paths>[]
    : V extends object
      ? Loaded<V, Paths>
      : V;

/** A `T` whose navigations along these paths are loaded, and so not `undefined`. */
export type Loaded<T, Paths extends string> = [Paths] extends [never]
  ? T
  : { [K in Heads<Paths> & keyof T]: LoadedMember<Exclude<T[K], undefined>, Below<Paths, K>> } & T;
