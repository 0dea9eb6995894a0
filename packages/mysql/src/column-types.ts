import type { ScalarKind, ValueType } from '@keyweave/core/driver';

const TYPES: Record<ScalarKind, string> = {
  string: 'LONGTEXT',
  smallint: 'SMALLINT',
  int: 'INT',
  long: 'BIGINT',
  bigint: 'BIGINT',
  double: 'DOUBLE',
  decimal: 'DECIMAL',
  boolean: 'BOOLEAN',
  datetime: 'DATETIME(3)',
  date: 'DATE',
  time: 'TIME(6)',
  uuid: 'CHAR(36)',
  json: 'JSON',
  bytes: 'LONGBLOB',
};

const INTEGER_BITS: Record<string, number> = { tiny: 8, small: 16, medium: 24, '': 32 };

export const MAX_PRECISION = 65;
export const MAX_SCALE = 30;

/** A string or bytes with no length is stored outside the row, and cannot be indexed. */
export function columnType(type: ValueType): string {
  if (type.dbType !== undefined) return type.dbType;
  if (type.array) return 'JSON';
  if (type.kind === 'decimal') {
    return `DECIMAL(${type.precision ?? MAX_PRECISION}, ${type.scale ?? MAX_SCALE})`;
  }
  if (type.length !== undefined && type.kind === 'string') return `VARCHAR(${type.length})`;
  if (type.length !== undefined && type.kind === 'bytes') return `VARBINARY(${type.length})`;
  return TYPES[type.kind];
}

export function integerLimit(type: ValueType): number | undefined {
  const match = /^(tiny|small|medium|)int(?:eger)?\b(.*unsigned)?/.exec(type.dbType?.toLowerCase() ?? '');
  return match ? 2 ** (INTEGER_BITS[match[1]] - (match[2] ? 0 : 1)) - 1 : undefined;
}
