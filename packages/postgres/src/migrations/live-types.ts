import type { ScalarKind, ValueType } from '@keyweave/core/driver';
import { columnType } from '../column-types';

const KINDS: Record<string, ScalarKind | undefined> = {
  smallint: 'smallint',
  integer: 'int',
  bigint: 'bigint',
  oid: 'long',
  real: 'double',
  'double precision': 'double',
  numeric: 'decimal',
  boolean: 'boolean',
  'timestamp with time zone': 'datetime',
  'timestamp without time zone': 'datetime',
  date: 'date',
  'time without time zone': 'time',
  uuid: 'uuid',
  json: 'json',
  jsonb: 'json',
  bytea: 'bytes',
};

const SHORT_NAMES: [RegExp, string][] = [
  [/^character varying/, 'varchar'],
  [/^character\b/, 'char'],
  [/^timestamp(\(\d\))? with time zone/, 'timestamptz$1'],
  [/^(time(?:stamp)?(?:\(\d\))?) without time zone/, '$1'],
  [/^(numeric\(\d+),/, '$1, '],
];

/** A type as `format_type` prints it, in the spelling that we and most people use. */
export function shortName(formatted: string): string {
  return SHORT_NAMES.reduce((name, [pattern, short]) => name.replace(pattern, short), formatted);
}

/**
 * `base` is the type beneath any domain and array. Every type has a text form, so one that we do not know
 * is a string.
 */
export function valueTypeOf(declared: string, base: string, array: boolean, labels?: string[]): ValueType {
  const name = base.replace(/\(.*?\)/, '');
  const [size, scale = 0] = /\((.*?)\)/.exec(base)?.[1].split(',').map(Number) ?? [];
  const kind = Object.hasOwn(KINDS, name) ? KINDS[name]! : 'string';
  const type: ValueType = {
    kind,
    ...(size !== undefined && /^character/.test(name) && { length: size }),
    ...(size !== undefined && kind === 'decimal' && { precision: size, scale: Math.max(0, scale) }),
    ...(labels?.length && { values: labels }),
    ...(array && { array }),
  };
  const dbType = shortName(declared);
  const unsized = kind === 'decimal' && size === undefined;
  return dbType === columnType(type) && !unsized ? type : { ...type, dbType };
}

/** The value in `'a'::text`, `-1.5` or `true`. */
export function constantIn(expression: string): string | undefined {
  const quoted = /^'((?:[^']|'')*)'(?:::[\w ."]+(?:\([\d,]+\))?[\w ]*(?:\[\])?)?$/.exec(expression);
  if (quoted) return quoted[1].replaceAll("''", "'");
  return /^(?:-?[\d.]+|true|false)$/.test(expression) ? expression : undefined;
}
