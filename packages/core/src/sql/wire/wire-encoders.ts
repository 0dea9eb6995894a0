import type { Stored } from '../../values/value-type';

export type Encoder = (stored: Stored) => unknown;

export function unchanged<T>(value: T): T {
  return value;
}

export function bytesToBuffer(stored: Stored): Buffer {
  return Buffer.from(stored as string, 'latin1');
}

export function booleanToBit(stored: Stored): number {
  return stored ? 1 : 0;
}
