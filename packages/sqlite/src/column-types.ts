import type { ScalarKind, ValueType } from '@keyweave/core/driver';

/** DECIMAL and JSON would give a column numeric affinity, which turns text into inexact numbers. */
const TYPES: Record<ScalarKind, string> = {
  string: 'TEXT',
  smallint: 'INTEGER',
  int: 'INTEGER',
  long: 'INTEGER',
  bigint: 'INTEGER',
  double: 'REAL',
  decimal: 'TEXT',
  boolean: 'BOOLEAN',
  datetime: 'DATETIME',
  date: 'TEXT',
  time: 'TEXT',
  uuid: 'TEXT',
  json: 'TEXT',
  bytes: 'BLOB',
};

export function columnType(type: ValueType): string {
  return type.dbType ?? (type.array ? 'TEXT' : TYPES[type.kind]);
}
