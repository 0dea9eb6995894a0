import { numberMisfits, tree, type ScalarKind, type ValueType } from '@keyweave/core/driver';

// SQLite refuses no value and keeps decimals as text, so all of this is spelled out, in its own functions.

const UUID_SHAPE = [8, 4, 4, 4, 12].map((digits) => '[0-9a-f]'.repeat(digits)).join('-');

const MALFORMED: Partial<Record<ScalarKind, (text: string) => string>> = {
  uuid: (text) => `lower(${text}) NOT GLOB '${UUID_SHAPE}'`,
  date: (text) => `date(${text}, '+0 days') IS NOT ${text}`,
  time: (text) => `time(${text}) IS NOT substr(${text}, 1, 8)`,
  datetime: (text) => `date(${text}) IS NULL OR ${text} NOT GLOB '????-??-??*'`,
  json: (text) => `NOT json_valid(${text})`,
  double: (text) => `CAST(${text} AS REAL) <> ${text}`,
};

function isWhole(type: ValueType): boolean {
  return tree.isInteger(type) || type.kind === 'boolean';
}

/** The text before and after a number's point. */
function halves(value: string): [whole: string, fraction: string] {
  const point = `instr(${value} || '.', '.')`;
  return [`substr(${value}, 1, ${point} - 1)`, `substr(${value}, ${point} + 1)`];
}

export function convert(value: string, from: ValueType, to: ValueType): string {
  if (to.array || (from.kind === to.kind && from.scale === to.scale) || (isWhole(from) && isWhole(to)))
    return value;
  if (isWhole(to)) return `CAST(${value} AS INTEGER)`;
  switch (to.kind) {
    case 'decimal': {
      const { scale = 0 } = to;
      if (from.kind === 'double') return `iif(${value} IS NULL, NULL, printf('%.${scale}f', ${value}))`;
      const [whole, fraction] = halves(value);
      return scale === 0
        ? whole
        : `${whole} || '.' || substr(${fraction} || '${'0'.repeat(scale)}', 1, ${scale})`;
    }
    case 'double':
      return `CAST(${value} AS REAL)`;
    case 'datetime':
      return `strftime('%Y-%m-%dT%H:%M:%fZ', ${value})`;
    case 'date':
      return `date(${value})`;
    case 'uuid':
      return `lower(${value})`;
    default:
      return `CAST(${value} AS TEXT)`;
  }
}

function digitMisfits(text: string, to: ValueType): string[] {
  const [whole, fraction] = halves(text);
  const { precision = Infinity, scale = 0 } = to;
  const digits = `iif(${whole} GLOB '-*', substr(${whole}, 2), ${whole})`;
  const malformed = `${digits} || ${fraction} GLOB '*[^0-9]*' OR ${digits} = '' OR ${digits} GLOB '0?*'`;
  const rounded = `length(rtrim(${fraction}, '0')) > ${scale}`;
  if (to.kind === 'decimal')
    return [malformed, rounded, `length(ltrim(${digits}, '0')) > ${precision - scale}`];
  const integer = `CAST(${whole} AS INTEGER)`;
  // The cast stops at the end of its range.
  const range = to.kind === 'bigint' ? [] : numberMisfits(integer, tree.LONG, to);
  return [malformed, rounded, `CAST(${integer} AS TEXT) <> ${whole}`, ...range];
}

export function misfits(value: string, from: ValueType, to: ValueType): string[] {
  if (to.array) return [];
  if (to.length !== undefined) return [`length(${value}) > ${to.length}`];
  const exact = isWhole(to) || to.precision !== undefined;
  if (exact && (from.kind === 'string' || from.kind === 'decimal')) return digitMisfits(value, to);
  if (from.kind === 'string') return MALFORMED[to.kind] ? [MALFORMED[to.kind]!(value)] : [];
  if (from.kind === 'datetime' && to.kind === 'date') return [`strftime('%H%M%f', ${value}) <> '000000.000'`];
  return numberMisfits(value, from, to);
}
