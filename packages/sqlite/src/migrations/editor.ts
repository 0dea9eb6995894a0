import {
  BaseEditor,
  selectRows,
  tree,
  type Constraint,
  type Counter,
  type MigrationStep,
  type SchemaChange,
  type Session,
  type Table,
  type TableChange,
  type TableName,
} from '@keyweave/core/driver';
import { hasCounters, storedName } from '../key-source';
import { MAKE_COUNTERS, type SqliteSchema } from '../schema';
import { Rebuild } from './rebuild';
import { sameName } from './tokens';
import { convert } from './values';

const PASSING_NAME = { name: 'keyweave_renaming' };

export class SqliteEditor extends BaseEditor<SqliteSchema> {
  readonly foreignKeysAllow = 'anything';
  readonly countersFollowRows = true;

  /** A foreign key is part of its table's text, and may name a table that does not exist yet. */
  override change({ created, dropped, altered }: SchemaChange): MigrationStep[] {
    return [
      ...dropped.map((table) => this.dropTable(table)),
      ...this.alterTables(altered),
      ...created.flatMap((table) => this.createTable(table, table.foreignKeys)),
    ];
  }

  renameTable(table: Table, to: TableName): MigrationStep[] {
    const rename = (from: TableName, name: TableName): string[] =>
      this.alter(from, [`RENAME TO ${this.spelling.tableName(name)}`]);
    const direct = !sameName(storedName(table), storedName(to));
    return this.defining(
      to,
      direct ? rename(table, to) : [...rename(table, PASSING_NAME), ...rename(PASSING_NAME, to)],
    );
  }

  lastNumber(counter: Counter): string {
    if ('sequence' in counter) return this.lastInSequence(counter.sequence);
    return `coalesce((SELECT max(seq) FROM sqlite_sequence WHERE ${this.counterRow(counter.table)}), 0)`;
  }

  raiseCounter(counter: Counter, floor: string): MigrationStep[] {
    // The floor may read `sqlite_sequence` too.
    const ready = MAKE_COUNTERS.map((sql) => ({ sql }));
    if ('sequence' in counter) return [...ready, ...this.raiseSequence(counter.sequence, floor)];
    const row = this.counterRow(counter.table);
    const name = this.spelling.literal(storedName(counter.table), tree.STRING);
    return [
      ...ready,
      {
        sql: `INSERT INTO sqlite_sequence SELECT ${name}, 0 WHERE NOT EXISTS (SELECT 1 FROM sqlite_sequence WHERE ${row})`,
      },
      { sql: `UPDATE sqlite_sequence SET seq = max(seq, ${floor}) WHERE ${row}` },
    ];
  }

  /** With foreign keys on, dropping a table would first delete its rows, cascades and all. */
  protected override dropTable(table: Table): MigrationStep {
    const step = super.dropTable(table);
    const run = async (session: Session): Promise<void> => {
      await selectRows(session, step.sql);
      if (await hasCounters(session))
        await selectRows(session, `DELETE FROM sqlite_sequence WHERE ${this.counterRow(table)}`);
    };
    return { ...step, run, unchecked: true };
  }

  /** The names of indexes are shared by the whole file, so all are freed before any is taken. */
  protected alterTables(changes: readonly TableChange[]): MigrationStep[] {
    const indexes = (change: TableChange, side: 'before' | 'after'): Constraint[] => [
      ...(side === 'before' ? change.dropped : change.added),
      ...change.renamed.map((each) => each[side]),
    ];
    return [
      ...changes.flatMap((change) => this.dropIndexes(change.before, indexes(change, 'before'))),
      ...changes.flatMap((change) => this.alterTable(change)),
      ...changes.flatMap((change) =>
        this.defining(
          change.after,
          indexes(change, 'after').flatMap((index) =>
            index.kind === 'index' ? this.definitions.createIndex(change.after, index) : [],
          ),
        ),
      ),
    ];
  }

  /** In an existing table, an alternate key may be a unique index. */
  private dropIndexes(table: Table, constraints: readonly Constraint[]): MigrationStep[] {
    const candidates = constraints.filter(({ kind }) => kind === 'index' || kind === 'alternateKey');
    if (candidates.length === 0) return [];
    return this.adapting(table, ({ table: live, find }) =>
      candidates.flatMap((constraint) => {
        if (!live)
          return `DROP INDEX IF EXISTS ${this.spelling.tableName({ ...table, name: constraint.name })}`;
        const found = find(constraint);
        return found?.kind === 'index' ? `DROP INDEX ${this.quote(found.name)}` : [];
      }),
    );
  }

  private alterTable(change: TableChange): MigrationStep[] {
    const { before: old, after: table, addedColumns, fills } = change;
    const constraints = [...change.dropped, ...change.added, ...change.renamed.map(({ after }) => after)];
    const inPlace =
      change.droppedColumns.length === 0 &&
      constraints.every(({ kind }) => kind === 'index') &&
      // A unique index of the model may be a constraint of the live table.
      !change.dropped.some((gone) => gone.kind === 'index' && gone.unique && !gone.where) &&
      change.alteredColumns.every(
        ({ before, after }) =>
          before.identity === after.identity &&
          convert('value', before.type, after.type) === 'value' &&
          this.definitions.columnDefinition(old, before) === this.definitions.columnDefinition(table, after),
      ) &&
      addedColumns.every(
        (column) =>
          (column.nullable || column.default !== undefined) &&
          !(fills.has(column.name) || column.identity || column.defaultSql || column.computedSql),
      );
    if (!inPlace) return [new Rebuild(this.spelling, this.definitions, change).step()];
    return addedColumns.flatMap((column) =>
      this.defining(
        table,
        this.alter(table, [`ADD COLUMN ${this.definitions.columnDefinition(table, column)}`]),
      ),
    );
  }

  private counterRow(table: TableName): string {
    return `name = ${this.spelling.literal(storedName(table), tree.STRING)} COLLATE NOCASE`;
  }
}
