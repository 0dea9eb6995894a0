import { sameTable, type Changed, type Table, type TableName } from '@keyweave/core/driver';
import { findColumn, findTable, nameOf } from '../schema/tables';
import { isConvertible } from '../schema/type-changes';
import type { Snapshot } from '../snapshot/snapshot';
import type { ClassChange, IsStated, Spot } from './links';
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
  // A property may enter or leave the key, and the key's columns then do not tell what it was.
  const crossings = [
    ...current.cells.flatMap(({ property, column, json }): [string, string][] =>
      !json && before.key.includes(property) ? [[old.key[before.key.indexOf(property)], column]] : [],
    ),
    ...old.cells.flatMap(({ property, column, json }): [string, string][] =>
      !json && after!.key.includes(property) ? [[column, current.key[after!.key.indexOf(property)]]] : [],
    ),
  ];
  found.push(...crossings);
  if (crossings.length === 0)
    keyOrder?.forEach((place, index) => found.push([old.key[place], current.key[index]]));
  const unmapped = [old, current].every(
    ({ cells, discriminator }) => !cells.some(({ column }) => column === discriminator?.column),
  );
  if (old.discriminator && current.discriminator && unmapped)
    found.push([old.discriminator.column, current.discriminator.column]);
  return found;
}

/**
 * A column is renamed when every property that it held is now in one other column, and that one is new or
 * given up by all that it held.
 */
export function inferColumnRenames(
  old: Table,
  current: Table,
  classes: readonly ClassChange[],
  isStated: IsStated,
): Changed<string>[] {
  const all = classes.flatMap((change) => destinations(old, change));
  let renames: Changed<string>[] = [];
  for (const { name, type } of old.columns) {
    if (findColumn(current, name) && isStated(old, name)) continue;
    const [to, ...others] = new Set(all.filter(([from]) => from === name).map(([, each]) => each));
    const target = to === undefined || to === name || others.length > 0 ? undefined : findColumn(current, to);
    if (target && isConvertible(type, target.type) && !renames.some(({ after }) => after === to)) {
      renames.push({ before: name, after: target.name });
    }
  }
  const isFree = (name: string): boolean =>
    !findColumn(old, name) || renames.some(({ before }) => before === name);
  // Leaving out one rename may block the one that waited for its name.
  while (!renames.every(({ after }) => isFree(after))) renames = renames.filter(({ after }) => isFree(after));
  return renames;
}

/** The columns whose values all move out, and whose name passes to a new property, which must not get them. */
export function reusedColumns(table: Table, classes: readonly ClassChange[]): string[] {
  const columnsOf = (spots: readonly Spot[]): string[] =>
    spots.flatMap(({ part, cell }) => (sameTable(part.table, table) && !cell.json ? cell.column : []));
  const links = classes.flatMap((change) => change.links);
  const leaving = columnsOf(links.map(({ before }) => before));
  const needed = columnsOf([
    ...links.map(({ after }) => after),
    ...classes.flatMap(({ removed }) => removed),
  ]);
  return columnsOf(classes.flatMap(({ added }) => added)).filter(
    (column) => leaving.includes(column) && !needed.includes(column),
  );
}
