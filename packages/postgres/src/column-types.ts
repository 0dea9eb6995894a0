import type { ScalarKind, ValueType } from '@keyweave/core/driver';

const TYPES: Record<ScalarKind, string> = {
  string: 'text',
  smallint: 'smallint',
  int: 'integer',
  long: 'bigint',
  bigint: 'bigint',
  double: 'double precision',
  decimal: 'numeric',
  boolean: 'boolean',
  datetime: 'timestamptz',
  date: 'date',
  time: 'time',
  uuid: 'uuid',
  json: 'jsonb',
  bytes: 'bytea',
};

/** A list is an array unless its `dbType` says that it is kept as JSON. */
export function isNativeArray(type: ValueType): boolean {
  return type.array === true && !/^(?:jsonb?|text)$/i.test(type.dbType ?? '');
}

/** The type with no length or scale, since an explicit cast to a sized type cuts and rounds in silence. */
export function castType(type: ValueType): string {
  return TYPES[type.kind] + (type.array ? '[]' : '');
}

export function columnType(type: ValueType): string {
  if (type.dbType !== undefined) return type.dbType;
  const suffix = type.array ? '[]' : '';
  if (type.kind === 'string' && type.length !== undefined) return `varchar(${type.length})${suffix}`;
  if (type.kind === 'decimal' && type.precision !== undefined) {
    return `numeric(${type.precision}, ${type.scale ?? 0})${suffix}`;
  }
  return castType(type);
}

export function integerLimit(type: ValueType): number | undefined {
  const name = type.dbType?.toLowerCase() ?? '';
  if (/^(?:smallint|int2|smallserial)$/.test(name)) return 2 ** 15 - 1;
  return /^(?:integer|int4?|serial)$/.test(name) ? 2 ** 31 - 1 : undefined;
}
