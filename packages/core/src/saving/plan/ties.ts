import type { WriteCapabilities } from '../../sql/row-writer';
import {
  type Cell,
  type CellToken,
  isPending,
  type PendingValue,
  tokenAt,
} from '../../tracking/changes/cell';
import { ensure, newList } from '../../values/collections';
import { mayHold } from './evaluate';
import type { Group } from './groups';
import type { TieKind } from './plan';
import { RowIndex } from './row-index';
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

/** Which rows come to hold a value, and which give one up. */
type Exchanges = Record<'takers' | 'freers', RowIndex>;

/** The rows of a tangled component, numbered, and what ties them. */
export class RowGraph {
  /** Group after group. */
  readonly rows: readonly RowWrite[];
  readonly groupOf: readonly Group[];
  readonly ties: Tie[] = [];
  private readonly byTable = new Map<TableLayout, number[]>();
  private readonly keyExchanges = new Map<string, Exchanges>();

  constructor(
    readonly groups: readonly Group[],
    private readonly capabilities: WriteCapabilities,
  ) {
    this.rows = concatenated(groups.map(({ rows }) => rows));
    this.groupOf = concatenated(groups.map((group) => new Array<Group>(group.rows.length).fill(group)));
    let next = 0;
    for (const { layout, rows } of groups) {
      const nodes = rows.map(() => next++);
      this.byTable.set(layout, this.byTable.get(layout)?.concat(nodes) ?? nodes);
    }
    for (const [layout, nodes] of this.byTable) {
      for (const reference of layout.references) this.tieReferences(reference, nodes);
      if (groups.every((group) => group.layout !== layout || group.action === 'insert')) continue;
      for (const unique of layout.uniques) this.tieUniques(layout, unique, nodes);
    }
    if (groups.some((group) => group.generates)) this.tieGeneratedValues();
  }

  private tieReferences(reference: ReferenceLayout, dependents: readonly number[]): void {
    const { dependent: layout, places, principal, principalPlaces } = reference;
    const { takers: providers, freers: withdrawers } = this.exchangesOfKey(principal, principalPlaces);
    const addReference = this.collector({ kind: 'reference', layout, places, reference });
    const addRelease = this.collector({ kind: 'release', layout, places, reference });
    // A database that checks row by row sees a new row's primary key at once, and nothing else of it.
    const rowByRow = this.capabilities.cycles === 'suspendedChecks';
    const seesItself = !rowByRow || principalPlaces.every((place) => principal.key.includes(place));

    if (providers.isEmpty && withdrawers.isEmpty) return;
    dependents.forEach((node) => {
      const row = this.rows[node];
      if (!row.touches(places)) return;
      const wanted = providers.isEmpty ? undefined : tokenAt(row.after, places);
      const provider = providers.get(wanted);
      if (provider !== undefined && !(provider === node && seesItself)) {
        addReference(provider, node, withdrawers.get(wanted) !== undefined);
      }
      const held = withdrawers.isEmpty ? undefined : tokenAt(row.before, places);
      const withdrawer = withdrawers.get(held);
      if (withdrawer !== undefined && (withdrawer !== node || rowByRow)) {
        addRelease(node, withdrawer, providers.get(held) !== undefined);
      }
    });
  }

  private tieUniques(layout: TableLayout, { places, where }: UniqueLayout, nodes: readonly number[]): void {
    if (nodes.every((node) => this.rows[node].action === 'delete')) return;
    const tokenOf = (cells: readonly Cell[]): CellToken | undefined =>
      where && !mayHold(where, layout, cells) ? undefined : tokenAt(cells, places);
    const { takers, freers } = this.exchanges(nodes, tokenOf);
    if (takers.isEmpty || freers.isEmpty) return;
    const add = this.collector({ kind: 'unique', layout, places });
    for (const node of nodes) {
      const { action, after } = this.rows[node];
      const token = action === 'delete' ? undefined : tokenOf(after);
      const freer = takers.get(token) === node ? freers.get(token) : undefined;
      if (freer !== undefined) add(freer, node, false);
    }
  }

  private tieGeneratedValues(): void {
    const origins = new RowIndex(this.rows.length);
    this.rows.forEach(
      (row, node) => this.groupOf[node].generates && origins.set(row.pendingIdentity as PendingValue, node),
    );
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

  /** Several foreign keys often point at one key. */
  private exchangesOfKey(principal: TableLayout, places: readonly number[]): Exchanges {
    return ensure(this.keyExchanges, `${principal.rank}:${places.join()}`, () =>
      this.exchanges(this.byTable.get(principal) ?? [], (cells) => tokenAt(cells, places)),
    );
  }

  private exchanges(
    nodes: readonly number[],
    tokenOf: (cells: readonly Cell[]) => CellToken | undefined,
  ): Exchanges {
    const takers = new RowIndex(nodes.length);
    const freers = new RowIndex(nodes.length);
    nodes.forEach((node) => {
      const { action, before, after } = this.rows[node];
      const held = action === 'insert' ? undefined : tokenOf(before);
      const taken = action === 'delete' ? undefined : tokenOf(after);
      if (held === taken) return;
      if (held !== undefined) freers.set(held, node);
      if (taken !== undefined) takers.set(taken, node);
    });
    return { takers, freers };
  }

  private collector(constraint: Constraint): (earlier: number, later: number, handedOver: boolean) => void {
    const byLater = new Map<Group, Tie[]>();
    const tieBetween = (from: Group, to: Group, handedOver: boolean): Tie => {
      const candidates = ensure(byLater, to, newList<Tie>);
      const known = candidates.find((tie) => tie.from === from && tie.handedOver === handedOver);
      if (known) return known;
      const { kind, layout, places, reference } = constraint;
      const made: Tie = { kind, layout, places, reference, handedOver, from, to, earlier: [], later: [] };
      candidates.push(made);
      this.ties.push(made);
      return made;
    };
    let tie: Tie | undefined;
    return (earlier, later, handedOver) => {
      const from = this.groupOf[earlier];
      const to = this.groupOf[later];
      if (tie?.from !== from || tie.to !== to || tie.handedOver !== handedOver)
        tie = tieBetween(from, to, handedOver);
      tie.earlier.push(earlier);
      tie.later.push(later);
    };
  }
}

function concatenated<T>(lists: readonly (readonly T[])[]): T[] {
  return ([] as T[]).concat(...lists);
}
