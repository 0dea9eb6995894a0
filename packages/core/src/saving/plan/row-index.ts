import { type CellToken, isPending } from '../../tracking/changes/cell';

const NO_SLOTS = new Float64Array();

/**
 * Row numbers by the value that each row holds. Generated keys and pending values are nearly consecutive, so
 * each takes the slot that its number names, with no hashing. Other values, and the losers of a slot, go to a map.
 */
export class RowIndex {
  /** Pairs of a value's number and its row. */
  private slots = NO_SLOTS;
  private readonly others = new Map<CellToken, number>();
  private readonly mask: number;
  private empty = true;

  constructor(mostRows: number) {
    this.mask = 2 ** Math.ceil(Math.log2(mostRows + 1)) - 1;
  }

  get isEmpty(): boolean {
    return this.empty;
  }

  set(token: CellToken, row: number): void {
    this.empty = false;
    const number = numberOf(token);
    if (number !== 0) {
      if (this.slots === NO_SLOTS) this.slots = new Float64Array(2 * (this.mask + 1));
      const slot = 2 * (number & this.mask);
      if ((this.slots[slot] ||= number) === number) return void (this.slots[slot + 1] = row);
    }
    this.others.set(token, row);
  }

  get(token: CellToken | undefined): number | undefined {
    if (token === undefined || this.empty) return undefined;
    const number = numberOf(token);
    const slot = 2 * (number & this.mask);
    return number !== 0 && this.slots[slot] === number ? this.slots[slot + 1] | 0 : this.others.get(token);
  }
}

/** Negative for a pending value, positive for a positive number, and zero for the rest. */
function numberOf(token: CellToken): number {
  if (isPending(token)) return -token.id;
  return typeof token === 'number' && token > 0 ? token : 0;
}
