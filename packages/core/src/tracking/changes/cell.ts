import type { Column, Table } from '../../model/table-model';
import { keyToken, type KeyToken } from '../../values/key-token';
import type { Stored } from '../../values/value-type';

let lastId = 0;

/** A value that the database has yet to give. Every copy of it is this same object, so all learn it at once. */
export class PendingValue {
  readonly id: number = ++lastId;
  value: Stored | undefined = undefined;

  constructor(
    readonly table: Table,
    readonly column: Column,
  ) {}
}

/** A value on its way to the database. `undefined` is unknown, or left to the database. */
export type Cell = Stored | PendingValue | undefined;

export type CellToken = KeyToken | PendingValue;

export function isPending(cell: Cell): cell is PendingValue {
  return typeof cell === 'object' && cell !== null;
}

export function settled(cell: Cell): Stored | undefined {
  return isPending(cell) ? cell.value : cell;
}

/** Replaces each pending value by what it turned out to be. */
export function settleAll(cells: Cell[]): void {
  for (let index = 0; index < cells.length; index++) {
    const cell = cells[index];
    if (isPending(cell)) cells[index] = cell.value;
  }
}

/** The `keyToken` of the cells at these places, or nothing when one is null or unknown. */
export function tokenAt(cells: readonly Cell[], places: readonly number[]): CellToken | undefined {
  if (places.length === 1) return cells[places[0]] ?? undefined;
  const parts: Stored[] = [];
  let pending = '';
  for (const place of places) {
    const cell = cells[place];
    if (cell === undefined || cell === null) return undefined;
    if (isPending(cell)) pending += `#${cell.id}`;
    parts.push(isPending(cell) ? null : cell);
  }
  return `${String(keyToken(parts))}${pending}`;
}
