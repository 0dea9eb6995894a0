import type { Model } from '../../model/entity-model';
import type { Session } from '../../sql/driver';
import type { RowWriter } from '../../sql/row-writer';
import { type Cell, settled } from '../../tracking/changes/cell';
import type { Change } from '../../tracking/changes/change';
import type { ChangeSet } from '../../tracking/changes/change-set';
import { groupBy } from '../../values/collections';
import { keyToken } from '../../values/key-token';
import type { Stored } from '../../values/value-type';
import { blindRows, constraintsOn } from '../plan/plan-writes';
import { NO_PLACES, type RowWrite, union } from '../plan/row-write';
import { columnsAt, type TableLayout } from '../plan/table-layout';
import { type FragmentLayout, fragmentLayoutsOf, type Slot } from '../rows/fragment-layout';

/** An update of an optional row becomes an insert when the row turns out not to exist. */
export async function probeOptionalRows(
  writer: RowWriter,
  session: Session,
  rows: readonly RowWrite[],
): Promise<void> {
  const doubtful = rows.filter(({ action, mayBeMissing }) => action === 'update' && mayBeMissing);
  for (const [layout, members] of groupBy(doubtful, (row) => row.layout)) {
    const found = await readByKey(
      writer,
      session,
      layout,
      members.map((row) => keyOf(row)),
      NO_PLACES,
    );
    members.forEach((row, index) => {
      row.mayBeMissing = false;
      if (found[index]) return;
      row.action = 'insert';
      row.before = [];
    });
  }
}

/** Reads the foreign keys and unique values of rows known only by their keys, where the order depends on them. */
export async function revealBlindRows(
  writer: RowWriter,
  session: Session,
  rows: readonly RowWrite[],
): Promise<void> {
  for (const [layout, members] of groupBy(blindRows(rows, writer.capabilities), (row) => row.layout)) {
    const places = constraintsOn(layout).reduce(union, NO_PLACES);
    const found = await readByKey(
      writer,
      session,
      layout,
      members.map((row) => keyOf(row)),
      places,
    );
    members.forEach(({ action, before, after }, index) =>
      found[index]?.forEach((stored, part) => {
        const place = places[part];
        if (before[place] === undefined) before[place] = stored;
        if (action === 'update' && after[place] === undefined) after[place] = stored;
      }),
    );
  }
}

/** Brings computed columns, and the defaults that the database applied, into the changes. */
export async function readBack(
  model: Model,
  writer: RowWriter,
  session: Session,
  changeSet: ChangeSet,
): Promise<void> {
  const written = changeSet
    .ofTypes((type) => fragmentLayoutsOf(model, type).some((part) => madeSlots(part).length > 0))
    .filter(({ action, isWritten }) => isWritten && action !== 'delete');
  for (const [type, changes] of groupBy(written, (change) => change.type)) {
    for (const part of fragmentLayoutsOf(model, type)) {
      const { layout, key } = part;
      const isWanted = ({ isNew, after }: Change, { property, index, place }: Slot): boolean =>
        property.generated === 'computed' ||
        (isNew && after[index] === undefined && layout.defaulted.includes(place));
      const made = madeSlots(part);
      if (made.length === 0) continue;
      const members = changes.filter(
        (change) => change.entity && made.some((slot) => isWanted(change, slot)),
      );
      if (members.length === 0) continue;
      const indexes = layout.key.map((place) => (key.find((slot) => slot.place === place) as Slot).index);
      const keys = members.map(({ after }) => indexes.map((index) => after[index]));
      const found = await readByKey(
        writer,
        session,
        layout,
        keys,
        made.map(({ place }) => place),
        false,
      );
      members.forEach((change, member) =>
        made.forEach(
          (slot, at) => isWanted(change, slot) && change.set(slot.index, found[member]?.[at] ?? null),
        ),
      );
    }
  }
}

/** Those whose values the database may make. */
function madeSlots({ layout, slots }: FragmentLayout): Slot[] {
  return slots.filter(
    ({ property, place }) => property.generated === 'computed' || layout.defaulted.includes(place),
  );
}

function keyOf({ key, layout }: RowWrite): Cell[] {
  return layout.key.map((place) => key[place]);
}

/** For each key, in order, the row's values at these places, or nothing when there is no such row. */
async function readByKey(
  writer: RowWriter,
  session: Session,
  layout: TableLayout,
  keys: readonly (readonly Cell[])[],
  places: readonly number[],
  lock = true,
): Promise<(Stored[] | undefined)[]> {
  const rows = keys.map((key) => key.map(settled) as Stored[]);
  const key = columnsAt(layout, layout.key);
  const select = [...key, ...columnsAt(layout, places)];
  const found = await writer.find(session, { table: layout.table, key, tokens: [], rows, select, lock });
  const byKey = new Map(found.map((row) => [keyToken(row.slice(0, key.length)), row.slice(key.length)]));
  return rows.map((row) => byKey.get(keyToken(row)));
}
