import type { ValueType } from '@keyweave/core/driver';

/** As in `string(80)`, `decimal(5,2)` or `int[]`. */
export function typeName({ kind, length, precision, scale, values, array, dbType }: ValueType): string {
  if (dbType !== undefined) return dbType;
  const size = precision === undefined ? length : `${precision},${scale}`;
  const element = values ? 'enum' : size === undefined ? kind : `${kind}(${size})`;
  return array ? `${element}[]` : element;
}
