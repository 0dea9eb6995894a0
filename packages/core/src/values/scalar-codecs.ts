import { isDate, isUint8Array } from 'node:util/types';
import type { Codec } from './codec';
import { normalizeDecimal, scaleOf } from './decimal-text';
import { parseJson } from './json-form';
import { jsonProblem, sameJson } from './json-value';
import { datetimeToMilliseconds, isDateText, isTimeText, timeFromText } from './temporal-text';
import { countCodePoints, textProblem } from './text-rules';
import type { Stored, ValueType } from './value-type';

type Check = Codec['problem'];

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const FIRST_INSTANT = Date.parse('0001-01-01T00:00:00.000Z');
const LAST_INSTANT = Date.parse('9999-12-31T23:59:59.999Z');

const asStored = (value: unknown): Stored => value as Stored;
const identical = (value: unknown, stored: Stored): boolean => value === stored;

function plainCodec(type: ValueType, problem: Check): Codec {
  return { type, plain: true, problem, write: asStored, read: asStored, same: identical };
}

/** For text with several spellings of one value, of which `write` picks one. */
function spelledCodec(type: ValueType, problem: Check, write: (value: string) => Stored): Codec {
  const same = (value: unknown, stored: Stored): boolean =>
    value === stored || (problem(value) === undefined && write(value as string) === stored);
  return { type, plain: false, problem, write, read: asStored, same };
}

function textOf(test: (text: string) => boolean, problem: string): Check {
  return (value) => (typeof value === 'string' && test(value) ? undefined : problem);
}

function stringCheck({ length = Infinity }: ValueType, minLength: number): Check {
  return (value) => {
    if (typeof value !== 'string') return 'must be a string';
    // A code point is one or two UTF-16 units, so most strings need no counting.
    if (value.length > length && countCodePoints(value) > length) {
      return `must be at most ${length} characters long`;
    }
    if (value.length < minLength * 2 && countCodePoints(value) < minLength) {
      return `must be at least ${minLength} characters long`;
    }
    return textProblem(value);
  };
}

function integerCheck(lowest: number, highest: number, remedy: string): Check {
  return (value) => {
    if (typeof value !== 'number' || !Number.isFinite(value)) return 'must be a whole number';
    if (!Number.isInteger(value))
      return "must be a whole number (fractions need the type 'double' or 'decimal')";
    if (value >= lowest && value <= highest) return undefined;
    return `must be between ${lowest} and ${highest} (more needs the type '${remedy}')`;
  };
}

function bigintCheck(type: ValueType): Check {
  const unsigned = /\bunsigned\b/i.test(type.dbType ?? '');
  const [lowest, highest] = unsigned ? [0n, 2n ** 64n - 1n] : [-(2n ** 63n), 2n ** 63n - 1n];
  return (value) => {
    if (typeof value !== 'bigint') return 'must be a bigint';
    return value >= lowest && value <= highest ? undefined : `must be between ${lowest} and ${highest}`;
  };
}

function decimalCheck({ precision = Infinity, scale }: ValueType): Check {
  const wholeDigits = precision - (scale ?? 0);
  return (value) => {
    if (typeof value !== 'string') return "must be a decimal in a string, such as '12.50'";
    const stored = normalizeDecimal(value, scale);
    if (stored === undefined) {
      return normalizeDecimal(value) === undefined
        ? "must be a decimal in a string, such as '12.50'"
        : `must have at most ${scale} decimal places`;
    }
    const start = stored[0] === '-' ? 1 : 0;
    const places = scaleOf(stored);
    const whole = stored[start] === '0' ? 0 : stored.length - start - (places === 0 ? 0 : places + 1);
    return whole <= wholeDigits ? undefined : `must have at most ${wholeDigits} digits before the point`;
  };
}

function datetimeCodec(type: ValueType): Codec {
  return {
    type,
    plain: false,
    problem(value: unknown): string | undefined {
      if (!isDate(value) || Number.isNaN(value.getTime())) return 'must be a valid Date';
      const time = value.getTime();
      return time >= FIRST_INSTANT && time <= LAST_INSTANT ? undefined : 'must be in the years 1 to 9999';
    },
    write: (value) => (value as Date).getTime(),
    read: (stored) => new Date(datetimeToMilliseconds(stored)),
    same: (value, stored) => isDate(value) && value.getTime() === datetimeToMilliseconds(stored),
  };
}

function bytesCodec(type: ValueType, minLength: number): Codec {
  const { length = Infinity } = type;
  const write = (bytes: Uint8Array): string =>
    Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
  return {
    type,
    plain: false,
    problem(value: unknown): string | undefined {
      if (!isUint8Array(value)) return 'must be a Uint8Array';
      if (value.length > length) return `must be at most ${length} bytes long`;
      return value.length < minLength ? `must be at least ${minLength} bytes long` : undefined;
    },
    write: (value) => write(value as Uint8Array),
    // Copied, because a small Buffer is a view of a pool that other values share.
    read: (stored) => new Uint8Array(Buffer.from(stored as string, 'latin1')),
    same: (value, stored) =>
      isUint8Array(value) && value.length === (stored as string).length && write(value) === stored,
  };
}

function jsonCodec(type: ValueType): Codec {
  return {
    type,
    plain: false,
    problem: (value) => jsonProblem(value),
    write: (value) => JSON.stringify(value),
    read: parseJson,
    same: (value, stored) => sameJson(value, parseJson(stored)),
  };
}

/** The codec of a type's `kind` and size, without regard to `values` and `array`. */
export function scalarCodec(type: ValueType, minLength: number): Codec {
  switch (type.kind) {
    case 'string':
      return plainCodec(type, stringCheck(type, minLength));
    case 'smallint':
      return plainCodec(type, integerCheck(-32_768, 32_767, 'int'));
    case 'int':
      return plainCodec(type, integerCheck(-2_147_483_648, 2_147_483_647, 'long'));
    case 'long':
      return plainCodec(type, integerCheck(Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER, 'bigint'));
    case 'bigint':
      return plainCodec(type, bigintCheck(type));
    case 'double':
      return plainCodec(type, (value) => (Number.isFinite(value) ? undefined : 'must be a finite number'));
    case 'boolean':
      return plainCodec(type, (value) => (typeof value === 'boolean' ? undefined : 'must be true or false'));
    case 'date':
      return plainCodec(type, textOf(isDateText, "must be a real date in a string, such as '2026-03-08'"));
    case 'time': {
      const check = textOf(isTimeText, "must be a time of day in a string, such as '02:30:00'");
      return spelledCodec(type, check, timeFromText);
    }
    case 'uuid': {
      const check = textOf((text) => UUID.test(text), 'must be a UUID in a string, with its hyphens');
      return spelledCodec(type, check, (text) => text.toLowerCase());
    }
    case 'decimal':
      return spelledCodec(type, decimalCheck(type), (text) => normalizeDecimal(text, type.scale) as string);
    case 'datetime':
      return datetimeCodec(type);
    case 'bytes':
      return bytesCodec(type, minLength);
    case 'json':
      return jsonCodec(type);
  }
}
