import { unreadable } from '@keyweave/core/driver';

const SPECIAL = /["\\]/;
const EVERY_SPECIAL = /["\\]/g;
const ESCAPED = /\\(.)/gs;

/** A wire value as PostgreSQL reads it from text. */
export function valueText(wire: unknown): string {
  return Buffer.isBuffer(wire) ? `\\x${wire.toString('hex')}` : String(wire);
}

function elementText(wire: unknown): string | number | boolean {
  if (typeof wire === 'number' || typeof wire === 'boolean') return wire;
  if (wire === null) return 'NULL';
  const text = typeof wire === 'string' ? wire : valueText(wire);
  return `"${SPECIAL.test(text) ? text.replace(EVERY_SPECIAL, '\\$&') : text}"`;
}

/** An array of wire values as one parameter. */
export function formatArray(values: readonly unknown[]): string {
  // JSON's syntax is an array's for as long as it needs no escape, and is written far faster.
  const json = values.every(isJsonScalar) ? JSON.stringify(values) : undefined;
  return `{${json === undefined || json.includes('\\') ? values.map(elementText).join(',') : json.slice(1, -1)}}`;
}

function isJsonScalar(wire: unknown): boolean {
  return typeof wire === 'string' || typeof wire === 'boolean' || wire === null || Number.isFinite(wire);
}

/** The elements of a one-dimensional array, each in its own wire form. */
export function parseArray(text: string): (string | null)[] {
  // Bounds come first when the array does not start at 1.
  const open = text[0] === '[' ? text.indexOf('={') + 1 : 0;
  if (text[open] !== '{' || text[open + 1] === '{') throw unreadable('an array of one dimension');
  const elements: (string | null)[] = [];
  const last = text.length - 1;
  for (let start = open + 1, end: number; start < last; start = end + 1) {
    if (text[start] === '"') {
      for (end = start + 1; end < last && text[end] !== '"'; end++) if (text[end] === '\\') end++;
      elements.push(text.slice(start + 1, end++).replace(ESCAPED, '$1'));
    } else {
      end = text.indexOf(',', start);
      if (end < 0) end = last;
      const element = text.slice(start, end);
      elements.push(element === 'NULL' ? null : element);
    }
  }
  return elements;
}
