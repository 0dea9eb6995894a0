import { naturalDatetime, naturalInteger } from '@keyweave/core/driver';
import type Sqlite from 'better-sqlite3';

/** Whether a read with plain numbers may have rounded an integer. */
export function hasHugeNumber(rows: readonly unknown[][]): boolean {
  for (const row of rows) {
    for (const value of row) {
      if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return true;
    }
  }
  return false;
}

/** After a read with exact integers, leaves as bigints only those that a number cannot hold. */
export function narrowIntegers(rows: unknown[][]): unknown[][] {
  for (const row of rows) {
    for (let index = 0; index < row.length; index++) {
      const value = row[index];
      if (typeof value === 'bigint') row[index] = naturalInteger(value);
    }
  }
  return rows;
}

function naturalReader(declaredType: string): ((value: unknown) => unknown) | undefined {
  if (/^bool/i.test(declaredType)) return (value) => (value === 0 || value === 1 ? value === 1 : value);
  if (!/^(?:datetime|timestamp)/i.test(declaredType)) return undefined;
  return (value) => (typeof value === 'string' ? naturalDatetime(value) : value);
}

/** SQLite has no booleans or dates, so a column's declared type is all there is to go by. */
export function makeNatural(rows: unknown[][], columns: readonly Sqlite.ColumnDefinition[]): void {
  columns.forEach((column, index) => {
    const read = naturalReader(column.type ?? '');
    if (read) for (const row of rows) row[index] = read(row[index]);
  });
}
