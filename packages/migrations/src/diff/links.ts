import { sameTable, type Changed, type Column, type TableName, type ValueType } from '@keyweave/core/driver';
import { requireColumn, requireTable } from '../schema/tables';
import type { Cell, Layout, Part, Snapshot } from '../snapshot/snapshot';
import { pairUniquely, partIn } from './pair-classes';
import type { Renames } from './renames';

/** A property of one class, in its place. */
export interface Spot {
  readonly part: Part;
  readonly cell: Cell;
  readonly column: Column;
  readonly type: ValueType;
}

/** An old class and what became of it. */
export interface ClassChange {
  readonly before: Layout;
  readonly after?: Layout;
  /** The properties that live on. */
  readonly links: readonly Changed<Spot>[];
  readonly removed: readonly Spot[];
  readonly added: readonly Spot[];
  /** For each part of the new key, its place in the old one. Absent when they are different keys. */
  readonly keyOrder?: readonly number[];
}

/** Whether `renames` says what becomes of a column of the old snapshot. That outranks any property's name. */
export type IsStated = (table: TableName, column: string) => boolean;

export function spotsOf(snapshot: Snapshot, layout: Layout | undefined): Spot[] {
  return (layout?.parts ?? []).flatMap((part) =>
    part.cells.map((cell) => {
      const column = requireColumn(requireTable(snapshot, part.table), cell.column);
      return { part, cell, column, type: cell.json?.type ?? column.type };
    }),
  );
}

export function sharesColumn(left: Spot, right: Spot): boolean {
  return sameTable(left.part.table, right.part.table) && left.cell.column === right.cell.column;
}

/** Whether a property that some entities may lack is one that all must have. */
export function becomesRequired({ before, after }: Changed<Spot>): boolean {
  const mayBeNull = !before.cell.required && (before.column.nullable || before.part.row === 'optional');
  return mayBeNull && after.cell.required && after.column.computedSql === undefined;
}

export function staysPut({ before, after }: Changed<Spot>): boolean {
  return sharesColumn(before, after) && before.cell.json?.key === after.cell.json?.key;
}

function keyOrderOf(
  before: Layout,
  after: Layout,
  renamed: ReadonlyMap<string, string>,
  isStated: IsStated,
): number[] | undefined {
  if (before.key.length !== after.key.length) return undefined;
  const [shared] = after.parts.filter(({ table }) => partIn(before, table));
  const byColumn = shared && shared.key.map((name) => partIn(before, shared.table)!.key.indexOf(name));
  const names = before.key.map((property) => renamed.get(property) ?? property);
  const byProperty = after.key.map((property) => names.indexOf(property));
  const byName = after.parts[0].key.map((name) => before.parts[0].key.indexOf(name));
  const stated = before.parts.some(({ table, key }) => key.some((column) => isStated(table, column)));
  const orders = stated ? [byColumn, byProperty, byName] : [byProperty, byColumn, byName];
  return orders.find((order) => order && !order.includes(-1));
}

export function compareClasses(
  before: Snapshot,
  after: Snapshot,
  pairs: ReadonlyMap<string, string>,
  renames: Renames,
  isStated: IsStated,
): ClassChange[] {
  const current = new Map(after.layouts.map((layout) => [layout.name, layout]));
  return before.layouts.map((old) => {
    const layout = current.get(pairs.get(old.name) ?? '');
    const stated = renames.properties.filter(({ owner }) => owner === old.name);
    const renamed = new Map(stated.map((each) => [each.before, each.after]));
    // A value follows its property's name. Failing that, it stays in a place that its class still maps.
    const rules: ((left: Spot, right: Spot) => boolean)[] = [
      (left, right): boolean => renamed.get(left.cell.property) === right.cell.property,
      (left, right): boolean =>
        !left.cell.json &&
        isStated(left.part.table, left.cell.column) &&
        staysPut({ before: left, after: right }),
      (left, right): boolean => left.cell.property === right.cell.property,
      (left, right): boolean => staysPut({ before: left, after: right }),
      (left, right): boolean => left.cell.column === right.cell.column && !left.cell.json && !right.cell.json,
    ];
    const links: Changed<Spot>[] = [];
    let [removed, added] = [spotsOf(before, old), spotsOf(after, layout)];
    for (const rule of rules) {
      const found = pairUniquely(removed, added, rule);
      links.push(...found);
      removed = removed.filter((spot) => !found.some((link) => link.before === spot));
      added = added.filter((spot) => !found.some((link) => link.after === spot));
    }
    return {
      before: old,
      after: layout,
      links,
      removed,
      added,
      keyOrder: layout && keyOrderOf(old, layout, renamed, isStated),
    };
  });
}
