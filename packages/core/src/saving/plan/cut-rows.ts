import type { Cell } from '../../tracking/changes/cell';
import { ensure } from '../../values/collections';
import { type Remedy, SpareValue } from './plan';
import { NO_PLACES, RowWrite, union } from './row-write';
import type { TableLayout } from './table-layout';

/** Rewrites rows as remedies ask, leaving the planner's input as it was. */
export class RowCutter {
  readonly parks = new Map<number, RowWrite>();
  readonly patches = new Map<number, RowWrite>();
  /** By row number, once a row has been rewritten. */
  private rewritten: RowWrite[] | undefined;

  constructor(
    private readonly rows: readonly RowWrite[],
    private readonly spares: SpareValue[],
  ) {}

  get hasRewritten(): boolean {
    return this.rewritten !== undefined;
  }

  row(node: number): RowWrite {
    return (this.rewritten ?? this.rows)[node];
  }

  /** An update goes first that moves the values away. It also checks the tokens, and locks the row. */
  park(node: number, remedy: Remedy): void {
    const original = this.rows[node];
    const park = ensure(this.parks, node, () => this.extraUpdate(original));
    park.tokens = original.tokens;
    park.mayBeMissing = original.mayBeMissing;
    for (const place of remedy.places) park.after[place] ??= this.temporary(original.layout, place, remedy);
    park.set = union(park.set, remedy.places);
    const row = this.rewrite(node);
    row.tokens = NO_PLACES;
    if (row.action === 'update') row.set = union(row.set, remedy.places);
  }

  /** The row goes without the values, and an update comes last that brings them. */
  withhold(node: number, remedy: Remedy): void {
    const original = this.rows[node];
    const patch = ensure(this.patches, node, () => this.extraUpdate(original));
    const row = this.rewrite(node);
    for (const place of remedy.places) {
      if (patch.set.includes(place)) continue;
      patch.after[place] = original.after[place];
      row.after[place] = this.temporary(original.layout, place, remedy);
    }
    patch.set = union(patch.set, remedy.places);
    if (row.action === 'update') row.set = union(row.set, remedy.places);
  }

  /** The row may be gone by the time that its turn comes. */
  excuse(node: number): void {
    this.rewrite(node).mayBeMissing = true;
  }

  private rewrite(node: number): RowWrite {
    const rewritten = (this.rewritten ??= this.rows.slice());
    if (rewritten[node] === this.rows[node]) rewritten[node] = this.rows[node].copy();
    return rewritten[node];
  }

  private extraUpdate(row: RowWrite): RowWrite {
    return new RowWrite(
      row.layout,
      'update',
      row.key as Cell[],
      new Array<Cell>(row.layout.table.columns.length),
      row.origin,
    );
  }

  private temporary(layout: TableLayout, place: number, { spare }: Remedy): Cell {
    if (!spare) return null;
    return this.spares[this.spares.push(new SpareValue(layout, place)) - 1];
  }
}
