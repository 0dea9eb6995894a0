import {
  constraintsOf,
  derivedName,
  tableKey,
  type Column,
  type Constraint,
  type Table,
  type TableModel,
  type TableName,
} from '@keyweave/core/driver';
import { compact, sameData } from '../schema/plain-data';
import {
  columnId,
  findColumn,
  findTable,
  keepConstraints,
  requireTable,
  withConstraints,
} from '../schema/tables';
import { hasPrincipalKey } from '../schema/validate';
import type { Snapshot } from '../snapshot/snapshot';
import type { ClassMove } from './class-moves';
import { fillsItself } from './fills';
import type { Spot } from './links';
import { partIn } from './pair-classes';

/**
 * The schema in which rows move: the old one, with the places that they go to, and without the constraints
 * that hold only before or only after.
 */
export class Halfway {
  /** By `columnId`. */
  private readonly written = new Set<string>();
  /** Columns that some inserted rows have no value for, such as those of a guest that moves in later. */
  private readonly omitted = new Set<string>();
  /** By `tableKey`. */
  private readonly changing = new Set<string>();
  private readonly growing = new Set<string>();
  private readonly shrinking = new Set<string>();

  constructor(
    private readonly before: Snapshot,
    private readonly after: Snapshot,
    moves: readonly ClassMove[],
  ) {
    const write = (table: TableName, column: string): void => {
      this.written.add(columnId(table, column));
      this.changing.add(tableKey(table));
    };
    for (const { carried, filled, cleared, marked, inserted, deleted } of moves) {
      const spots: Spot[] = [
        ...carried.map((link) => link.after),
        ...filled.map(({ spot }) => spot),
        ...cleared,
      ];
      for (const { part, cell } of spots) write(part.table, cell.column);
      for (const { table, discriminator } of marked) write(table, discriminator!.column);
      for (const { table } of inserted)
        for (const set of [this.growing, this.changing]) set.add(tableKey(table));
      for (const part of inserted) {
        const given = [
          ...part.key,
          part.discriminator?.column,
          ...spots.flatMap((spot) => (spot.part === part ? spot.cell.column : [])),
        ];
        for (const column of requireTable(after, part.table).columns) {
          if (!given.includes(column.name) && !fillsItself(column))
            this.omitted.add(columnId(part.table, column.name));
        }
      }
      for (const { table } of deleted) this.shrinking.add(tableKey(table));
    }
  }

  schema(): TableModel {
    const { before, after } = this;
    const created = after.tables.filter(
      (table) => !findTable(before.tables, table) && this.changing.has(tableKey(table)),
    );
    const sequences = [
      ...before.sequences,
      ...after.sequences.filter((each) => !findTable(before.sequences, each)),
    ];
    const schema = {
      tables: [
        ...before.tables.map((table) => this.loosen(table)),
        ...created.map((table) => this.bare(table)),
      ],
      sequences,
    };
    const holds = (constraint: Constraint): boolean => {
      if (constraint.kind !== 'foreignKey') return true;
      const principal = tableKey(constraint.principal);
      return (
        !this.growing.has(principal) && !this.shrinking.has(principal) && hasPrincipalKey(schema, constraint)
      );
    };
    return { ...schema, tables: schema.tables.map((table) => keepConstraints(table, holds)) };
  }

  /** A new table with only the keys that it cannot be without. Their names may still be in use elsewhere. */
  private bare(table: Table): Table {
    const used = new Set(this.before.tables.flatMap((each) => constraintsOf(each).map(({ name }) => name)));
    const columns = table.columns.map((column) =>
      this.omitted.has(columnId(table, column.name)) ? { ...column, nullable: true } : column,
    );
    const keys = constraintsOf(table)
      .filter((constraint) => isEssential(table, constraint))
      .map((key) => (used.has(key.name) ? { ...key, name: derivedName(`${key.name}_new`) } : key));
    return withConstraints({ ...table, columns }, keys);
  }

  private loosen(old: Table): Table {
    const current = findTable(this.after.tables, old);
    const added = (current?.columns ?? [])
      .filter(({ name }) => !findColumn(old, name) && this.written.has(columnId(old, name)))
      .map((column) => compact({ ...column, nullable: true, identity: undefined, sequence: undefined }));
    const table = {
      ...old,
      columns: [
        ...old.columns.map((column) => this.loosenColumn(old, column, findColumn(current, column.name))),
        ...added,
      ],
    };
    if (!this.changing.has(tableKey(old))) return table;
    const lasting = current ? constraintsOf(current) : [];
    const incomplete = table.columns.some(({ name }) => this.omitted.has(columnId(old, name)));
    const awaitsGuests =
      incomplete && this.after.layouts.some((layout) => partIn(layout, old)?.row === 'guest');
    return keepConstraints(
      table,
      (each) =>
        isEssential(old, each) ||
        (lasting.some((other) => sameData(each, other)) && !(each.kind === 'check' && awaitsGuests)),
    );
  }

  private loosenColumn(table: Table, old: Column, current: Column | undefined): Column {
    const id = columnId(table, old.name);
    if (table.primaryKey?.columns.includes(old.name) || old.identity) {
      // The new counter has to exist while the old one does.
      const takesOver =
        current?.identity && old.sequence !== undefined && table.primaryKey?.columns[0] === old.name;
      return takesOver ? compact({ ...old, identity: true, sequence: undefined }) : old;
    }
    const unset = this.growing.has(tableKey(table)) && (!current || current.nullable || this.omitted.has(id));
    const nullable = old.nullable || (unset && old.computedSql === undefined);
    if (!current || !this.written.has(id)) return { ...old, nullable };
    const tied = constraintsOf(table).some(
      (each) =>
        (each.kind === 'foreignKey' || each.kind === 'alternateKey') && each.columns.includes(old.name),
    );
    return compact({
      ...old,
      type: tied ? old.type : current.type,
      nullable: nullable || current.nullable,
      default: tied ? old.default : current.default,
      defaultSql: current.defaultSql,
      computedSql: undefined,
    });
  }
}

/** The primary key, and the key that an identity must lead. */
function isEssential(table: Table, constraint: Constraint): boolean {
  if (constraint.kind === 'primaryKey') return true;
  return constraint.kind === 'alternateKey' && findColumn(table, constraint.columns[0])?.identity === true;
}
