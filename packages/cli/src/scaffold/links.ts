import {
  describeTable,
  type ForeignKey,
  type LiveColumn,
  sameTable,
  type ValueType,
} from '@keyweave/core/driver';
import { areComparable, sameList, sameSet } from './column-sets';
import { columnOf, type Entity, type LeaveOut } from './plan';

/** Gives each entity the foreign keys that a model can describe. */
export function addLinks(entities: readonly Entity[], leaveOut: LeaveOut): void {
  for (const entity of entities) {
    const { table, links } = entity;
    const position = ({ columns }: ForeignKey): number => table.columns.indexOf(columnOf(table, columns[0]));
    for (const found of table.foreignKeys.toSorted((left, right) => position(left) - position(right))) {
      const principal = entities.find((each) => sameTable(each.table, found.principal));
      const key = principal ? inKeyOrder(found, principal) : found;
      const reason = principal
        ? faultOf(entity, key, principal)
        : `references ${describeTable(key.principal)}, which has no class`;
      if (reason) leaveOut({ kind: 'constraint', table, name: key.name, reason });
      else if (principal && !links.some((link) => link.principal === principal && alike(link.key, key))) {
        links.push({ dependent: table, principal, key });
      }
    }
  }
}

function alike(left: ForeignKey, right: ForeignKey): boolean {
  return sameList(left.columns, right.columns) && sameList(left.principalColumns, right.principalColumns);
}

function inKeyOrder(key: ForeignKey, principal: Entity): ForeignKey {
  if (!sameSet(key.principalColumns, principal.key)) return key;
  const columns = principal.key.map((name) => key.columns[key.principalColumns.indexOf(name)]);
  return { ...key, columns, principalColumns: principal.key };
}

function faultOf(entity: Entity, key: ForeignKey, principal: Entity): string | undefined {
  const { table } = entity;
  const { columns, principalColumns } = key;
  if (principal.key.length === 0) return `references ${describeTable(key.principal)}, which has no key`;
  if (principal === entity && sameList(columns, principalColumns)) return 'references its own columns';
  if (!areComparable(table, columns) || columns.some((name) => columnOf(table, name).computedSql)) {
    return 'is on a column that is computed, JSON or a list';
  }
  if (key.onDelete === 'setNull' && !columns.some((name) => columnOf(table, name).nullable)) {
    return 'sets columns to null that cannot be null';
  }
  // A column can take on the type of only one principal.
  const fits = columns.every(
    (name, at) =>
      !leaderOf(entity, name) ||
      sameKind(originOf(entity, name).type, originOf(principal, principalColumns[at]).type),
  );
  return fits ? undefined : 'shares a column with a foreign key of another type';
}

function sameKind(left: ValueType, right: ValueType): boolean {
  return left.kind === right.kind && left.precision === right.precision && left.scale === right.scale;
}

/** The key column from which a foreign-key column takes its type. */
export function leaderOf({ links }: Entity, column: string): { entity: Entity; column: string } | undefined {
  const link = links.find(({ key }) => key.columns.includes(column));
  return (
    link && { entity: link.principal, column: link.key.principalColumns[link.key.columns.indexOf(column)] }
  );
}

/** The column at the start of the chain of keys that a column follows. One on a ring of keys is its own. */
export function originOf(entity: Entity, column: string): LiveColumn {
  let current = { entity, column };
  const seen = new Set<LiveColumn>();
  for (;;) {
    const reached = columnOf(current.entity.table, current.column);
    if (seen.has(reached)) return reached;
    seen.add(reached);
    current = leaderOf(current.entity, current.column) ?? current;
  }
}
