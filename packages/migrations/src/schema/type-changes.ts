import type { ScalarKind, ValueType } from '@keyweave/core/driver';
import { sameData } from './plain-data';

/** The most decimal digits that each kind can need, and the most that it always holds. */
const INTEGER_DIGITS: Partial<Record<ScalarKind, readonly [needs: number, holds: number]>> = {
  boolean: [1, 0],
  smallint: [5, 4],
  int: [10, 9],
  long: [16, 15],
  bigint: [19, 18],
};

const NUMBERS: readonly ScalarKind[] = ['boolean', 'smallint', 'int', 'long', 'bigint', 'double', 'decimal'];

/** As text, each database spells these in its own way, so they no longer read as they did. */
const SPELLED_LOCALLY: readonly ScalarKind[] = ['boolean', 'double', 'datetime', 'time'];

/** The kinds that can become text, with the most characters that it takes. */
const TEXT_LENGTHS: Partial<Record<ScalarKind, number>> = {
  smallint: 6,
  int: 11,
  long: 17,
  bigint: 20,
  decimal: Infinity,
  uuid: 36,
  date: 10,
  json: Infinity,
  ...Object.fromEntries(SPELLED_LOCALLY.map((kind) => [kind, Infinity])),
};

function isNumber({ kind }: ValueType): boolean {
  return NUMBERS.includes(kind);
}

/** Whether a migration can turn values of one type into the other, on every database. */
export function isConvertible(from: ValueType, to: ValueType): boolean {
  if (from.array || to.array)
    return from.array === to.array && from.kind === to.kind && from.scale === to.scale;
  const pairs = (test: (left: ScalarKind, right: ScalarKind) => boolean): boolean =>
    test(from.kind, to.kind) || test(to.kind, from.kind);
  return (
    from.kind === to.kind ||
    (isNumber(from) && isNumber(to)) ||
    pairs((left, right) => left === 'string' && right in TEXT_LENGTHS) ||
    pairs((left, right) => left === 'date' && right === 'datetime')
  );
}

function wholeDigits({ precision = Infinity, scale = 0 }: ValueType): number {
  return precision - scale;
}

function holdsNumbers(from: ValueType, to: ValueType): boolean {
  if (from.kind === 'double') return to.kind === 'double';
  const needs = INTEGER_DIGITS[from.kind]?.[0] ?? wholeDigits(from);
  if (to.kind === 'decimal') return wholeDigits(to) >= needs && (to.scale ?? 0) >= (from.scale ?? 0);
  if ((from.scale ?? 0) > 0) return false;
  if (to.kind === 'double') return from.kind === 'long' || needs <= 15;
  const [most, holds] = INTEGER_DIGITS[to.kind] ?? [0, 0];
  return from.kind === 'decimal' ? holds >= needs : most >= needs;
}

function holdsKind(from: ValueType, to: ValueType): boolean {
  if (to.kind === 'string' || to.kind === 'bytes') {
    if (SPELLED_LOCALLY.includes(from.kind)) return false;
    const longestValue = from.values && Math.max(...from.values.map((value) => String(value).length));
    const length = from.kind === to.kind ? from.length : TEXT_LENGTHS[from.kind];
    return (to.length ?? Infinity) >= (longestValue ?? length ?? Infinity);
  }
  if (isNumber(to) && from.kind !== 'string') return holdsNumbers(from, to);
  return from.kind === to.kind || (from.kind === 'date' && to.kind === 'datetime');
}

/** Whether some value of `from` may have no place in `to`. A change of `dbType` is taken to be such. */
export function isNarrowing(from: ValueType, to: ValueType): boolean {
  if (sameData(from, to)) return false;
  if (!isConvertible(from, to) || from.dbType !== to.dbType) return true;
  if (to.values) return !from.values?.every((value) => to.values?.includes(value));
  return !holdsKind(from, to);
}

export function describeType({ kind, length, precision, scale, values, array, dbType }: ValueType): string {
  const size = precision === undefined ? length : `${precision}, ${scale ?? 0}`;
  const name = dbType ?? `${kind}${size === undefined ? '' : `(${size})`}${array ? '[]' : ''}`;
  return values ? `${name} {${values.join(', ')}}` : name;
}

const EMPTY_VALUES: Partial<Record<ScalarKind, unknown>> = {
  string: '',
  bigint: '0',
  decimal: '0',
  boolean: false,
  datetime: '1970-01-01T00:00:00.000Z',
  date: '1970-01-01',
  time: '00:00:00',
  uuid: '00000000-0000-0000-0000-000000000000',
  json: {},
  bytes: '',
};

/** What a generated migration offers existing rows for a new required property, in its JSON form. */
export function emptyValue(type: ValueType): unknown {
  return type.array ? [] : (type.values?.[0] ?? EMPTY_VALUES[type.kind] ?? 0);
}
