import type { LiveTable } from '@keyweave/core/driver';
import { columnOf } from './plan';

type Columns = readonly string[];

export function startsWith(columns: Columns, start: Columns): boolean {
  return start.every((name, at) => columns[at] === name);
}

export function sameList(left: Columns, right: Columns): boolean {
  return left.length === right.length && startsWith(left, right);
}

export function sameSet(left: Columns, right: Columns): boolean {
  return sameList(left.toSorted(), right.toSorted());
}

/** The columns of each key and index that covers every row. */
export function indexedSets({ primaryKey, alternateKeys, indexes }: LiveTable, only?: 'unique'): Columns[] {
  const whole = indexes.filter(({ unique, where }) => !where && (unique || !only));
  return [...(primaryKey ? [primaryKey] : []), ...alternateKeys, ...whole].map(({ columns }) => columns);
}

/** Whether the primary key, or a unique index in this very order, is on just these columns. */
export function isUnique(table: LiveTable, columns: Columns): boolean {
  const isKey = sameSet(table.primaryKey?.columns ?? [], columns);
  return isKey || indexedSets(table, 'unique').some((set) => sameList(set, columns));
}

export function isIndexed(table: LiveTable, columns: Columns): boolean {
  return indexedSets(table).some((set) => startsWith(set, columns));
}

/** Whether a model may put these columns in a key or an index. */
export function areComparable(table: LiveTable, columns: Columns): boolean {
  return columns.every((name) => {
    const type = columnOf(table, name)?.type;
    return type !== undefined && type.kind !== 'json' && !type.array;
  });
}
