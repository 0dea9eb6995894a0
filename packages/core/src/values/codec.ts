import type { Stored, ValueType } from './value-type';

/** Moves one type between its JavaScript and stored forms. Callers deal with null and undefined. */
export interface Codec {
  readonly type: ValueType;
  /** True when a valid value is its own stored form, so that hot paths can skip `write`, `read` and `same`. */
  readonly plain: boolean;
  /** Set behind a user's converter, where the value is not of the kind that `type` names. */
  readonly converted?: true;
  /** Why a value does not fit, as the end of a sentence ("must be a whole number"), without quoting it. */
  problem(value: unknown): string | undefined;
  /** Takes a value that has no `problem`. */
  write(value: unknown): Stored;
  /** Gives a fresh value that shares nothing mutable with any other. */
  read(stored: Stored): unknown;
  /** Whether `value` is what `read(stored)` gave. False, and no error, for a value that does not fit. */
  same(value: unknown, stored: Stored): boolean;
}
