import { ValidationError } from '../../errors/errors';
import { describeTable } from '../../model/table-model';
import type { WriteCapabilities } from '../../sql/row-writer';
import { problemWith } from '../../tracking/changes/change';
import { groupBy, only } from '../../values/collections';
import { findCycle, layer } from './graph';
import type { Group } from './groups';
import type { Remedy, TieKind } from './plan';
import { LAST_RESORT, remedyFor } from './remedies';
import { columnsAt } from './table-layout';
import type { RowGraph, Tie } from './ties';

/** Shallow graphs are written level by level. Beyond this, cuts keep the statements from growing with depth. */
const MOST_ROUNDS = 3;

/** The pairs of one tie that the schedule puts the wrong way round. */
export interface Breach {
  readonly tie: Tie;
  readonly remedy: Remedy;
  readonly pairs: readonly number[];
}

export interface Schedule {
  /** Row numbers. Each list is of one group, and is written at once. */
  readonly turns: readonly (readonly number[])[];
  /** By row number. */
  readonly turnOf: Int32Array;
  readonly breaches: readonly Breach[];
}

/** Orders groups that truly depend on each other, or one that depends on itself. */
export function schedule(
  graph: RowGraph,
  groups: readonly Group[],
  ties: readonly Tie[],
  capabilities: WriteCapabilities,
): Schedule {
  const remedies = new Map(ties.map((tie) => [tie, remedyFor(tie, capabilities)]));
  const costOf = (tie: Tie): number => remedies.get(tie)?.cost ?? Infinity;
  const rank = rankGroups(groups, ties, costOf);
  const count = graph.rows.length;
  const rankOf = new Int32Array(count);
  let start = 0;
  for (const group of graph.groups) rankOf.fill(rank.get(group) ?? -1, start, (start += group.rows.length));
  // An insert writes its rows in order, so a row may follow its principal in the same statement.
  const sortable = (tie: Tie): boolean =>
    tie.kind === 'reference' && tie.from === tie.to && tie.to.action === 'insert' && !tie.handedOver;
  const weightOf = (tie: Tie): number =>
    Number(!sortable(tie) && (rank.get(tie.from) as number) >= (rank.get(tie.to) as number));

  const arrange = (order: readonly number[], rounds: Int32Array): Schedule => {
    const members = only(order, (node) => rankOf[node] >= 0);
    const slots = groupBy(members, (node) => rounds[node] * rank.size + rankOf[node]);
    const turns = [...slots].sort(([a], [b]) => a - b).map(([, nodes]) => nodes);
    const turnOf = new Int32Array(count);
    const placeOf = new Int32Array(count);
    turns.forEach((nodes, turn) =>
      nodes.forEach((node, place) => {
        turnOf[node] = turn;
        placeOf[node] = place;
      }),
    );
    const breaches = ties.flatMap((tie): Breach[] => {
      const inOrder = sortable(tie);
      const pairs: number[] = [];
      tie.earlier.forEach((earlier, pair) => {
        const later = tie.later[pair];
        const gap = turnOf[later] - turnOf[earlier] || (inOrder ? placeOf[later] - placeOf[earlier] : 0);
        if (gap <= 0) pairs.push(pair);
      });
      return pairs.length > 0 ? [{ tie, remedy: remedies.get(tie) as Remedy, pairs }] : [];
    });
    return { turns, turnOf, breaches };
  };

  let firm = ties.filter((tie) => costOf(tie) >= LAST_RESORT);
  let levels = layer(count, firm, weightOf);
  if (levels.order.length < count) {
    firm = ties.filter((tie) => costOf(tie) === Infinity);
    levels = layer(count, firm, weightOf);
    if (levels.order.length < count) throw unsatisfiable(graph, findCycle(firm, levels));
  }
  // Rows that were given in a working order keep it, and so get their keys in it.
  const chains = ties.filter(sortable);
  const given = chains.every(({ earlier, later }) => earlier.every((node, pair) => node < later[pair]));
  // A ring is followed round, which leaves one reference untrue and fills its index in order.
  const sequence = given
    ? graph.rows.map((_, node) => node)
    : listOf(layer(count, chains, weightOf, true).order);
  const fewest = arrange(sequence, levels.rounds);
  const isFree = ({ remedy }: Breach): boolean =>
    remedy.method === 'together' && capabilities.cycles === 'singleStatement';
  if (fewest.breaches.every(isFree)) return fewest;

  const { order, rounds } = layer(count, ties, weightOf);
  return order.length === count && rounds.every((round) => round < MOST_ROUNDS)
    ? arrange(listOf(order), rounds)
    : fewest;
}

/** Takes next, each time, the group that is cheapest to write before those that it still waits for. */
function rankGroups(
  groups: readonly Group[],
  ties: readonly Tie[],
  costOf: (tie: Tie) => number,
): Map<Group, number> {
  const incoming = groupBy(ties, (tie) => tie.to);
  const rank = new Map<Group, number>();
  const price = (group: Group): number =>
    (incoming.get(group) ?? [])
      .filter(({ from }) => from !== group && !rank.has(from))
      .reduce((sum, tie) => sum + Math.min(costOf(tie), LAST_RESORT ** 2), 0);
  while (rank.size < groups.length) {
    const priced = groups
      .filter((group) => !rank.has(group))
      .map((group) => ({ group, price: price(group) }));
    rank.set(priced.reduce((best, next) => (next.price < best.price ? next : best)).group, rank.size);
  }
  return rank;
}

/** `Array.from` is several times as slow. */
function listOf(order: Int32Array): number[] {
  const list = new Array<number>(order.length);
  for (let place = 0; place < order.length; place++) list[place] = order[place];
  return list;
}

const WAITS: Record<TieKind, string> = {
  reference: 'the row that it references by',
  generatedValue: 'the generated key that it needs in',
  release: 'the row that references it by',
  unique: 'the row that holds its value of',
};

export function unsatisfiable(graph: RowGraph, cycle: readonly [number, Tie][]): ValidationError {
  return new ValidationError(
    cycle.map(([node, { kind, layout, places }]) => {
      const { origin, action } = graph.rows[node];
      const columns = columnsAt(layout, places).map(({ name }) => name);
      const message =
        `is in a cycle that no order of writes satisfies: its ${action} waits for ${WAITS[kind]} ` +
        `${describeTable(layout.table)} (${columns.join(', ')}), which can hold no temporary value. ` +
        'Make one column of the cycle nullable, or save in two steps.';
      return problemWith(origin.type, 'unsatisfiableCycle', undefined, message, origin.entity);
    }),
  );
}
