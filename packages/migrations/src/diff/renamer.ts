import { derivedName, sameTable, tableKey, type Changed, type TableName } from '@keyweave/core/driver';
import { writeTableName } from '../definitions/write-definitions';
import { applyCall } from '../operations/apply';
import type { Call } from '../operations/migration';
import { findColumn, findTable, nameOf } from '../schema/tables';
import { renameColumnIn } from '../snapshot/rename-column';
import type { Part, Snapshot } from '../snapshot/snapshot';

interface Namespace<Name> {
  readonly same: (left: Name, right: Name) => boolean;
  readonly isTaken: (name: Name) => boolean;
  /** A free name for something that has to step aside. */
  readonly spare: (name: Name) => Name;
  readonly rename: (from: Name, to: Name) => void;
}

/** Frees each new name before it is taken, so that chains and swaps work. */
function renameAll<Name>(
  renames: readonly Changed<Name>[],
  { same, isTaken, spare, rename }: Namespace<Name>,
): void {
  let pending = renames.filter(({ before, after }) => !same(before, after));
  while (pending.length > 0) {
    const next = pending.find(({ after }) => !isTaken(after)) ?? pending[0];
    if (isTaken(next.after)) {
      const aside = spare(next.after);
      rename(next.after, aside);
      pending = pending.map((each) => (same(each.before, next.after) ? { ...each, before: aside } : each));
    }
    rename(next.before, next.after);
    pending = pending.filter((each) => each !== next);
  }
}

function spareName(name: string, isTaken: (name: string) => boolean): string {
  let spare = name;
  do spare = derivedName(`${spare}_old`);
  while (isTaken(spare));
  return spare;
}

/** Brings the old snapshot's names in line with the new one's, and keeps the calls that do so. */
export class Renamer {
  readonly calls: Call[] = [];
  /** The names at the start, by the table's present name. */
  private readonly origins = new Map<string, { table: TableName; columns: Map<string, string> }>();

  constructor(
    public snapshot: Snapshot,
    private readonly target: Snapshot,
  ) {
    for (const table of snapshot.tables) {
      this.origins.set(tableKey(table), {
        table: nameOf(table),
        columns: new Map(table.columns.map(({ name }) => [name, name])),
      });
    }
  }

  originalTable(table: TableName): TableName {
    return this.origins.get(tableKey(table))!.table;
  }

  originalColumn(table: TableName, column: string): string {
    return this.origins.get(tableKey(table))!.columns.get(column)!;
  }

  renameTables(renames: readonly Changed<TableName>[]): void {
    const isTaken = (name: TableName, { tables } = this.snapshot): boolean =>
      findTable(tables, name) !== undefined;
    renameAll(renames, {
      same: sameTable,
      isTaken,
      spare: (table) => ({
        ...table,
        name: spareName(
          table.name,
          (name) => isTaken({ ...table, name }) || isTaken({ ...table, name }, this.target),
        ),
      }),
      rename: (from, to) => {
        this.origins.set(tableKey(to), this.origins.get(tableKey(from))!);
        this.apply(['renameTable', writeTableName(from), writeTableName(to)], from, (part) => ({
          ...part,
          table: nameOf(to),
        }));
      },
    });
  }

  renameColumns(table: TableName, renames: readonly Changed<string>[]): void {
    renameAll(renames, {
      same: (left, right) => left === right,
      isTaken: (name) => this.hasColumn(this.snapshot, table, name),
      spare: (name) => this.spareColumn(table, name),
      rename: (from, to) => this.renameColumn(table, from, to),
    });
  }

  /** Makes way for a new column of the same name. */
  setAside(table: TableName, column: string): void {
    this.renameColumn(table, column, this.spareColumn(table, column));
  }

  private hasColumn({ tables }: Snapshot, table: TableName, name: string): boolean {
    return findColumn(findTable(tables, table), name) !== undefined;
  }

  private spareColumn(table: TableName, column: string): string {
    return spareName(column, (name) =>
      [this.snapshot, this.target].some((each) => this.hasColumn(each, table, name)),
    );
  }

  private renameColumn(table: TableName, from: string, to: string): void {
    this.origins.get(tableKey(table))!.columns.set(to, this.originalColumn(table, from));
    this.apply(['renameColumn', writeTableName(table), from, to], table, (part) =>
      renameColumnIn(part, from, to),
    );
  }

  private apply(call: Call, table: TableName, change: (part: Part) => Part): void {
    this.calls.push(call);
    const layouts = this.snapshot.layouts.map((layout) => ({
      ...layout,
      parts: layout.parts.map((part) => (sameTable(part.table, table) ? change(part) : part)),
    }));
    this.snapshot = { ...applyCall(this.snapshot, call), layouts };
  }
}
