import {
  constraintsOf,
  type Changed,
  type Constraint,
  type SchemaChange,
  type Table,
  type TableChange,
  type TableModel,
} from '@keyweave/core/driver';
import { sameData } from './plain-data';
import { findColumn, findTable, shapeOf } from './tables';

function compareConstraints(before: Table, after: Table): Pick<TableChange, 'dropped' | 'added' | 'renamed'> {
  const [old, current] = [constraintsOf(before), constraintsOf(after)];
  const has = (list: readonly Constraint[], wanted: Constraint): boolean =>
    list.some((each) => each.name === wanted.name && sameData(each, wanted));
  const hasName = (list: readonly Constraint[], { name, kind }: Constraint): boolean =>
    list.some((each) => each.name === name && (each.kind === 'index') === (kind === 'index'));

  const added = current.filter((constraint) => !has(old, constraint));
  const dropped: Constraint[] = [];
  const renamed: Changed<Constraint>[] = [];
  for (const gone of old.filter((constraint) => !has(current, constraint))) {
    // A name that passes from one constraint to another is freed by a drop, so that renames need no order.
    const twin = hasName(current, gone)
      ? -1
      : added.findIndex((each) => shapeOf(each) === shapeOf(gone) && !hasName(old, each));
    if (twin < 0) dropped.push(gone);
    else renamed.push({ before: gone, after: added.splice(twin, 1)[0] });
  }
  return { dropped, added, renamed };
}

export function compareTables(before: Table, after: Table): TableChange {
  if (sameData(before, after)) {
    const columns = { droppedColumns: [], addedColumns: [], alteredColumns: [], fills: new Map() };
    return { before, after, ...columns, dropped: [], added: [], renamed: [] };
  }
  return {
    before,
    after,
    droppedColumns: before.columns.filter(({ name }) => !findColumn(after, name)),
    addedColumns: after.columns.filter(({ name }) => !findColumn(before, name)),
    alteredColumns: after.columns.flatMap((column) => {
      const old = findColumn(before, column.name);
      return old && !sameData(old, column) ? [{ before: old, after: column }] : [];
    }),
    fills: new Map(),
    ...compareConstraints(before, after),
  };
}

export function changesAnything(change: TableChange): boolean {
  const { droppedColumns, addedColumns, alteredColumns, dropped, added, renamed } = change;
  return [droppedColumns, addedColumns, alteredColumns, dropped, added, renamed].some(
    (list) => list.length > 0,
  );
}

/** Every table that is in both is in `altered`, changed or not. The order of columns does not count. */
export function compareSchemas(before: TableModel, after: TableModel): SchemaChange {
  return {
    created: after.tables.filter((table) => !findTable(before.tables, table)),
    dropped: before.tables.filter((table) => !findTable(after.tables, table)),
    altered: after.tables.flatMap((table) => {
      const old = findTable(before.tables, table);
      return old ? [compareTables(old, table)] : [];
    }),
  };
}
