import { cast, collate, tree, type SqlText, type ValueType } from '@keyweave/core/driver';
import { MAX_PRECISION, MAX_SCALE } from './column-types';

/** Text that only one of the two servers reads; to the other it is a comment. */
export const onMariadb = (text: string): string => `/*M! ${text} */`;
export const onMysql = (text: string): string => `/*!80000 ${text} */`;

/** By code point, with trailing spaces counted. The servers have no name for it in common. */
export const EXACT_COLLATION = `${onMariadb('utf8mb4_nopad_bin')} ${onMysql('utf8mb4_0900_bin')}`;

export function byCodePoint(text: SqlText): SqlText {
  return collate(text, EXACT_COLLATION);
}

export function isUnsigned(type: ValueType): boolean {
  return /\bunsigned\b/i.test(type.dbType ?? '');
}

/** The name under which CAST knows a type that text must be read as. */
export function castType(type: ValueType): string | undefined {
  if (type.array) return undefined;
  if (tree.isInteger(type)) return type.kind === 'bigint' && isUnsigned(type) ? 'UNSIGNED' : 'SIGNED';
  switch (type.kind) {
    case 'decimal':
      return `DECIMAL(${MAX_PRECISION}, ${Math.min(type.scale ?? MAX_SCALE, MAX_SCALE)})`;
    case 'double':
    case 'date':
      return type.kind.toUpperCase();
    case 'datetime':
    case 'time':
      return `${type.kind.toUpperCase()}(6)`;
    default:
      return undefined;
  }
}

export function castTo(value: SqlText, type: ValueType): SqlText {
  const name = castType(type);
  return name === undefined ? value : cast(value, name);
}
