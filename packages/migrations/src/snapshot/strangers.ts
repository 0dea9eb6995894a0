// Strangers are the columns and tables that migrations make, and whose classes the snapshot does not know.
import { MigrationError } from '@keyweave/core';
import { describeTable, sameTable, type Table, type TableName } from '@keyweave/core/driver';
import { partIn } from '../diff/pair-classes';
import { propertiesOf } from '../diff/renames';
import { compact, sameData } from '../schema/plain-data';
import { columnId, describeColumn, findColumn, findTable, requireTable } from '../schema/tables';
import type { Layout, Snapshot } from './snapshot';

function mappedColumns({ layouts }: Snapshot): Set<string> {
  return new Set(
    layouts.flatMap(({ parts }) =>
      parts.flatMap(({ table, key, cells, discriminator }) =>
        [...key, ...cells.map(({ column }) => column), ...(discriminator ? [discriminator.column] : [])].map(
          (column) => columnId(table, column),
        ),
      ),
    ),
  );
}

/** A column that no class mapped in the saved model either, as that of an abstract leaf, is no stranger. */
function strangeColumns(known: Snapshot, saved: Snapshot): (table: TableName, column: string) => boolean {
  const [mapped, onceMapped] = [known, saved].map(mappedColumns);
  return (table, column) =>
    !mapped.has(columnId(table, column)) &&
    (onceMapped.has(columnId(table, column)) || !findColumn(findTable(saved.tables, table), column));
}

/** Where the model's class uses a strange column of its own table, it has been there all along. */
export function adoptColumns(known: Snapshot, saved: Snapshot, model: Snapshot): Layout[] {
  const isStrange = strangeColumns(known, saved);
  return known.layouts.map((layout) => {
    const current = model.layouts.find(({ name }) => name === layout.name);
    const parts = layout.parts.map((part) => {
      const found = (partIn(current, part.table)?.cells ?? []).flatMap((cell) => {
        const [column, wanted] = [known, model].map((each) =>
          findColumn(requireTable(each, part.table), cell.column),
        );
        if (!column || !isStrange(part.table, cell.column) || propertiesOf(layout).includes(cell.property))
          return [];
        return { ...cell, required: cell.required && (wanted!.nullable || !column.nullable) };
      });
      const mark = partIn(current, part.table)?.discriminator;
      const exists = mark && findColumn(requireTable(known, part.table), mark.column);
      const discriminator =
        part.discriminator ?? (exists && isStrange(part.table, mark.column) ? mark : undefined);
      return compact({ ...part, cells: [...part.cells, ...found], discriminator });
    });
    return { ...layout, parts };
  });
}

/** Whether the table's key references the other. It may be the table of a subclass, or a part of a split entity. */
function extendsTable({ foreignKeys, primaryKey }: Table, other: TableName): boolean {
  return foreignKeys.some(
    ({ principal, columns }) => sameTable(other, principal) && sameData(columns, primaryKey?.columns),
  );
}

/** The tables that a strange one stops extending. From TPT to TPC nothing is dropped, so no consent would tell. */
export function partedTables(known: Snapshot, saved: Snapshot, model: Snapshot): TableName[] {
  const isStrange = strangeColumns(known, saved);
  return known.tables.flatMap((table) => {
    const next = findTable(model.tables, table);
    if (!next || !table.primaryKey || !isStrange(table, table.primaryKey.columns[0])) return [];
    return known.tables.filter(
      (base) => extendsTable(table, base) && findTable(model.tables, base) && !extendsTable(next, base),
    );
  });
}

/** Rows of these tables might be taken for the wrong class, or leave behind even a column that another adopts. */
export function refuseBlindMove(tables: readonly TableName[], known: Snapshot, saved: Snapshot): void {
  const isStrange = strangeColumns(known, saved);
  const extendsRows = (other: Table, table: TableName): boolean =>
    extendsTable(other, table) && isStrange(other, other.primaryKey!.columns[0]);
  for (const table of tables.map((each) => requireTable(known, each))) {
    const column = table.columns.find(({ name, computedSql }) => !computedSql && isStrange(table, name));
    const extension = known.tables.find((other) => extendsRows(other, table));
    const stranger = column ? describeColumn(table, column.name) : extension && describeTable(extension);
    if (stranger === undefined) continue;
    throw new MigrationError(
      'unsupportedChange',
      `Rows of ${describeTable(table)} would be stored anew, and the snapshot does not know which class keeps its ` +
        `values in ${stranger}. Run add once with the mapping as the migrations leave it, or take the snapshot ` +
        'of the branch that made it. Then add this change.',
    );
  }
}
