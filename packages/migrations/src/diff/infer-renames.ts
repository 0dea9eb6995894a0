import { sameTable, type Changed, type Table, type TableName } from '@keyweave/core/driver';
import { findColumn, findTable, nameOf } from '../schema/tables';
import { isConvertible } from '../schema/type-changes';
import type { Snapshot } from '../snapshot/snapshot';
import type { ClassChange } from './links';
import { pairUniquely, partIn } from './pair-classes';

/** A table that went and one that came are one when exactly the same classes keep the same things in them. */
export function inferTableRenames(
  before: Snapshot,
  after: Snapshot,
  classes: readonly ClassChange[],
): Changed<TableName>[] {
  const alike = (old: Table, current: Table): boolean => {
    const users = classes.filter((each) => partIn(each.before, old) ?? partIn(each.after, current));
    return (
      users.length > 0 &&
      users.every(({ before: layout, after: next, links }) => {
        const [from, to] = [partIn(layout, old), partIn(next, current)];
        if (!from || from.row !== to?.row) return false;
        const main = from === layout.parts[0] && to === next?.parts[0];
        return main || links.some((link) => link.before.part === from && link.after.part === to);
      })
    );
  };
  const gone = before.tables.filter((table) => !findTable(after.tables, table));
  const come = after.tables.filter((table) => !findTable(before.tables, table));
  return pairUniquely(gone, come, alike).map((pair) => ({
    before: nameOf(pair.before),
    after: nameOf(pair.after),
  }));
}

/** Where each class keeps what it kept in this table: a column of the same table, or `undefined`. */
function destinations(
  table: TableName,
  { before, after, links, keyOrder }: ClassChange,
): [string, string | undefined][] {
  const [old, current] = [partIn(before, table), partIn(after, table)];
  if (!old) return [];
  const found = links
    .filter((link) => link.before.part === old)
    .map(({ before: from, after: to }): [string, string | undefined] => {
      const stays = sameTable(to.part.table, table) && from.cell.json?.key === to.cell.json?.key;
      return [from.cell.column, stays ? to.cell.column : undefined];
    });
  if (!current) return found;
  keyOrder?.forEach((place, index) => found.push([old.key[place], current.key[index]]));
  const unmapped = [old, current].every(
    ({ cells, discriminator }) => !cells.some(({ column }) => column === discriminator?.column),
  );
  if (old.discriminator && current.discriminator && unmapped)
    found.push([old.discriminator.column, current.discriminator.column]);
  return found;
}

/** A column is renamed when every property that it held is now in one new column. */
export function inferColumnRenames(
  old: Table,
  current: Table,
  classes: readonly ClassChange[],
): Changed<string>[] {
  const gone = old.columns.filter(({ name }) => !findColumn(current, name));
  const all = gone.length === 0 ? [] : classes.flatMap((change) => destinations(old, change));
  const renames: Changed<string>[] = [];
  for (const { name, type } of gone) {
    const [to, ...others] = new Set(all.filter(([from]) => from === name).map(([, each]) => each));
    const target =
      to === undefined || others.length > 0 || findColumn(old, to) ? undefined : findColumn(current, to);
    if (target && isConvertible(type, target.type) && !renames.some(({ after }) => after === to)) {
      renames.push({ before: name, after: target.name });
    }
  }
  return renames;
}
