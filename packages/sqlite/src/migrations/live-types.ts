import type { ScalarKind, ValueType } from '@keyweave/core/driver';
import { columnType } from '../column-types';

type Affinity = 'integer' | 'text' | 'blob' | 'real' | 'numeric';

/** SQLite takes any name for a type, so a name only hints at what its author stores. */
const HINTS: [RegExp, ScalarKind][] = [
  [/^(?:bool|bit$|tinyint\(1\))/i, 'boolean'],
  [/^(?:datetime|timestamp)/i, 'datetime'],
  [/^date/i, 'date'],
  [/^time/i, 'time'],
  [/^(?:uuid|guid|uniqueidentifier)/i, 'uuid'],
  [/^json/i, 'json'],
  [/^(?:decimal|numeric|number|money)/i, 'decimal'],
  [/big ?int|^int8/i, 'bigint'],
  [/^(?:small|tiny)int|^int2/i, 'smallint'],
  [/^(?:var)?binary|^blob(?!.*text)/i, 'bytes'],
];

const KINDS: Record<Affinity, ScalarKind> = {
  integer: 'int',
  text: 'string',
  blob: 'string',
  real: 'double',
  numeric: 'string',
};

/** How SQLite stores the values of a column with this type. */
export function affinityOf(declared: string): Affinity {
  if (/int/i.test(declared)) return 'integer';
  if (/char|clob|text/i.test(declared)) return 'text';
  if (/blob|^$/i.test(declared)) return 'blob';
  return /real|floa|doub/i.test(declared) ? 'real' : 'numeric';
}

/** Whether a column of the declared type keeps values of this type as our own column would. */
export function storesAlike(type: ValueType, declared: string): boolean {
  if (affinityOf(columnType(type)) === affinityOf(declared)) return true;
  // These never look like numbers, or always do, so no affinity changes them.
  const unaffected = ['date', 'time', 'datetime', 'uuid', 'bytes'].includes(type.kind);
  const fits = unaffected || (type.kind === 'boolean' && affinityOf(declared) === 'integer');
  return type.dbType === undefined && !type.array && fits && hintedKind(declared) === type.kind;
}

function hintedKind(declared: string): ScalarKind {
  return HINTS.find(([pattern]) => pattern.test(declared))?.[1] ?? KINDS[affinityOf(declared)];
}

export function valueTypeOf(declared: string): ValueType {
  const kind = hintedKind(declared);
  const [size, scale = 0] = /\(([\d\s,]+)\)/.exec(declared)?.[1].split(',').map(Number) ?? [];
  const type: ValueType = {
    kind,
    ...(size > 0 && (kind === 'string' || kind === 'bytes') && { length: size }),
    ...(size > 0 && kind === 'decimal' && { precision: size, scale }),
  };
  // A column with no type keeps values as a BLOB column does.
  return storesAlike(type, declared) ? type : { ...type, dbType: declared || 'BLOB' };
}

/** The value in `'a'`, `-1.5` or `TRUE`. */
export function constantIn(expression: string): string | undefined {
  if (/^(?:'(?:[^']|'')*'|"(?:[^"]|"")*")$/.test(expression)) {
    return expression.slice(1, -1).replaceAll(expression[0] + expression[0], expression[0]);
  }
  if (/^(?:true|false)$/i.test(expression)) return String(Number(/^t/i.test(expression)));
  return /^-?[\d.]+(?:e[-+]?\d+)?$/i.test(expression) ? expression : undefined;
}
