import type { LiveTable } from '@keyweave/core/driver';
import { areComparable } from './column-sets';
import { className, memberName, NamePool, RESERVED_CLASSES, RESERVED_MEMBERS } from './names';
import { columnOf, type Entity, type LeaveOut } from './plan';

/** Names a class for each table, and a property for each column. */
export function entitiesOf(tables: readonly LiveTable[], leaveOut: LeaveOut): Entity[] {
  const classes = new NamePool(RESERVED_CLASSES);
  // Where names collide, a table comes before a view, and the connection's own schema before another.
  const claim = ({ kind, schema }: LiveTable): number =>
    Number(kind === 'view') + 2 * Number(schema !== undefined);
  return tables
    .toSorted((left, right) => claim(left) - claim(right) || (left.name < right.name ? -1 : 1))
    .map((table) => {
      const name = className(table.name);
      const qualified = table.schema === undefined ? name : className(`${table.schema} ${table.name}`);
      const members = new NamePool(RESERVED_MEMBERS);
      const property = (column: string): string =>
        RESERVED_MEMBERS.some((each) => each.toLowerCase() === memberName(column).toLowerCase())
          ? members.take(`${memberName(column)}Value`)
          : members.take(memberName(column));
      return {
        table,
        name: classes.take(name, qualified, name + (table.kind === 'view' ? 'View' : 'Entity')),
        key: keyOf(table, leaveOut),
        properties: new Map(table.columns.map((column) => [column.name, property(column.name)])),
        members,
        links: [],
        navigations: [],
      };
    });
}

function keyOf(table: LiveTable, leaveOut: LeaveOut): readonly string[] {
  if (table.kind === 'view') return [];
  const key = table.primaryKey?.columns ?? [];
  const usable = areComparable(table, key) && key.every((name) => !columnOf(table, name).computedSql);
  if (key.length > 0 && usable) return key;
  const fault =
    key.length === 0 ? 'has no primary key' : 'has a primary key of a kind that no class can have';
  leaveOut({ kind: 'table', table, name: table.name, reason: `${fault}, so its class is read-only` });
  return [];
}
