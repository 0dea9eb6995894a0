import { describeTable, sameTable, type ValueType } from '@keyweave/core/driver';
import type { LikelyRename } from '../errors';
import { sameData } from '../schema/plain-data';
import { findColumn, findTable } from '../schema/tables';
import { isConvertible } from '../schema/type-changes';
import type { Snapshot } from '../snapshot/snapshot';
import type { ClassMove } from './class-moves';
import type { FoundLoss } from './losses';
import { partIn } from './pair-classes';
import { propertiesOf } from './renames';

type Scored = LikelyRename & { readonly score: number };

/** The share of their members that two lists have in common, from 0 to 1. */
function overlap(left: readonly string[], right: readonly string[]): number {
  return (2 * left.filter((each) => right.includes(each)).length) / Math.max(1, left.length + right.length);
}

function likeness(left: string, right: string): number {
  const pairsOf = (name: string): string[] =>
    [...name.toLowerCase().matchAll(/(?=(..))/gs)].map(([, pair]) => pair);
  return overlap(pairsOf(left), pairsOf(right));
}

function candidatesFor(
  loss: FoundLoss,
  before: Snapshot,
  after: Snapshot,
  moves: readonly ClassMove[],
): Scored[] {
  const { subject: from, table, column, move, spot } = loss;
  const member = (
    kind: Scored['kind'],
    name: string,
    type: ValueType,
    to: string,
    toType: ValueType,
  ): Scored[] =>
    isConvertible(type, toType)
      ? [
          {
            kind,
            from,
            to,
            score: Number(type.kind === toType.kind) + Number(sameData(type, toType)) + likeness(name, to),
          },
        ]
      : [];

  if (move && spot) {
    const kind = spot.cell.json ? 'property' : 'column';
    return move.added.flatMap(({ cell, type }) =>
      member(kind, spot.cell.property, spot.type, spot.cell.json ? cell.property : cell.column, type),
    );
  }
  if (table && column) {
    const inTable =
      findTable(after.tables, table)?.columns.filter(({ name }) => !findColumn(table, name)) ?? [];
    const elsewhere = moves
      .filter(({ abandoned }) =>
        abandoned.some(({ part, cell }) => cell.column === column.name && sameTable(part.table, table)),
      )
      .flatMap(({ added }) => added.filter(({ cell }) => !cell.json).map((each) => each.column));
    const named = new Map(
      [...inTable, ...elsewhere].filter(({ computedSql }) => !computedSql).map((each) => [each.name, each]),
    );
    return [...named.values()].flatMap(({ name, type }) =>
      member('column', column.name, column.type, name, type),
    );
  }
  if (table) {
    return after.tables.flatMap((other) => {
      const shared = overlap(
        table.columns.map(({ name }) => name),
        other.columns.map(({ name }) => name),
      );
      if (findTable(before.tables, other) || shared < 0.5) return [];
      return [
        {
          kind: 'table',
          from,
          to: describeTable(other),
          score: 10 + shared + likeness(table.name, other.name),
        },
      ];
    });
  }
  if (!move) return [];
  const unclaimed = after.layouts.filter((layout) => !moves.some((each) => each.after === layout));
  return unclaimed.flatMap((layout) => {
    const shared = overlap(propertiesOf(move.before), propertiesOf(layout));
    if (shared < 0.5 && !partIn(layout, move.before.parts[0].table)) return [];
    return [{ kind: 'class', from, to: layout.name, score: 5 + shared + likeness(from, layout.name) }];
  });
}

/** Tables come first, since accepting one may settle others. */
export function likelyRenames(
  losses: readonly FoundLoss[],
  before: Snapshot,
  after: Snapshot,
  moves: readonly ClassMove[],
): LikelyRename[] {
  return losses
    .flatMap((loss) => candidatesFor(loss, before, after, moves))
    .sort((left, right) => right.score - left.score)
    .map(({ kind, from, to }) => ({ kind, from, to }));
}
