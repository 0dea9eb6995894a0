import { MigrationError } from '@keyweave/core';
import { sameTable, tableKey, type TableName } from '@keyweave/core/driver';
import type { MoveDefinition, PartDefinition, PlaceDefinition, RowValues } from '../definitions/definitions';
import { writeTableName, writeType } from '../definitions/write-definitions';
import type { Call } from '../operations/migration';
import { unnamedColumns } from '../operations/unnamed-columns';
import { compact, recordUnlessEmpty, sameData, unlessEmpty } from '../schema/plain-data';
import { findColumn, findTable } from '../schema/tables';
import type { Layout, Part, Snapshot } from '../snapshot/snapshot';
import { hasWork, type ClassMove } from './class-moves';
import type { Spot } from './links';
import { partIn } from './pair-classes';

function markOf({ discriminator }: Part): RowValues | undefined {
  return discriminator && { [discriminator.column]: discriminator.value };
}

function placeOf({ cell: { column, json } }: Spot): PlaceDefinition {
  return json ? { column, jsonKey: json.key, ...writeType(json.type) } : column;
}

function writePart(part: Part, order: readonly number[], values: RowValues | undefined): PartDefinition {
  const row = part.row === 'required' ? undefined : part.row;
  return compact({
    table: writeTableName(part.table),
    key: order.map((place) => part.key[place]),
    row,
    values,
  });
}

/** With no discriminator, an entity is of a subclass when that one's further table has its key. */
function subclassParts(layout: Layout, { layouts }: Snapshot): Part[] {
  const own = layout.parts.filter(({ row }) => row !== 'optional');
  if (own.some(({ discriminator }) => discriminator)) return [];
  const further = layouts.flatMap((other) => {
    const below = own.every(({ table, row }) => partIn(other, table)?.row === row);
    const extra = other.parts.find(({ table, row }) => row === 'required' && !partIn(layout, table));
    // Guests of one row are unrelated, unless the same column tells of both.
    return below && extra && other.parts[0].presence === own[0].presence ? [extra] : [];
  });
  return [...new Map(further.map((part) => [tableKey(part.table), part])).values()];
}

function writeMove(move: ClassMove, before: Snapshot): MoveDefinition {
  const { before: old, after: current, carried, filled, keyOrder } = move;
  const written = (current?.parts ?? []).filter(
    (part) =>
      move.inserted.includes(part) ||
      move.marked.includes(part) ||
      (partIn(old, part.table)?.row === 'guest' && part.row !== 'guest') ||
      [...carried.map(({ after }) => after), ...filled.map(({ spot }) => spot)].some(
        (spot) => spot.part === part,
      ),
  );
  if (!keyOrder && written.length > 0) {
    const message = `${old.name} changes both its key and where its rows are kept. Add a migration for one of the two first.`;
    throw new MigrationError('unsupportedChange', message);
  }
  const asDeclared = old.key.map((_, index) => index);
  const order = keyOrder ?? asDeclared;
  const placesIn = (part: Part, spots: readonly (readonly [string, Spot])[]): PartDefinition['columns'] =>
    recordUnlessEmpty(
      spots.filter(([, spot]) => spot.part === part).map(([label, spot]) => [label, placeOf(spot)]),
    );
  const sources = carried.map((link) => [link.after.cell.property, link.before] as const);
  const targets = [...carried.map(({ after }) => after), ...filled.map(({ spot }) => spot)].map(
    (spot) => [spot.cell.property, spot] as const,
  );
  return compact({
    from: old.parts.map((part) =>
      compact({
        ...writePart(part, order, markOf(part)),
        presence: part.presence,
        columns: placesIn(part, sources),
        clear: unlessEmpty(move.cleared.filter((spot) => spot.part === part).map(({ cell }) => cell.column)),
        delete: move.deleted.includes(part) || undefined,
      }),
    ),
    except: unlessEmpty(subclassParts(old, before).map((part) => writePart(part, order, undefined))),
    to: written.map((part) => {
      const mark = move.marked.includes(part) ? markOf(part) : undefined;
      return compact({ ...writePart(part, asDeclared, mark), columns: placesIn(part, targets) });
    }),
    fill: recordUnlessEmpty(filled.map(({ spot, value }) => [spot.cell.property, value])),
  });
}

/** Plain updates, where the rows stay and each table tells by itself which are the class's. */
function asUpdates(move: ClassMove, { layouts }: Snapshot): Call[] | undefined {
  if (move.carried.length + move.inserted.length + move.deleted.length > 0) return undefined;
  const calls: Call[] = [];
  for (const part of move.after?.parts ?? []) {
    const filled = move.filled.filter(({ spot }) => spot.part === part);
    const marked = move.marked.includes(part);
    if (filled.length === 0 && !marked) continue;
    const old = partIn(move.before, part.table);
    const others = layouts.flatMap((layout) =>
      layout === move.before ? [] : (partIn(layout, part.table) ?? []),
    );
    if (!old || old.row === 'guest' || (!old.discriminator && others.length > 0)) return undefined;
    if (filled.some(({ spot }) => spot.cell.json)) return undefined;
    if (marked && others.some(({ discriminator }) => sameData(discriminator, part.discriminator)))
      return undefined;
    const [table, where] = [writeTableName(part.table), markOf(old)];
    for (const { spot, value } of filled) {
      calls.push(['update', table, { [spot.cell.column]: value }, { ...where, [spot.cell.column]: null }]);
    }
    if (marked)
      calls.push(where ? ['update', table, markOf(part)!, where] : ['update', table, markOf(part)!]);
  }
  return calls;
}

/** The tables that lose something on the understanding that it was carried over. */
function drainedTables(moves: readonly ClassMove[], after: Snapshot): TableName[] {
  const drained = moves.flatMap(({ before, after: current, carried }) =>
    before.parts.filter((part) => {
      const table = findTable(after.tables, part.table);
      const emptied = carried.some(
        (link) => link.before.part === part && !findColumn(table, link.before.cell.column),
      );
      return (
        current &&
        (!table || emptied || (part.discriminator && !findColumn(table, part.discriminator.column)))
      );
    }),
  );
  return [...new Map(drained.map(({ table }) => [tableKey(table), table])).values()];
}

export function rowCalls(moves: readonly ClassMove[], before: Snapshot, after: Snapshot): Call[] {
  const busy = moves.filter(hasWork);
  const updates = busy.map((move) => asUpdates(move, before));
  if (!updates.includes(undefined)) return updates.flatMap((calls) => calls ?? []);

  const drained = drainedTables(busy, after);
  // Classes with nothing to do are listed too where rows have to be told apart from theirs.
  const watched = [...drained, ...busy.flatMap(({ deleted }) => deleted.map(({ table }) => table))];
  const listed = moves.filter(
    (move) =>
      busy.includes(move) ||
      move.before.parts.some(({ table, row }) =>
        (row === 'guest' ? watched : drained).some((each) => sameTable(each, table)),
      ),
  );
  const definitions = listed.map((move) => writeMove(move, before));
  const left = [
    ...drained.filter((table) => !findTable(after.tables, table)),
    ...busy.flatMap((move) => (move.after ? move.deleted.map(({ table }) => table) : [])),
  ];
  // These are listed so that a column which another branch adds can be told from them.
  const omit = before.tables
    .filter((table) => left.some((each) => sameTable(each, table)))
    .flatMap((table) => {
      const columns = unnamedColumns(definitions, table).map(({ name }) => name);
      return columns.length > 0 ? [{ table: writeTableName(table), columns }] : [];
    });
  const options = compact({ exhaustive: unlessEmpty(drained.map(writeTableName)), omit: unlessEmpty(omit) });
  return [drained.length + omit.length > 0 ? ['moveRows', definitions, options] : ['moveRows', definitions]];
}
