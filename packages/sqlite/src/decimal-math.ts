import { decimalFromText } from '@keyweave/core/driver';

/** `units / 10 ** scale` */
export interface Decimal {
  readonly units: bigint;
  readonly scale: number;
}

const PLAIN = /^-?\d+(?:\.\d+)?$/;

/** Text, or a number from an integer column or an existing one with numeric affinity. */
export function parseDecimal(value: unknown): Decimal {
  if (typeof value === 'bigint') return { units: value, scale: 0 };
  const given = String(value);
  const text = PLAIN.test(given) ? given : decimalFromText(given);
  const point = text.indexOf('.');
  if (point < 0) return { units: BigInt(text), scale: 0 };
  return { units: BigInt(text.slice(0, point) + text.slice(point + 1)), scale: text.length - point - 1 };
}

function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function formatDecimal({ units, scale }: Decimal): string {
  const digits = String(magnitude(units)).padStart(scale + 1, '0');
  const sign = units < 0n ? '-' : '';
  return scale === 0 ? sign + digits : `${sign}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Rounds half away from zero, as the other databases do. */
function roundedQuotient(dividend: bigint, divisor: bigint): bigint {
  const rounded = (2n * magnitude(dividend) + magnitude(divisor)) / (2n * magnitude(divisor));
  return dividend < 0n === divisor < 0n ? rounded : -rounded;
}

function unitsAt({ units, scale }: Decimal, target: number): bigint {
  if (target === scale) return units;
  const factor = 10n ** BigInt(Math.abs(target - scale));
  return target > scale ? units * factor : roundedQuotient(units, factor);
}

export function rescale(value: Decimal, scale: number): Decimal {
  return { units: unitsAt(value, scale), scale };
}

export function trim({ units, scale }: Decimal): Decimal {
  for (; scale > 0 && units % 10n === 0n; scale--) units /= 10n;
  return { units, scale };
}

function aligned(left: Decimal, right: Decimal, operate: (left: bigint, right: bigint) => bigint): Decimal {
  const scale = Math.max(left.scale, right.scale);
  return { units: operate(unitsAt(left, scale), unitsAt(right, scale)), scale };
}

export function add(left: Decimal, right: Decimal): Decimal {
  return aligned(left, right, (a, b) => a + b);
}

export function subtract(left: Decimal, right: Decimal): Decimal {
  return aligned(left, right, (a, b) => a - b);
}

export function multiply(left: Decimal, right: Decimal): Decimal {
  return { units: left.units * right.units, scale: left.scale + right.scale };
}

export function modulo(left: Decimal, right: Decimal): Decimal | null {
  return right.units === 0n ? null : aligned(left, right, (a, b) => a % b);
}

export function divide(left: Decimal, right: Decimal, scale: number): Decimal | null {
  if (right.units === 0n) return null;
  const shared = Math.max(left.scale, right.scale);
  return { units: roundedQuotient(unitsAt(left, shared + scale), unitsAt(right, shared)), scale };
}

export function compare(left: Decimal, right: Decimal): number {
  const { units } = subtract(left, right);
  return units === 0n ? 0 : units < 0n ? -1 : 1;
}

/** Text that sorts as the number does: its sign, the length of its whole part, then its digits. */
export function sortKey(value: Decimal): string {
  const { units, scale } = trim(value);
  const digits = String(magnitude(units)).padStart(scale + 1, '0');
  const key = String(digits.length - scale).padStart(4, '0') + digits;
  if (units >= 0n) return `P${key}`;
  // Complemented digits reverse the order, and the end mark puts a shorter number after a longer one.
  return `N${key.replace(/\d/g, (digit) => String(9 - Number(digit)))}~`;
}
