import { tableKey, type TableModel } from '@keyweave/core/driver';
import { findColumn, findTable } from '../schema/tables';
import type { Cell, Layout, Part } from './snapshot';

/** The layout with only some of its properties. */
export function keepCells(layout: Layout, keep: (cell: Cell, part: Part) => boolean): Layout {
  const parts = layout.parts.map((part) => ({
    ...part,
    cells: part.cells.filter((cell) => keep(cell, part)),
  }));
  const references = layout.references.filter(
    ({ property }) =>
      layout.key.includes(property) ||
      parts.some(({ cells }) => cells.some((cell) => cell.property === property)),
  );
  return { ...layout, parts, references };
}

/** A class is told from its relatives by their tables, so it cannot be remembered without them. */
export function withoutRelatives(
  layouts: readonly Layout[],
  forgotten: readonly Layout[],
): readonly Layout[] {
  if (forgotten.length === 0) return layouts;
  const doubtful = new Set(forgotten.flatMap(({ parts }) => parts.map(({ table }) => tableKey(table))));
  const isRelative = ({ parts }: Layout): boolean => parts.some(({ table }) => doubtful.has(tableKey(table)));
  return withoutRelatives(
    layouts.filter((layout) => !isRelative(layout)),
    layouts.filter(isRelative),
  );
}

/** What can be true of the layouts in this schema: no property without its column, no class without its rows. */
export function fitLayouts(layouts: readonly Layout[], { tables }: TableModel): readonly Layout[] {
  const has = ({ table }: Part, column: string | undefined): boolean =>
    column === undefined || findColumn(findTable(tables, table), column) !== undefined;
  const isAdrift = ({ parts }: Layout): boolean =>
    parts.some(
      (part) => ![...part.key, part.discriminator?.column, part.presence].every((each) => has(part, each)),
    );
  return withoutRelatives(layouts, layouts.filter(isAdrift)).map((layout) =>
    keepCells(layout, ({ column }, part) => has(part, column)),
  );
}
