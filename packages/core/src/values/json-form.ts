import { decimalFromText } from './decimal-text';
import { dateFromText, datetimeFromText, datetimeToIso, timeFromText } from './temporal-text';
import { unreadable } from './unreadable';
import type { Stored, ValueType } from './value-type';

const INTEGER = /^-?\d+$/;
const HEX = /^[\da-f]*$/i;

/**
 * How a value sits inside JSON: in a list, an owned document or a shared JSON column.
 *
 * | Kind                                 | In JSON                          |
 * | ------------------------------------ | -------------------------------- |
 * | smallint, int, long, double, boolean | a number or a boolean            |
 * | string, uuid, date, time, decimal    | its stored form, as a string     |
 * | bigint                               | its digits, as a string          |
 * | datetime                             | ISO text in UTC with a fraction  |
 * | bytes                                | lower-case hexadecimal           |
 * | json, any list                       | the value itself                 |
 */
export function storedToJson(type: ValueType, stored: Stored): unknown {
  if (stored === null) return null;
  if (type.array || type.kind === 'json') return parseJson(stored);
  switch (type.kind) {
    case 'bigint':
      return String(stored);
    case 'datetime':
      return datetimeToIso(stored);
    case 'bytes':
      return Buffer.from(stored as string, 'latin1').toString('hex');
    default:
      return stored;
  }
}

/** `storedToJson` as text, without parsing what is JSON already. */
export function storedToJsonText(type: ValueType, stored: Stored): string {
  if (stored !== null && (type.array || type.kind === 'json')) return stored as string;
  return JSON.stringify(storedToJson(type, stored));
}

/** The reverse of `storedToJson`. A missing value is null, and one of another type is an error. */
export function jsonToStored(type: ValueType, json: unknown): Stored {
  if (json === null || json === undefined) return null;
  const stored = type.array ? listFromJson(json) : scalarFromJson(type, json);
  if (stored !== undefined) return stored;
  throw unreadable(`the JSON form of ${type.array ? 'a list' : `the type '${type.kind}'`}`);
}

/** Parses stored JSON. Its error does not quote the value. */
export function parseJson(stored: Stored): unknown {
  try {
    return JSON.parse(stored as string);
  } catch {
    // The parser's own error would quote the value.
    throw unreadable('valid JSON');
  }
}

function listFromJson(json: unknown): Stored | undefined {
  return Array.isArray(json) ? JSON.stringify(json) : undefined;
}

function scalarFromJson(type: ValueType, json: unknown): Stored | undefined {
  switch (type.kind) {
    case 'json':
      return JSON.stringify(json);
    case 'boolean':
      return typeof json === 'boolean' ? json : undefined;
    case 'double':
      return typeof json === 'number' ? json : undefined;
    case 'smallint':
    case 'int':
    case 'long':
      return Number.isSafeInteger(json) ? (json as number) : undefined;
    case 'bigint':
      if (typeof json === 'string') return INTEGER.test(json) ? BigInt(json) : undefined;
      return Number.isSafeInteger(json) ? BigInt(json as number) : undefined;
    case 'decimal':
      if (typeof json !== 'string' && typeof json !== 'number') return undefined;
      return decimalFromText(String(json), type.scale);
    default:
      return typeof json === 'string' ? textFromJson(type, json) : undefined;
  }
}

function textFromJson(type: ValueType, text: string): Stored | undefined {
  switch (type.kind) {
    case 'datetime':
      return datetimeFromText(text);
    case 'date':
      return dateFromText(text);
    case 'time':
      return timeFromText(text);
    case 'uuid':
      return text.toLowerCase();
    case 'bytes':
      return text.length % 2 === 0 && HEX.test(text)
        ? Buffer.from(text, 'hex').toString('latin1')
        : undefined;
    default:
      return text;
  }
}
