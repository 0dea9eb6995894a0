import { sameTable, type Changed, type TableName } from '@keyweave/core/driver';
import { sameData } from '../schema/plain-data';
import { columnId, findColumn, findTable, requireTable } from '../schema/tables';
import { emptyValue, isConvertible } from '../schema/type-changes';
import type { Part, Snapshot } from '../snapshot/snapshot';
import { fillFor } from './fills';
import { becomesRequired, staysPut, type ClassChange, type Spot } from './links';
import { partIn } from './pair-classes';

/** What has to happen to the rows of one class. */
export interface ClassMove extends ClassChange {
  readonly carried: readonly Changed<Spot>[];
  /** The old values that neither stay nor are carried. */
  readonly abandoned: readonly Spot[];
  /** New required properties, with the JSON form of what existing rows get. */
  readonly filled: readonly { readonly spot: Spot; readonly value: unknown }[];
  /** The new parts that need rows. */
  readonly inserted: readonly Part[];
  /** The new parts whose discriminator has to be written. */
  readonly marked: readonly Part[];
  /** The old parts whose rows leave a table that stays. */
  readonly deleted: readonly Part[];
  /** Old places that stay for other classes. */
  readonly cleared: readonly Spot[];
}

const IDLE = {
  ...{ links: [], removed: [], added: [], carried: [], abandoned: [] },
  ...{ inserted: [], marked: [], deleted: [], cleared: [] },
} as const;

export function hasWork({ carried, filled, inserted, marked, deleted }: ClassMove): boolean {
  return [carried, filled, inserted, marked, deleted].some((list) => list.length > 0);
}

/** The tables in which it matters which rows are the class's: they leave, or get their first discriminator. */
export function resortedTables({ before, after }: ClassMove): TableName[] {
  return before.parts.flatMap(({ table, row, discriminator }) => {
    const next = partIn(after, table);
    return after && row !== 'guest' && (!next || (next.discriminator && !discriminator)) ? table : [];
  });
}

/** Whether another entity in the same row keeps a value in this column too. */
function isShared({ layouts }: Snapshot, { part, cell }: Spot): boolean {
  return layouts.some(({ parts }) =>
    parts.some(
      (other) =>
        sameTable(other.table, part.table) &&
        (other.row === 'guest') !== (part.row === 'guest') &&
        other.cells.some(({ column }) => column === cell.column),
    ),
  );
}

function sortLinks(
  before: Snapshot,
  after: Snapshot,
  change: ClassChange,
): Pick<ClassMove, 'carried' | 'abandoned' | 'added'> {
  const [carried, abandoned, added] = [[] as Changed<Spot>[], [...change.removed], [...change.added]];
  for (const link of change.links) {
    const { before: from, after: to } = link;
    const retypedInJson = from.cell.json !== undefined && !sameData(from.type, to.type);
    if (staysPut(link) && !retypedInJson) continue;
    // The class decides what a discriminator holds.
    if (
      to.cell.column === to.part.discriminator?.column &&
      from.cell.column === from.part.discriminator?.column
    )
      continue;
    // A guest never overwrites its host.
    const takenByHost = to.part.row === 'guest' && isShared(after, to);
    if (takenByHost && isShared(before, from)) continue;
    const writable =
      !takenByHost && to.column.computedSql === undefined && to.cell.column !== to.part.discriminator?.column;
    if (writable && isConvertible(from.type, to.type)) carried.push(link);
    else {
      abandoned.push(from);
      added.push(to);
    }
  }
  return { carried, abandoned, added };
}

/** No constraint sees inside JSON, so a property that becomes required there is filled, before anything moves. */
export function requiredFills(moves: readonly ClassMove[]): ClassMove[] {
  return moves.map(({ before: layout, links, abandoned }) => ({
    ...IDLE,
    before: layout,
    after: layout,
    keyOrder: layout.key.map((_, index) => index),
    filled: links
      .filter((link) => link.after.cell.json && becomesRequired(link) && !abandoned.includes(link.before))
      .filter((link) => link.before.column.computedSql === undefined)
      .map(({ before: spot }) => ({ spot, value: emptyValue(spot.type) })),
  }));
}

export function planMoves(before: Snapshot, after: Snapshot, classes: readonly ClassChange[]): ClassMove[] {
  const sorted = classes.map((change) => ({ ...change, ...sortLinks(before, after, change) }));
  const idOf = ({ part, cell }: Spot): string => columnId(part.table, cell.column);
  const receiving = new Set(sorted.flatMap(({ carried }) => carried.map((link) => idOf(link.after))));

  return sorted.map((change) => {
    const { before: old, after: current, carried, added } = change;
    const parts = current?.parts ?? [];
    const inserted = parts.filter((part) => {
      const row = partIn(old, part.table)?.row;
      if (part.row === 'guest' || (row !== undefined && row !== 'optional')) return false;
      return part.row === 'required' || carried.some((link) => link.after.part === part);
    });
    const needsFill = (spot: Spot): boolean => {
      const { part, cell, column } = spot;
      const hasRows =
        inserted.includes(part) || part.row === 'guest' || partIn(old, part.table) !== undefined;
      if (!hasRows || column.name === part.discriminator?.column) return false;
      if (cell.json) return cell.required;
      if (column.nullable && !cell.required) return false;
      const table = findTable(before.tables, part.table);
      const existing = findColumn(table, column.name);
      if (existing) return existing.nullable || inserted.includes(part);
      // A column that every row needs is filled as it is added.
      return !table || column.nullable || receiving.has(idOf(spot));
    };
    const filled = added.filter(needsFill).flatMap((spot) => {
      const value = fillFor(requireTable(after, spot.part.table), spot.column, spot.cell.json?.type, before);
      return value === undefined ? [] : [{ spot, value }];
    });
    const marked = parts.filter(
      (part) =>
        part.discriminator &&
        (inserted.includes(part) || !sameData(part.discriminator, partIn(old, part.table)?.discriminator)),
    );
    const deleted = old.parts.filter(
      ({ table, row }) => row !== 'guest' && !partIn(current, table) && findTable(after.tables, table),
    );
    const cleared = carried
      .map((link) => link.before)
      .filter((spot) => {
        const stays = findColumn(findTable(after.tables, spot.part.table), spot.cell.column);
        const reused = partIn(current, spot.part.table)?.cells.some(
          ({ column }) => column === spot.cell.column,
        );
        const computed = (stays?.computedSql ?? spot.column.computedSql) !== undefined;
        return (
          stays?.nullable &&
          !(reused || computed || spot.cell.json || deleted.includes(spot.part) || isShared(before, spot))
        );
      });
    return { ...change, filled, inserted, marked, deleted, cleared };
  });
}
