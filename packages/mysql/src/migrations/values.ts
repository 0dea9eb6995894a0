import {
  numberMisfits,
  secondPlaces,
  textPattern,
  type ValueSyntax,
  type ValueType,
} from '@keyweave/core/driver';
import { MAX_PRECISION, MAX_SCALE } from '../column-types';
import { EXACT_COLLATION } from '../sql-types';

/** Whether the text of an instant ends in a zone, which the server does not take. */
export function hasZone(text: string): string {
  return `substr(${text}, 17) REGEXP '[-+Z]'`;
}

/** The same instant in UTC, as text that is no longer. CONVERT_TZ knows only the years 1970 to 2038. */
function withoutZone(text: string): string {
  const rest = `substr(${text}, 17)`;
  const offset = `coalesce(nullif(regexp_substr(${rest}, '[-+].*'), ''), '+00')`;
  const shift = `INTERVAL left(concat(${offset}, ':00'), 6) HOUR_MINUTE`;
  const minute = `date_format(CAST(left(${text}, 16) AS DATETIME) - ${shift}, '%Y-%m-%d %H:%i')`;
  return `concat(${minute}, regexp_replace(${rest}, '[-+Z].*', ''))`;
}

/** An assignment does the rest by itself. */
export function convert(value: string, from: ValueType, to: ValueType): string {
  const instant = from.kind === 'string' && to.kind === 'datetime';
  return instant ? `IF(${hasZone(value)}, ${withoutZone(value)}, ${value})` : value;
}

function significantDigits(number: string): string {
  return `trim(BOTH '0' FROM regexp_replace(CAST(${number} AS CHAR), '[-.]|[eE].*', ''))`;
}

function doubleMisfits(value: string, from: ValueType, { dbType = '' }: ValueType): (string | false)[] {
  const double = `CAST(${value} AS DOUBLE)`;
  const places = /,\s*(\d+)\s*\)/.exec(dbType)?.[1];
  return [
    (from.kind === 'string' || from.kind === 'decimal') &&
      `${significantDigits(double)} <> ${significantDigits(value)}`,
    /^float/i.test(dbType) && `${value} <> CAST(${value} AS FLOAT)`,
    places !== undefined && `${double} <> round(${double}, ${places})`,
  ];
}

export function misfits(value: string, from: ValueType, to: ValueType): string[] {
  if (to.array) return [];
  const text = from.kind === 'string';
  const places = secondPlaces(to, 0);
  const pattern = text && textPattern(to, places);
  // Rounding a double is itself inexact, so it is tried as a decimal.
  const viaDecimal = from.kind === 'double' && to.kind === 'decimal';
  const exact = `CAST(${value} AS DECIMAL(${MAX_PRECISION}, ${viaDecimal ? (to.scale ?? 0) : MAX_SCALE}))`;
  const numeric = numberMisfits(text || viaDecimal ? exact : value, from, to);
  const timed = from.kind === to.kind && (to.kind === 'datetime' || to.kind === 'time');
  return [
    pattern && `${value} NOT REGEXP '(?-i)${pattern}'`,
    // A CHAR(36) keeps capitals, and equality would then miss the value.
    text && to.kind === 'uuid' && `${value} REGEXP '(?-i)[A-F]'`,
    text && numeric.length > 0 && `${value} REGEXP '[.][0-9]{${MAX_SCALE}}0*[1-9]'`,
    ...numeric,
    viaDecimal && `CAST(${exact} AS DOUBLE) <> ${value}`,
    ...(to.kind === 'double' ? doubleMisfits(value, from, to) : []),
    to.length !== undefined && `${to.kind === 'bytes' ? 'length' : 'char_length'}(${value}) > ${to.length}`,
    from.kind === 'datetime' && to.kind === 'date' && `${value} <> CAST(${value} AS DATE)`,
    timed && `microsecond(${value}) % ${10 ** (6 - places)} <> 0`,
  ].filter((condition) => typeof condition === 'string');
}

export function elements(list: string): ReturnType<ValueSyntax['elements']> {
  return {
    source: `JSON_TABLE(${list}, '$[*]' COLUMNS (item LONGTEXT CHARACTER SET utf8mb4 PATH '$')) AS e`,
    text: `e.item COLLATE ${EXACT_COLLATION}`,
  };
}
