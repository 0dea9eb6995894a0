import { sameTable, type Table, type TableName } from '@keyweave/core/driver';
import type { DataLoss, LikelyRename } from '../errors';
import type { Call } from '../operations/migration';
import { findColumn, findTable, nameOf } from '../schema/tables';
import { isConvertible } from '../schema/type-changes';
import type { Snapshot } from '../snapshot/snapshot';
import { planMoves, requiredFills, resortedTables } from './class-moves';
import { Halfway } from './halfway';
import { inferColumnRenames, inferTableRenames, reusedColumns } from './infer-renames';
import { jsonNotes } from './json-notes';
import { likelyRenames } from './likely-renames';
import { compareClasses, type ClassChange, type IsStated } from './links';
import { Losses } from './losses';
import { numberingCalls } from './numbering';
import { pairClasses } from './pair-classes';
import { Renamer } from './renamer';
import type { Renames } from './renames';
import { rowCalls } from './row-calls';
import { schemaCalls } from './schema-calls';

export interface Diff {
  readonly calls: readonly Call[];
  readonly losses: readonly DataLoss[];
  readonly likelyRenames: readonly LikelyRename[];
  /** All that was renamed, stated or not, the other way round. */
  readonly wayBack: Renames;
  /** The tables that rows leave, or in which they first get a discriminator, by their old names. */
  readonly resorted: readonly TableName[];
}

function survivors({ snapshot }: Renamer, after: Snapshot): [old: Table, current: Table][] {
  return snapshot.tables.flatMap((old) => {
    const current = findTable(after.tables, old);
    return current ? [[old, current]] : [];
  });
}

/** Afterwards, a name means the same table or column in both snapshots. */
function alignNames(renamer: Renamer, after: Snapshot, stated: Renames): ClassChange[] {
  for (const table of renamer.snapshot.tables) {
    renamer.renameColumns(
      table,
      stated.columns.filter((each) => sameTable(each.table, table)),
    );
  }
  renamer.renameTables(stated.tables);
  const pairs = pairClasses(renamer.snapshot.layouts, after.layouts, stated.classes);
  const isStated: IsStated = (table, column) =>
    stated.columns.some(
      (each) =>
        sameTable(each.table, renamer.originalTable(table)) &&
        each.before === renamer.originalColumn(table, column),
    );
  const compare = (): ClassChange[] => compareClasses(renamer.snapshot, after, pairs, stated, isStated);
  renamer.renameTables(inferTableRenames(renamer.snapshot, after, compare()));
  const classes = compare();
  for (const [old, current] of survivors(renamer, after)) {
    const renames = inferColumnRenames(old, current, classes, isStated);
    const isRenamed = (name: string): boolean =>
      renames.some((each) => [each.before, each.after].includes(name));
    const reused = reusedColumns(old, classes);
    renamer.renameColumns(old, renames);
    for (const { name, type } of old.columns.filter((column) => !isRenamed(column.name))) {
      const next = findColumn(current, name);
      if (
        next &&
        next.computedSql === undefined &&
        (reused.includes(name) || !isConvertible(type, next.type))
      )
        renamer.setAside(old, name);
    }
  }
  return compare();
}

function wayBackOf(renamer: Renamer, after: Snapshot, classes: readonly ClassChange[]): Renames {
  const kept = survivors(renamer, after);
  const paired = classes.flatMap(({ after: layout, ...change }) =>
    layout ? [{ ...change, owner: layout.name, key: layout.key }] : [],
  );
  return {
    tables: kept.map(([table]) => ({ before: nameOf(table), after: renamer.originalTable(table) })),
    columns: kept.flatMap(([table, current]) =>
      table.columns
        .filter(({ name }) => findColumn(current, name))
        .map(({ name }) => ({
          table: nameOf(table),
          before: name,
          after: renamer.originalColumn(table, name),
        })),
    ),
    classes: paired.map(({ before, owner }) => ({ before: owner, after: before.name })),
    properties: paired.flatMap(({ owner, key, before, links, keyOrder = [] }) => [
      ...keyOrder.map((place, index) => ({ owner, before: key[index], after: before.key[place] })),
      ...links.map((link) => ({ owner, before: link.after.cell.property, after: link.before.cell.property })),
    ]),
  };
}

/** Renames come first. Then the schema grows, rows move, and the schema takes its final form. */
export function diff(original: Snapshot, after: Snapshot, stated: Renames): Diff {
  const renamer = new Renamer(original, after);
  const classes = alignNames(renamer, after, stated);
  const before = renamer.snapshot;
  const moves = planMoves(before, after, classes);
  const halfway = new Halfway(before, after, moves).schema();
  const rows = [...rowCalls(moves, before, after), ...numberingCalls(classes, before, halfway, after)];
  const changes =
    rows.length === 0
      ? schemaCalls(before, after)
      : [...schemaCalls(before, halfway), ...rows, ...schemaCalls(halfway, after)];
  const losses = new Losses(renamer, after, moves, stated).find();
  return {
    calls: [
      ...renamer.calls,
      ...rowCalls(requiredFills(moves), before, before),
      ...changes,
      ...jsonNotes(moves, before, after),
    ],
    losses: losses.map(({ kind, subject, message }) => ({ kind, subject, message })),
    likelyRenames: likelyRenames(losses, before, after, moves),
    wayBack: wayBackOf(renamer, after, classes),
    resorted: moves.flatMap(resortedTables).map((table) => renamer.originalTable(table)),
  };
}
