import { type Cell, isPending, type PendingValue } from '../../tracking/changes/cell';
import type { TableLayout } from './table-layout';

export type RowAction = 'insert' | 'update' | 'delete';

/** Whom a row is written for. The planner only names it in its messages. */
export interface RowOrigin {
  readonly type: { readonly name: string };
  readonly entity?: object;
}

export const NO_PLACES: readonly number[] = [];
/** Before an insert, and after a delete. Shared, so never written to. */
export const NO_CELLS: Cell[] = [];

/** One row's change. Cells and columns go by their place in the table. */
export class RowWrite {
  /** The columns that an update assigns. */
  set: readonly number[] = NO_PLACES;
  /** Foreign-key columns that keep their value but now mean a new row. */
  repointed: readonly number[] = NO_PLACES;
  /** The columns that must still hold their `before` value. */
  tokens: readonly number[] = NO_PLACES;
  increment: readonly number[] = NO_PLACES;
  /** Finding no such row is not a concurrency failure. */
  mayBeMissing = false;

  constructor(
    readonly layout: TableLayout,
    public action: RowAction,
    /** Empty for an insert. */
    public before: Cell[],
    /** Empty for a delete. For an update it also has the known values that stay. */
    public after: Cell[],
    readonly origin: RowOrigin,
  ) {}

  get key(): readonly Cell[] {
    return this.action === 'insert' ? this.after : this.before;
  }

  /** The row's own identity value, while the database has yet to give it. */
  get pendingIdentity(): PendingValue | undefined {
    const { identity, identityColumn } = this.layout;
    const cell = identity === undefined ? undefined : this.after[identity];
    return isPending(cell) && cell.column === identityColumn ? cell : undefined;
  }

  touches(places: readonly number[]): boolean {
    if (this.action !== 'update') return true;
    for (const place of places) if (this.set.includes(place) || this.repointed.includes(place)) return true;
    return false;
  }

  copy(): RowWrite {
    const copy = new RowWrite(this.layout, this.action, this.before, this.after.slice(), this.origin);
    copy.set = this.set;
    copy.repointed = this.repointed;
    copy.tokens = this.tokens;
    copy.increment = this.increment;
    copy.mayBeMissing = this.mayBeMissing;
    return copy;
  }
}

export function union(left: readonly number[], right: readonly number[]): readonly number[] {
  if (left.length === 0 || left === right) return right;
  const added = right.filter((place) => !left.includes(place));
  return added.length === 0 ? left : [...left, ...added].sort((a, b) => a - b);
}
