import type { ScalarKind, ValueType } from '@keyweave/core/driver';
import { columnType } from '../column-types';

const KINDS: [RegExp, ScalarKind][] = [
  [/^(?:boolean|bit\(1\))/, 'boolean'],
  [/^(?:tinyint|year|smallint(?!.*unsigned))/, 'smallint'],
  [/^(?:smallint|mediumint|int(?!.*unsigned))/, 'int'],
  [/^int/, 'long'],
  [/^(?:bigint|bit)/, 'bigint'],
  [/^(?:double|float)/, 'double'],
  [/^decimal/, 'decimal'],
  [/^(?:datetime|timestamp)/, 'datetime'],
  [/^date/, 'date'],
  [/^time/, 'time'],
  [/^uuid/, 'uuid'],
  [/^json/, 'json'],
  [/^(?:\w*(?:binary|blob|point|linestring|polygon)|geom|vector)/, 'bytes'],
];

const SYNONYMS: [RegExp, string][] = [
  [/ (?:character set|charset|collate) \w+/g, ''],
  [/^(?:bool|tinyint\(1\))$/, 'boolean'],
  [/^integer/, 'int'],
  // A display width changes nothing that is stored.
  [/^(\w*int|year)\(\d+\)(?!.*zerofill)/, '$1'],
  [/^(?:numeric|dec)\b/, 'decimal'],
  [/^decimal(?!\()/, 'decimal(10)'],
  [/^(decimal\(\d+)\)/, '$1,0)'],
  [/^(?:double precision|real)/, 'double'],
  [/^(char|binary|bit)$/, '$1(1)'],
  [/^(\w*time\w*)\(0\)/, '$1'],
];

const QUOTED = /'(?:[^'\\]|''|\\.)*'/gs;
const ESCAPES: Record<string, string | undefined> = { 0: '\0', n: '\n', r: '\r', t: '\t', Z: '\x1a' };

function unquote(literal: string): string {
  return literal
    .slice(1, -1)
    .replace(/''|\\(.)/gs, (_, escaped: string = "'") => ESCAPES[escaped] ?? escaped);
}

/** Text as the catalog quotes it. */
export function quoted(text: string): string {
  return `'${text.replace(/['\\]/g, '$&$&')}'`;
}

/** One spelling for all the names of a type. */
export function canonicalType(name: string): string {
  const list = /^\s*(enum|set)\s*\(/i.exec(name);
  if (list) return `${list[1].toLowerCase()}(${name.match(QUOTED)?.join()})`;
  const tidy = name
    .trim()
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/ ?([(,]) ?| (\))/g, '$1$2');
  return SYNONYMS.reduce((text, [pattern, synonym]) => text.replace(pattern, synonym), tidy);
}

/** Takes a canonical name. A type that we do not know is read as text. */
export function valueTypeOf(name: string): ValueType {
  const kind = KINDS.find(([pattern]) => pattern.test(name))?.[1] ?? 'string';
  const [size, scale] = /\(([\d,]+)\)/.exec(name)?.[1].split(',').map(Number) ?? [];
  const type: ValueType = {
    kind,
    ...(/^(?:var)?(?:char|binary)\(/.test(name) && { length: size }),
    ...(kind === 'decimal' && { precision: size, scale }),
    ...(name.startsWith('enum(') && { values: name.match(QUOTED)?.map(unquote) }),
  };
  return canonicalType(columnType(type)) === name ? type : { ...type, dbType: name };
}

/** The value in `'a'`, `-1.5` or `b'1'`. */
export function constantIn(expression: string): string | undefined {
  if (expression.match(QUOTED)?.[0] === expression) return unquote(expression);
  const bits = /^b'([01]+)'$/.exec(expression);
  if (bits) return String(BigInt(`0b${bits[1]}`));
  return /^-?[\d.]+(?:e-?\d+)?$/.test(expression) ? expression : undefined;
}
