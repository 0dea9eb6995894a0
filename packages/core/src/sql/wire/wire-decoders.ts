import { decimalFromText, normalizeDecimal } from '../../values/decimal-text';
import { dateFromText, datetimeFromText, timeFromText } from '../../values/temporal-text';
import { unreadable } from '../../values/unreadable';
import type { Stored, ValueType } from '../../values/value-type';

/** Turns what a client gives into a stored value. */
export type Decoder = (wire: unknown) => Stored;

const SAFE_DIGITS = 15;

function toText(wire: unknown): string {
  if (typeof wire === 'string') return wire;
  if (!ArrayBuffer.isView(wire)) return String(wire);
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(wire as Uint8Array);
  } catch {
    throw unreadable('text');
  }
}

/** NaN unless the text is a few plain digits. `Number` would also take blanks, hexadecimal and fractions. */
function shortInteger(text: string): number {
  if (text.length === 0 || text.length > SAFE_DIGITS) return NaN;
  let value = 0;
  for (let index = 0; index < text.length; index++) {
    const digit = text.charCodeAt(index) - 48;
    if (digit < 0 || digit > 9) return NaN;
    value = value * 10 + digit;
  }
  return value;
}

function toBigint(wire: unknown): bigint {
  if (typeof wire === 'bigint') return wire;
  if (Number.isSafeInteger(wire)) return BigInt(wire as number);
  // A bit field arrives as its bytes.
  if (Buffer.isBuffer(wire) && wire.length <= 8) return BigInt(`0x0${wire.toString('hex')}`);
  const digits = typeof wire === 'string' ? normalizeDecimal(wire, 0) : undefined;
  if (digits === undefined) throw unreadable('a whole number');
  return BigInt(digits);
}

function toInteger(wire: unknown): number {
  const quick = typeof wire === 'string' ? shortInteger(wire) : wire;
  if (Number.isSafeInteger(quick)) return quick as number;
  const value = Number(toBigint(wire));
  if (!Number.isSafeInteger(value)) throw unreadable('a whole number that a JavaScript number holds exactly');
  return value;
}

function toDouble(wire: unknown): number {
  if (typeof wire === 'number') return wire;
  const value = wire === '' ? NaN : Number(wire);
  const lost = typeof wire === 'bigint' ? BigInt(value) !== wire : Number.isNaN(value) && wire !== 'NaN';
  if (lost) throw unreadable('a floating-point number');
  return value;
}

function toBoolean(wire: unknown): boolean {
  if (wire === 1 || wire === 't' || wire === true || wire === '1' || wire === 'true') return true;
  if (wire === 0 || wire === 'f' || wire === false || wire === '0' || wire === 'false') return false;
  if (Buffer.isBuffer(wire) && wire.length === 1) return toBoolean(wire[0]);
  throw unreadable('a boolean');
}

function toBytes(wire: unknown): string {
  if (Buffer.isBuffer(wire)) return wire.toString('latin1');
  if (typeof wire === 'string') return Buffer.from(wire).toString('latin1');
  throw unreadable('bytes');
}

/** Takes a value as text, a number or bytes, since an existing column may be of another type than ours. */
export function standardDecoder(type: ValueType): Decoder {
  if (type.array) return toText;
  switch (type.kind) {
    case 'string':
    case 'json':
      return toText;
    case 'smallint':
    case 'int':
    case 'long':
      return toInteger;
    case 'bigint':
      return toBigint;
    case 'double':
      return toDouble;
    case 'decimal':
      return (wire) => decimalFromText(toText(wire), type.scale);
    case 'boolean':
      return toBoolean;
    case 'datetime':
      return (wire) => datetimeFromText(toText(wire));
    case 'date':
      return (wire) => dateFromText(toText(wire));
    case 'time':
      return (wire) => timeFromText(toText(wire));
    case 'uuid':
      return (wire) => toText(wire).toLowerCase();
    case 'bytes':
      return toBytes;
  }
}

/** An integer as raw SQL gives it: a number where that is exact. */
export function naturalInteger(value: string | number | bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : BigInt(value);
}

/** A timestamp as raw SQL gives it. What is no instant, such as `infinity` or a zero date, stays text. */
export function naturalDatetime(text: string): Date | string {
  try {
    return new Date(datetimeFromText(text));
  } catch {
    return text;
  }
}
