import {
  describeTable,
  sameTable,
  type Column,
  type Table,
  type TableName,
  type ValueType,
} from '@keyweave/core/driver';
import type { DataLoss } from '../errors';
import { describeColumn, findColumn, findTable } from '../schema/tables';
import { describeType, isConvertible, isNarrowing } from '../schema/type-changes';
import type { Layout, Snapshot } from '../snapshot/snapshot';
import type { ClassMove } from './class-moves';
import { compareDocuments } from './documents';
import { becomesRequired, staysPut, type Spot } from './links';
import { partIn } from './pair-classes';
import type { Renamer } from './renamer';
import type { Renames } from './renames';
import { findRepointed } from './repointed';

/** A loss, with the thing itself under its present name. */
export interface FoundLoss extends DataLoss {
  readonly table?: Table;
  readonly column?: Column;
  readonly move?: ClassMove;
  readonly spot?: Spot;
}

/** Finds all that a migration would not keep. What it cannot show to be carried over counts as lost. */
export class Losses {
  private readonly found = new Map<string, FoundLoss>();

  constructor(
    private readonly renamer: Renamer,
    private readonly after: Snapshot,
    private readonly moves: readonly ClassMove[],
    private readonly stated: Renames,
  ) {}

  find(): FoundLoss[] {
    const lost = this.renamer.snapshot.tables.filter((table) => !this.checkTable(table));
    for (const move of this.moves) {
      const { name, parts } = move.before;
      const homes = parts.filter(({ table, row }) => row !== 'guest' && !findTable(lost, table));
      if (!move.after && homes.length > 0) {
        const message = `The class ${name} is gone, so its rows in ${this.tableName(homes[0].table)} would be deleted. If it still exists, list it among the entities.`;
        this.report({ kind: 'rows', subject: name, message, move });
      }
      if (!move.after) continue;
      this.checkHeir(move.before, move.after);
      this.checkProperties(move);
      this.checkDocuments(move);
    }
    this.checkReferences();
    return [...this.found.values()];
  }

  /** False when the whole table is lost. */
  private checkTable(table: Table): boolean {
    const current = findTable(this.after.tables, table);
    const users = this.moves.filter(({ before }) => partIn(before, table));
    if (!current && !users.some(({ after }) => after)) {
      const subject = this.tableName(table);
      this.report({
        kind: 'table',
        subject,
        message: `The table ${subject} would be dropped with its rows.`,
        table,
      });
      return false;
    }
    for (const column of table.columns) {
      const next = findColumn(current, column.name);
      if (next) this.checkColumn(table, column, next, users);
      else if (!isAccountedFor(table, column, users, current !== undefined)) this.reportDrop(table, column);
    }
    return true;
  }

  private checkColumn(table: Table, old: Column, current: Column, users: readonly ClassMove[]): void {
    const subject = this.columnName(table, old.name);
    if (current.computedSql !== undefined) {
      const message = `The column ${subject} would be computed, in place of the values that it holds.`;
      if (old.computedSql === undefined) this.report({ kind: 'column', subject, message });
      return;
    }
    this.checkType(subject, old.type, current.type);
    // Where classes map the column, their properties tell.
    const mapped =
      users.some(({ before }) => partIn(before, table)!.cells.some(({ column }) => column === old.name)) &&
      users.some(({ links, added }) =>
        [...links.map(({ after }) => after), ...added].some((spot) => isAt(spot, table, old)),
      );
    if (old.nullable && !current.nullable && !mapped) this.reportRequired(subject);
  }

  private checkProperties(move: ClassMove): void {
    const subjectOf = ({ part, cell }: Spot): string =>
      cell.json ? `${move.before.name}.${cell.property}` : this.columnName(part.table, cell.column);
    for (const { before, after } of move.carried) this.checkType(subjectOf(before), before.type, after.type);
    for (const { before } of move.links.filter(becomesRequired)) this.reportRequired(subjectOf(before));
    for (const spot of move.abandoned) {
      const overwritten = move.carried.some(({ after }) => staysPut({ before: spot, after }));
      const gone = overwritten || move.deleted.includes(spot.part);
      if (!spot.cell.json && (!gone || spot.column.computedSql !== undefined)) continue;
      const message = `The values of ${move.before.name}.${spot.cell.property} would have no place any more.`;
      this.report({ kind: 'column', subject: subjectOf(spot), message, move, spot });
    }
  }

  /** Rows stay in their tables when another class takes those over. If the old class lives on, that is a guess. */
  private checkHeir({ name, parts: [{ table }] }: Layout, heir: Layout): void {
    const namesake = this.after.layouts.find((layout) => layout.name === name);
    if (!namesake || namesake === heir || this.stated.classes.some(({ before }) => before === name)) return;
    if (this.stated.tables.some(({ after }) => sameTable(after, table))) return;
    const message =
      `The rows of ${name} would stay in ${this.tableName(table)}, and become rows of ${heir.name}. To take them ` +
      `along, state the rename of ${this.tableName(table)} to ${describeTable(namesake.parts[0].table)}.`;
    this.report({ kind: 'rows', subject: name, message });
  }

  private checkDocuments({ before: { name }, links }: ClassMove): void {
    for (const { before, after } of links) {
      for (const { path, problem, key } of compareDocuments(before.cell.document, after.cell.document)) {
        const subject = [name, before.cell.property, ...path.map((member) => member.name)].join('.');
        const keep =
          key === undefined ? '' : `keep its stored key with @Column({ name: ${JSON.stringify(key)} }), or `;
        const message =
          `${subject} ${problem}. To keep the values, ${keep}accept this and rewrite the JSON in ` +
          `${describeColumn(after.part.table, after.cell.column)} with an SQL step in the migration.`;
        this.report({ kind: key === undefined ? 'narrowing' : 'column', subject, message });
      }
    }
  }

  private checkReferences(): void {
    const { renamer, after, moves } = this;
    for (const { table, column, holder, from, to } of findRepointed(renamer.snapshot, after, moves)) {
      const message =
        `${holder} holds values of ${from}, which would be taken for values of ${to} and so point at other ` +
        'rows. Keep the old target with principalKey, or add the new reference beside the old one, set it with ' +
        'an SQL step, and then remove the old one.';
      this.report({ kind: 'column', subject: this.columnName(table, column), message });
    }
  }

  private checkType(subject: string, from: ValueType, to: ValueType): void {
    if (!isNarrowing(from, to)) return;
    const message = `${subject} would go from ${describeType(from)} to ${describeType(to)}, which may not hold its values.`;
    this.report({ kind: 'narrowing', subject, message });
  }

  private reportRequired(subject: string): void {
    this.report({
      kind: 'narrowing',
      subject,
      message: `${subject} would become required, and may hold nulls.`,
    });
  }

  private reportDrop(table: Table, column: Column): void {
    const subject = this.columnName(table, column.name);
    const namesake = findColumn(
      findTable(this.after.tables, table),
      this.renamer.originalColumn(table, column.name),
    );
    const message =
      namesake && !isConvertible(column.type, namesake.type)
        ? `${subject} cannot be converted from ${describeType(column.type)} to ${describeType(namesake.type)}, so its values would be dropped.`
        : `The column ${subject} would be dropped with its values.`;
    this.report({ kind: 'column', subject, message, table, column });
  }

  private report(loss: FoundLoss): void {
    const key = `${loss.kind} ${loss.subject}`;
    if (!this.found.has(key)) this.found.set(key, loss);
  }

  private tableName(table: TableName): string {
    return describeTable(this.renamer.originalTable(table));
  }

  private columnName(table: TableName, column: string): string {
    return describeColumn(this.renamer.originalTable(table), this.renamer.originalColumn(table, column));
  }
}

function isAt({ part, cell }: Spot, table: TableName, column: Column): boolean {
  return cell.column === column.name && sameTable(part.table, table);
}

/** Whether a column that goes holds nothing that is not also elsewhere afterwards. */
function isAccountedFor(
  table: Table,
  column: Column,
  users: readonly ClassMove[],
  tableStays: boolean,
): boolean {
  if (column.computedSql !== undefined) return true;
  const parts = users.map(({ before }) => partIn(before, table)!);
  if (parts.some(({ key }) => key.includes(column.name)))
    return !tableStays && users.every(({ after, keyOrder }) => !after || keyOrder);
  if (users.some(({ abandoned }) => abandoned.some((spot) => isAt(spot, table, column)))) return false;
  return parts.some(
    ({ cells, discriminator }) =>
      discriminator?.column === column.name || cells.some((cell) => cell.column === column.name),
  );
}
