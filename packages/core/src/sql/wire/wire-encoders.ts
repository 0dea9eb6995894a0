import type { Stored } from '../../values/value-type';

/** Turns a stored value into what a client takes. */
export type Encoder = (stored: Stored) => unknown;

/** The encoder or decoder of a value that needs none. */
export function unchanged<T>(value: T): T {
  return value;
}

/** Stored bytes, which are Latin-1 text, as a client takes them. */
export function bytesToBuffer(stored: Stored): Buffer {
  return Buffer.from(stored as string, 'latin1');
}

/** For a database that keeps booleans as 1 and 0. */
export function booleanToBit(stored: Stored): number {
  return stored ? 1 : 0;
}
