import { unreadable } from './unreadable';

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,3}))?$/;
const CANONICAL = /^(?:-(?=[0.]*[1-9]))?(?:0|[1-9]\d*)(?:\.\d+)?$/;

export function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (end > 0 && digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}

export function scaleOf(plain: string): number {
  const point = plain.indexOf('.');
  return point < 0 ? 0 : plain.length - point - 1;
}

/**
 * Plain digits with exactly this scale or, with none, no trailing zeros. Nothing when the text is no number
 * or a digit would be lost.
 */
export function normalizeDecimal(text: string, scale?: number): string | undefined {
  if (scaleOf(text) === (scale ?? 0) && CANONICAL.test(text)) return text;
  const match = DECIMAL.exec(text);
  if (!match) return undefined;
  const [, sign, before, after = '', exponent = '0'] = match;
  const point = before.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (before + after).padEnd(point, '0');
  const whole = digits.slice(0, Math.max(0, point)).replace(/^0+/, '');
  const significant = withoutTrailingZeros(digits.slice(Math.max(0, point)));
  if (scale !== undefined && significant.length > scale) return undefined;
  const fraction = significant.padEnd(scale ?? 0, '0');
  const negative = sign === '-' && (whole !== '' || significant !== '');
  return `${negative ? '-' : ''}${whole || '0'}${fraction === '' ? '' : '.'}${fraction}`;
}

/** The stored form of a number as a database prints it. The stored form is itself valid in SQL. */
export function decimalFromText(text: string, scale?: number): string {
  const stored = normalizeDecimal(text, scale);
  if (stored !== undefined) return stored;
  throw unreadable(scale === undefined ? 'a decimal' : `a decimal with at most ${scale} decimal places`);
}
