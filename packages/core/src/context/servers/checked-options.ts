import { KeyweaveError } from '../../errors/errors';
import type { Driver } from '../../sql/driver';

/** A timer set for longer fires at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function invalidOption(message: string): KeyweaveError {
  return new KeyweaveError('invalidOptions', message);
}

export function checkedTimeout(name: string, value: number | undefined): number | undefined {
  if (value === undefined || (typeof value === 'number' && value >= 0 && value <= LONGEST_TIMER_MS))
    return value;
  throw invalidOption(`${name} must be a number of milliseconds, from 0 to ${LONGEST_TIMER_MS}.`);
}

export function checkedSignal(signal: AbortSignal): AbortSignal {
  if (typeof signal?.addEventListener === 'function' && 'aborted' in signal) return signal;
  throw invalidOption('signal must be an AbortSignal, such as the signal of an AbortController.');
}

export function isDriver(driver: Driver | undefined): boolean {
  return typeof driver?.connect === 'function' && driver.dialect !== undefined;
}
