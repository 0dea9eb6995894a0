import type { WriteCapabilities } from '../../sql/row-writer';
import {
  type Cell,
  type CellToken,
  isPending,
  type PendingValue,
  tokenAt,
} from '../../tracking/changes/cell';
import { ensure, groupBy, newList } from '../../tracking/collections';
import { mayHold } from './evaluate';
import type { Group } from './groups';
import type { TieKind } from './plan';
import type { RowWrite } from './row-write';
import type { ReferenceLayout, TableLayout, UniqueLayout } from './table-layout';

/** A constraint's demand that certain rows of one group go before certain rows of another. */
export interface Tie {
  readonly kind: TieKind;
  /** The constraint's table and columns. */
  readonly layout: TableLayout;
  readonly places: readonly number[];
  readonly reference?: ReferenceLayout;
  /** The referenced value passes from one row to another in this save. */
  readonly handedOver: boolean;
  readonly from: Group;
  readonly to: Group;
  /** Row numbers, pair by pair. */
  readonly earlier: number[];
  readonly later: number[];
}

type Constraint = Pick<Tie, 'kind' | 'layout' | 'places' | 'reference'>;

/** The rows of a tangled component, numbered, and what ties them. */
export class RowGraph {
  readonly rows: RowWrite[] = [];
  readonly groupOf: Group[] = [];
  readonly ties: Tie[] = [];
  private readonly byTable: Map<TableLayout, number[]>;

  constructor(
    groups: readonly Group[],
    private readonly capabilities: WriteCapabilities,
  ) {
    for (const group of groups) {
      for (const row of group.rows) {
        this.rows.push(row);
        this.groupOf.push(group);
      }
    }
    this.byTable = groupBy(this.rows.keys(), (node) => this.rows[node].layout);
    for (const [layout, nodes] of this.byTable) {
      for (const reference of layout.references) this.tieReferences(reference, nodes);
      if (groups.every((group) => group.layout !== layout || group.action === 'insert')) continue;
      for (const unique of layout.uniques) this.tieUniques(layout, unique, nodes);
    }
    if (groups.some((group) => group.generates)) this.tieGeneratedValues();
  }

  private tieReferences(reference: ReferenceLayout, dependents: readonly number[]): void {
    const { dependent: layout, places, principal, principalPlaces } = reference;
    const { takers: providers, freers: withdrawers } = this.exchanges(
      this.byTable.get(principal) ?? [],
      (cells) => tokenAt(cells, principalPlaces),
    );
    const addReference = this.collector({ kind: 'reference', layout, places, reference });
    const addRelease = this.collector({ kind: 'release', layout, places, reference });
    // A database that checks row by row sees a new row's primary key at once, and nothing else of it.
    const rowByRow = this.capabilities.cycles === 'suspendedChecks';
    const seesItself = !rowByRow || principalPlaces.every((place) => principal.key.includes(place));

    for (const node of dependents) {
      const row = this.rows[node];
      if (!row.touches(places)) continue;
      const wanted = providers.size > 0 ? tokenAt(row.after, places) : undefined;
      const provider = providers.get(wanted);
      if (provider !== undefined && !(provider === node && seesItself)) {
        addReference(provider, node, withdrawers.has(wanted));
      }
      const held = withdrawers.size > 0 ? tokenAt(row.before, places) : undefined;
      const withdrawer = withdrawers.get(held);
      if (withdrawer !== undefined && (withdrawer !== node || rowByRow)) {
        addRelease(node, withdrawer, providers.has(held));
      }
    }
  }

  private tieUniques(layout: TableLayout, { places, where }: UniqueLayout, nodes: readonly number[]): void {
    const { takers, freers } = this.exchanges(nodes, (cells) =>
      where && !mayHold(where, layout, cells) ? undefined : tokenAt(cells, places),
    );
    const add = this.collector({ kind: 'unique', layout, places });
    for (const [token, taker] of takers) {
      const freer = freers.get(token);
      if (freer !== undefined) add(freer, taker, false);
    }
  }

  private tieGeneratedValues(): void {
    const origins = new Map<PendingValue | undefined, number>();
    this.rows.forEach((row, node) => this.groupOf[node].generates && origins.set(row.pendingIdentity, node));
    for (const [layout, nodes] of this.byTable) {
      layout.table.columns.forEach((_, place) => {
        const add = this.collector({ kind: 'generatedValue', layout, places: [place] });
        for (const node of nodes) {
          const cell = this.rows[node].after[place];
          const origin = isPending(cell) ? origins.get(cell) : undefined;
          if (origin !== undefined && (origin !== node || place !== layout.identity))
            add(origin, node, false);
        }
      });
    }
  }

  /** Which rows come to hold a value, and which give one up. */
  private exchanges(
    nodes: readonly number[],
    tokenOf: (cells: readonly Cell[]) => CellToken | undefined,
  ): Record<'takers' | 'freers', Map<CellToken | undefined, number>> {
    const takers = new Map<CellToken | undefined, number>();
    const freers = new Map<CellToken | undefined, number>();
    for (const node of nodes) {
      const { action, before, after } = this.rows[node];
      const held = action === 'insert' ? undefined : tokenOf(before);
      const taken = action === 'delete' ? undefined : tokenOf(after);
      if (held === taken) continue;
      if (held !== undefined) freers.set(held, node);
      if (taken !== undefined) takers.set(taken, node);
    }
    return { takers, freers };
  }

  private collector(constraint: Constraint): (earlier: number, later: number, handedOver: boolean) => void {
    const byLater = new Map<Group, Tie[]>();
    return (earlier, later, handedOver) => {
      const [from, to] = [this.groupOf[earlier], this.groupOf[later]];
      const candidates = ensure(byLater, to, newList<Tie>);
      let tie = candidates.find(
        (candidate) => candidate.from === from && candidate.handedOver === handedOver,
      );
      if (!tie) {
        tie = { ...constraint, handedOver, from, to, earlier: [], later: [] };
        candidates.push(tie);
        this.ties.push(tie);
      }
      tie.earlier.push(earlier);
      tie.later.push(later);
    };
  }
}
