import type { WriteCapabilities } from '../../sql/row-writer';
import { cached, groupBy } from '../../values/collections';
import { toBatches } from './batches';
import { RowCutter } from './cut-rows';
import { componentsOf } from './graph';
import { type Group, sortGroups } from './groups';
import type { Batch, Plan, Step } from './plan';
import type { RowWrite } from './row-write';
import { schedule, unsatisfiable } from './schedule';
import type { TableLayout } from './table-layout';
import { RowGraph, type Tie } from './ties';

/**
 * Orders row writes into steps that no foreign key or unique index refuses. Pure, and linear in rows plus
 * references: tables are sorted first, and rows are compared only where tables depend on each other.
 */
export function planWrites(rows: readonly RowWrite[], capabilities: WriteCapabilities): Plan {
  const plan: Plan = { steps: [], turns: [], cuts: [], spares: [] };
  for (const { groups, tangled } of sortGroups(rows, capabilities)) {
    if (!tangled) {
      planGroup(plan, groups[0]);
      continue;
    }
    const graph = new RowGraph(groups, capabilities);
    const incoming = groupBy(graph.ties, (tie) => tie.to);
    const tiesTo = (group: Group): Tie[] => incoming.get(group) ?? [];
    for (const members of componentsOf(groups, (group) => tiesTo(group).map((tie) => tie.from))) {
      const ties = members.flatMap(tiesTo).filter((tie) => members.includes(tie.from));
      if (ties.length === 0) planGroup(plan, members[0]);
      else planTangle(plan, graph, members, ties, capabilities);
    }
  }
  return plan;
}

/** The rows whose unknown values could decide the order, with the columns to read. */
export function blindRows(rows: readonly RowWrite[], capabilities: WriteCapabilities): RowWrite[] {
  if (!rows.some(isBlind)) return [];
  return sortGroups(rows, capabilities).flatMap(({ groups, tangled }) => {
    const members = tangled ? groups.flatMap((group) => group.rows) : [];
    // A lone row can wait only for itself, and only when it is deleted.
    return members.length === 1 && members[0].action === 'update' ? [] : members.filter(isBlind);
  });
}

function isBlind(row: RowWrite): boolean {
  if (row.action === 'insert') return false;
  for (const places of constraintsOn(row.layout)) {
    for (const place of places) if (row.before[place] === undefined && row.touches(places)) return true;
  }
  return false;
}

export const constraintsOn = cached(({ references, uniques }: TableLayout): (readonly number[])[] => [
  ...references.map(({ places }) => places),
  ...uniques.map(({ inputs }) => inputs),
]);

function planGroup(plan: Plan, { rows, generates }: Group): void {
  plan.turns.push(rows);
  for (const batch of toBatches(rows, { purpose: 'write', generates, unchecked: false }))
    plan.steps.push(write(batch));
}

function planTangle(
  plan: Plan,
  graph: RowGraph,
  groups: readonly Group[],
  ties: readonly Tie[],
  capabilities: WriteCapabilities,
): void {
  const { turns, turnOf, breaches } = schedule(graph, groups, ties, capabilities);
  const turnRows = turns.map((nodes) => nodes.map((node) => graph.rows[node]));
  for (const rows of turnRows) plan.turns.push(rows);
  const suspends = capabilities.cycles === 'suspendedChecks';
  const cutter = new RowCutter(graph.rows, plan.spares);
  const tangle = [...new Set(groups.map((group) => group.layout))];
  const uncheckedTurns = new Set<number>();
  const danglingParks = new Set<number>();
  const cascaded = new Set<number>();
  // The turns between which some foreign key is untrue.
  let [first, last] = [Infinity, -Infinity];

  for (const { tie, remedy, pairs } of breaches) {
    const { method, dangles } = remedy;
    pairs.forEach((pair) => {
      const earlier = tie.earlier[pair];
      const later = tie.later[pair];
      if (method === 'park') cutter.park(earlier, remedy);
      if (method === 'withhold') cutter.withhold(later, remedy);
      if (method === 'cascade') cascaded.add(earlier);
      if (method === 'park' && dangles) danglingParks.add(earlier);
      else if (method === 'unchecked' || dangles) uncheckedTurns.add(turnOf[later]);
      if (!suspends && (method === 'together' || method === 'cascade' || dangles)) {
        first = Math.min(first, dangles ? 0 : turnOf[later]);
        last = Math.max(last, turnOf[earlier]);
      }
    });
    plan.cuts.push({
      kind: tie.kind,
      layout: tie.layout,
      places: tie.places,
      remedy,
      rows: pairs.length,
      tangle,
    });
  }
  if (capabilities.cycles === 'singleStatement')
    refuseCascadedHandOver(graph, ties, cutter, turnOf, first, last);

  const extra = (rows: readonly RowWrite[], purpose: Batch['purpose'], unchecked: boolean): Batch[] =>
    [...groupBy(rows, (row) => row.layout).values()].flatMap((members) =>
      toBatches(members, { purpose, generates: false, unchecked }),
    );
  const parks = (dangling: boolean): Batch[] => {
    const rows = [...cutter.parks]
      .filter(([node]) => danglingParks.has(node) === dangling)
      .map(([, row]) => row);
    return extra(rows, 'park', dangling && suspends);
  };
  const confirmed = extra(
    [...cascaded].map((node) => graph.rows[node]),
    'write',
    false,
  );
  for (const node of cascaded) cutter.excuse(node);
  const writes = turns.map((nodes, turn) =>
    toBatches(cutter.hasRewritten ? nodes.map((node) => cutter.row(node)) : turnRows[turn], {
      purpose: 'write',
      generates: graph.groupOf[nodes[0]].generates,
      unchecked: uncheckedTurns.has(turn),
    }),
  );

  const steps: Step[][] = [confirmed.map((batch) => ({ kind: 'confirm', batch })), parks(false).map(write)];
  if (first <= last) {
    steps.push(writes.slice(0, first).flat().map(write));
    steps.push([{ kind: 'together', batches: [...parks(true), ...writes.slice(first, last + 1).flat()] }]);
    steps.push(
      writes
        .slice(last + 1)
        .flat()
        .map(write),
    );
  } else {
    steps.push(parks(true).map(write), writes.flat().map(write));
  }
  steps.push(extra([...cutter.patches.values()], 'patch', false).map(write));
  steps.push(writes.flat().flatMap((batch) => (batch.unchecked ? [{ kind: 'verify', batch }] : [])));
  for (const step of steps.flat()) plan.steps.push(step);
}

/** At the end of one statement, a cascade from a value's old holder would reach the rows of its new one. */
function refuseCascadedHandOver(
  graph: RowGraph,
  ties: readonly Tie[],
  cutter: RowCutter,
  turnOf: Int32Array,
  first: number,
  last: number,
): void {
  for (const tie of ties) {
    if (tie.kind !== 'reference' || !tie.handedOver || tie.reference?.foreignKey.onDelete === 'restrict')
      continue;
    const withheld = (node: number): boolean => cutter.patches.get(node)?.touches(tie.places) ?? false;
    const exposed = tie.later.find(
      (node) => turnOf[node] >= first && turnOf[node] <= last && !withheld(node),
    );
    if (exposed !== undefined) throw unsatisfiable(graph, [[exposed, tie]]);
  }
}

function write(batch: Batch): Step {
  return { kind: 'write', batch };
}
