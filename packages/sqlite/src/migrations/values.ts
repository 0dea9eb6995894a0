import {
  numberMisfits,
  tree,
  type ScalarKind,
  type ValueSyntax,
  type ValueType,
} from '@keyweave/core/driver';
import { columnType } from '../column-types';
import { affinityOf } from './live-types';
import { naming, plainDigits, roundsAsDouble, shortest } from './number-text';
import { instantMisfits, isNoDate, isNoTime, storedInstant, storedTime } from './time-text';

// SQLite refuses no value and keeps decimals as text, so all of this is spelled out, in its own functions.

const UUID_SHAPE = [8, 4, 4, 4, 12].map((digits) => '[0-9a-f]'.repeat(digits)).join('-');

const MALFORMED: Partial<Record<ScalarKind, (text: string) => string[]>> = {
  uuid: (text) => [`lower(${text}) NOT GLOB '${UUID_SHAPE}'`],
  date: (text) => [isNoDate(text)],
  time: (text) => [isNoTime(text, 6)],
  datetime: instantMisfits,
  json: (text) => [`NOT json_valid(${text})`],
  double: (text) => [`NOT json_valid(${text}) OR ${text} GLOB '*[^-+.0-9eE]*'`, roundsAsDouble(text)],
};

function isWhole(type: ValueType): boolean {
  return tree.isInteger(type) || type.kind === 'boolean';
}

function isNumber(type: ValueType): boolean {
  return isWhole(type) || type.kind === 'double' || type.kind === 'decimal';
}

/** The text before and after a number's point. */
function halves(value: string): [whole: string, fraction: string] {
  const point = `instr(${value} || '.', '.')`;
  return [`substr(${value}, 1, ${point} - 1)`, `substr(${value}, ${point} + 1)`];
}

/** Gives `use` a number as plain digits. Any column but one of text may hold it as a double. */
function asDigits(value: string, from: ValueType, use: (text: string) => string): string {
  if (affinityOf(columnType(from)) === 'text') return use(value);
  const text = `iif(typeof(${value}) = 'real', ${plainDigits(value)}, CAST(${value} AS TEXT))`;
  return naming('keyweave_digits', text, use);
}

function toDecimal(value: string, from: ValueType, scale: number = 0): string {
  return asDigits(value, from, (text) => {
    const [signed, fraction] = halves(text);
    // Zero has no sign.
    const whole = `iif(ltrim(${text}, '-0.') = '', '0', ${signed})`;
    return scale === 0
      ? whole
      : `${whole} || '.' || substr(${fraction} || '${'0'.repeat(scale)}', 1, ${scale})`;
  });
}

export function convert(value: string, from: ValueType, to: ValueType): string {
  const alike = to.kind !== 'decimal' || (from.scale === to.scale && from.dbType === to.dbType);
  if (to.array || (from.kind === to.kind && alike) || (isWhole(from) && isWhole(to))) return value;
  if (isWhole(to)) return `CAST(${value} AS INTEGER)`;
  switch (to.kind) {
    case 'decimal':
      return toDecimal(value, from, to.scale);
    case 'double':
      return `CAST(${value} AS REAL)`;
    case 'datetime':
      return storedInstant(value);
    case 'date':
      return from.kind === 'datetime' ? `date(${storedInstant(value)})` : value;
    case 'time':
      return storedTime(value);
    case 'uuid':
      return `lower(${value})`;
    default:
      if (from.kind === 'decimal') return toDecimal(value, from, from.scale);
      if (from.kind !== 'double') return `CAST(${value} AS TEXT)`;
      return `iif(typeof(${value}) = 'real', ${shortest(value, 'g')}, ${value})`;
  }
}

function digitMisfits(text: string, to: ValueType): string[] {
  const [whole, fraction] = halves(text);
  const { precision, scale = 0 } = to;
  const digits = `iif(${whole} GLOB '-*', substr(${whole}, 2), ${whole})`;
  const malformed = `${digits} || ${fraction} GLOB '*[^0-9]*' OR ${digits} = '' OR ${digits} GLOB '0?*'`;
  if (to.kind === 'double') return [malformed, roundsAsDouble(text)];
  const rounded = `length(rtrim(${fraction}, '0')) > ${scale}`;
  if (to.kind === 'decimal') {
    const large = precision === undefined ? [] : [`length(ltrim(${digits}, '0')) > ${precision - scale}`];
    return [malformed, rounded, ...large];
  }
  const integer = `CAST(${whole} AS INTEGER)`;
  // The cast stops at the end of its range.
  const range = to.kind === 'bigint' ? [] : numberMisfits(integer, tree.LONG, to);
  return [malformed, rounded, `CAST(${integer} AS TEXT) <> ${whole}`, ...range];
}

function kindMisfits(value: string, from: ValueType, to: ValueType): string[] {
  const inDigits = (type: ValueType): string[] => [
    asDigits(value, from, (text) => digitMisfits(text, type).join(' OR ')),
  ];
  if (from.kind === 'decimal' && to.kind === 'string') return inDigits(from);
  if (from.kind === 'string' && MALFORMED[to.kind]) return MALFORMED[to.kind]!(value);
  if (from.kind === 'date' && to.kind === 'datetime') return instantMisfits(value);
  if (from.kind === 'datetime' && to.kind === 'date')
    return [...instantMisfits(value), `${storedInstant(value)} NOT GLOB '*T00:00:00.000Z'`];
  if (!isNumber(to)) return [];
  if (to.kind === 'decimal' || from.kind === 'string' || from.kind === 'decimal') return inDigits(to);
  return [`typeof(${value}) IN ('text', 'blob')`, ...numberMisfits(value, from, to)];
}

/** A column's affinity turns what looks like a number into one, whatever digits that costs. */
function affinityMisfits(value: string, to: ValueType): string[] {
  const affinity = affinityOf(columnType(to));
  if (to.dbType === undefined || affinity === 'text' || affinity === 'blob') return [];
  if (to.kind === 'string' || to.kind === 'json') {
    const number = `CAST(${value} AS ${affinity === 'real' ? 'REAL' : 'NUMERIC'})`;
    return [`${number} = ${value} AND CAST(${number} AS TEXT) <> CAST(${value} AS TEXT)`];
  }
  if (!isNumber(to) || to.kind === 'double') return [];
  const isInteger = affinity === 'real' ? '0' : `CAST(CAST(${value} AS INTEGER) AS TEXT) = ${value}`;
  return [`NOT ${isInteger} AND ${roundsAsDouble(value)}`];
}

export function misfits(value: string, from: ValueType, to: ValueType): string[] {
  if (to.array) return [];
  const converted = convert(value, from, to);
  const stored = affinityMisfits('keyweave_stored', to);
  return [
    ...kindMisfits(value, from, to),
    ...(to.length === undefined ? [] : [`length(${converted}) > ${to.length}`]),
    ...stored.map((condition) => naming('keyweave_stored', converted, () => condition)),
  ];
}

export function elements(list: string): ReturnType<ValueSyntax['elements']> {
  return { source: `json_each(${list}) AS e`, text: 'CAST(e.value AS TEXT)' };
}
