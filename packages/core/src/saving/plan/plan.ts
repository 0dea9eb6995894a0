import { PendingValue } from '../../tracking/changes/cell';
import type { RowAction, RowWrite } from './row-write';
import type { TableLayout } from './table-layout';

/** Rows of one table that one statement can write. */
export interface Batch {
  readonly layout: TableLayout;
  readonly action: RowAction;
  /** `park` moves values out of the way before the real writes, and `patch` fills in withheld ones after. */
  readonly purpose: 'write' | 'park' | 'patch';
  readonly rows: readonly RowWrite[];
  /** The columns inserted or assigned. */
  readonly places: readonly number[];
  /** Its rows assign different ones of those columns. */
  readonly sparse: boolean;
  /** The database gives the identity values as it inserts. */
  readonly generates: boolean;
  /** Sent with foreign-key checks suspended. */
  readonly unchecked: boolean;
}

export type Step =
  | { readonly kind: 'write'; readonly batch: Batch }
  /** Foreign keys are checked only after the last batch. */
  | { readonly kind: 'together'; readonly batches: readonly Batch[] }
  /** Makes up for the checks that a batch skipped. */
  | { readonly kind: 'verify'; readonly batch: Batch }
  /** Checks and locks rows that the database's own cascade may delete before their turn. */
  | { readonly kind: 'confirm'; readonly batch: Batch };

/** Why one row has to be written before another. */
export type TieKind =
  /** The later row references the earlier. */
  | 'reference'
  /** The later row holds a key that is generated for the earlier. */
  | 'generatedValue'
  /** The earlier row references the later, which is deleted. */
  | 'release'
  /** The later row takes a unique value from the earlier. */
  | 'unique';

/** A way to write rows against the order that a constraint asks for. */
export interface Remedy {
  /**
   * - `together`: foreign keys are checked after both rows are written.
   * - `unchecked`: the later row skips the checks, and is verified afterwards.
   * - `withhold`: the later row is written without some values, which an update fills in.
   * - `park`: an update first moves some of the earlier row's values out of the way.
   * - `cascade`: the database's own cascade deletes the earlier row.
   */
  readonly method: 'together' | 'unchecked' | 'withhold' | 'park' | 'cascade';
  readonly places: readonly number[];
  /** The columns hold a spare value meanwhile, in place of null. */
  readonly spare: boolean;
  /** That spare value is a foreign key to nothing. */
  readonly dangles: boolean;
  readonly cost: number;
}

/** A place where the plan goes against a constraint's order. */
export interface Cut {
  readonly kind: TieKind;
  readonly layout: TableLayout;
  readonly places: readonly number[];
  readonly remedy: Remedy;
  readonly rows: number;
  /** The tables that depend on each other. */
  readonly tangle: readonly TableLayout[];
}

/** Stands in a column for a moment. It is chosen so that no row holds it. */
export class SpareValue extends PendingValue {
  constructor(
    readonly layout: TableLayout,
    readonly place: number,
  ) {
    super(layout.table, layout.table.columns[place]);
  }
}

export interface Plan {
  readonly steps: Step[];
  /** The planner's input, in the order of writing. Keys drawn in this order fill an index from its end. */
  readonly turns: (readonly RowWrite[])[];
  readonly cuts: Cut[];
  readonly spares: SpareValue[];
}
