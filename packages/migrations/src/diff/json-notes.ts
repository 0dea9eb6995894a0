import { writeTableName } from '../definitions/write-definitions';
import type { Call } from '../operations/migration';
import { columnId, findColumn, findTable } from '../schema/tables';
import type { Snapshot } from '../snapshot/snapshot';
import type { ClassMove } from './class-moves';
import { compareDocuments } from './documents';
import type { Spot } from './links';

function changedKeys({ added, abandoned, filled, links }: ClassMove): (readonly [Spot, string])[] {
  const unwritten = [...added.filter((spot) => !filled.some((each) => each.spot === spot)), ...abandoned];
  return [
    ...unwritten.flatMap((spot) => (spot.cell.json ? [[spot, spot.cell.json.key] as const] : [])),
    ...links.flatMap(({ before, after }) =>
      compareDocuments(before.cell.document, after.cell.document).flatMap(({ path }) =>
        (path.length > 0 ? [path[0]] : before.cell.document!.members).map(
          ({ key }) => [after, after.cell.json?.key ?? key] as const,
        ),
      ),
    ),
  ];
}

/** Changes inside JSON that no other step shows. Without a trace of them, a merge could not tell of them. */
export function jsonNotes(moves: readonly ClassMove[], before: Snapshot, after: Snapshot): Call[] {
  const columns = new Map<string, { spot: Spot; keys: Set<string> }>();
  for (const [spot, key] of moves.flatMap((move) => (move.after ? changedKeys(move) : []))) {
    const { part, cell } = spot;
    if (![before, after].every(({ tables }) => findColumn(findTable(tables, part.table), cell.column)))
      continue;
    const id = columnId(part.table, cell.column);
    columns.set(id, { spot, keys: (columns.get(id)?.keys ?? new Set<string>()).add(key) });
  }
  return [...columns.values()].map(({ spot: { part, cell }, keys }) => [
    'noteJson',
    writeTableName(part.table),
    cell.column,
    [...keys],
  ]);
}
