import type { Column, Table, TableModel } from '../../model/table-model';
import type { Session } from '../../sql/driver';
import type { KeyRequest, RowWriter, WriteCapabilities } from '../../sql/row-writer';
import { isPending, type PendingValue } from '../../tracking/changes/cell';
import { groupBy } from '../../values/collections';
import type { Plan } from '../plan/plan';
import type { RowWrite } from '../plan/row-write';

export interface Reservation {
  readonly table: Table;
  readonly column: Column;
  readonly pending: readonly PendingValue[];
  readonly highestGiven?: number | bigint;
}

/** The values to draw before anything is written, and the given numbers that counters must pass. */
export function reservationsFor(turns: Plan['turns'], capabilities: WriteCapabilities): Reservation[] {
  const reservations: Reservation[] = [];
  const byTable = [...groupBy(turns, (rows) => rows[0].layout)].sort(([a], [b]) => a.rank - b.rank);
  for (const [{ table }, tableTurns] of byTable) {
    table.columns.forEach((column, place) => {
      const numbered =
        column.sequence !== undefined || (column.identity === true && capabilities.reservesIdentities);
      if (!numbered && column.defaultSql === undefined) return;
      const pending: PendingValue[] = [];
      let highestGiven: number | bigint | undefined;
      const note = ({ action, after, set }: RowWrite): void => {
        const cell = after[place];
        if (isPending(cell)) {
          if (cell.column === column) pending.push(cell);
        } else if (numbered && (typeof cell === 'number' || typeof cell === 'bigint')) {
          const written = action === 'insert' || set.includes(place);
          if (written && (highestGiven === undefined || cell > highestGiven)) highestGiven = cell;
        }
      };
      for (const rows of tableTurns) rows.forEach(note);
      if (pending.length > 0 || highestGiven !== undefined)
        reservations.push({ table, column, pending, highestGiven });
    });
  }
  return reservations;
}

export async function reserveKeys(
  model: TableModel,
  writer: RowWriter,
  session: Session,
  turns: Plan['turns'],
): Promise<void> {
  const reservations = reservationsFor(turns, writer.capabilities);
  if (reservations.length === 0) return;
  const requests = reservations.map(({ table, column, pending }): KeyRequest => {
    const { sequence } = column;
    const sharedWith = sequence === undefined ? [{ table, column }] : drawersOf(model, sequence);
    const given = reservations
      .filter((other) => sharedWith.some((drawer) => drawer.column === other.column))
      .flatMap((other) => other.highestGiven ?? []);
    const highestGiven = given.length > 0 ? given.reduce((a, b) => (a > b ? a : b)) : undefined;
    return { table, column, count: pending.length, highestGiven, sharedWith };
  });
  const drawn = await writer.reserveKeys(session, requests);
  reservations.forEach(({ pending }, request) => {
    for (let index = 0; index < pending.length; index++) pending[index].value = drawn[request][index];
  });
}

function drawersOf({ tables }: TableModel, sequence: string): KeyRequest['sharedWith'] {
  return tables.flatMap((table) =>
    table.columns.filter((column) => column.sequence === sequence).map((column) => ({ table, column })),
  );
}
