import {
  BaseEditor,
  derivedName,
  tree,
  type Constraint,
  type Counter,
  type Current,
  type MigrationStep,
  type Sequence,
  type Table,
  type TableChange,
  type TableName,
} from '@keyweave/core/driver';
import { defaultSequence } from '../key-source';
import type { PostgresSchema } from '../schema';
import { columnClauses, widenedSerials } from './column-changes';

export class PostgresEditor extends BaseEditor<PostgresSchema> {
  readonly foreignKeysAllow = 'allButTypes';
  readonly countersFollowRows = false;

  renameTable(table: Table, to: TableName): MigrationStep[] {
    const rename = (from: TableName, name: string): string[] =>
      from.name === name ? [] : this.alter(from, [`RENAME TO ${this.quote(name)}`]);
    if (table.schema === to.schema) return this.defining(to, rename(table, to.name));
    return this.defining(to, [
      ...this.createSchema(to),
      ...(to.schema === undefined
        ? [this.moveToOwnSchema(table)]
        : this.alter(table, [`SET SCHEMA ${this.quote(to.schema)}`])),
      ...rename({ ...to, name: table.name }, to.name),
    ]);
  }

  override dropSequence(sequence: Sequence): MigrationStep[] {
    return this.defining(sequence, [`DROP SEQUENCE ${this.spelling.tableName(sequence)}`]);
  }

  lastNumber(counter: Counter): string {
    return `coalesce(pg_sequence_last_value(${this.sequenceOf(counter)}), 0)`;
  }

  raiseCounter(counter: Counter, floor: string): MigrationStep[] {
    const given = `SELECT ${this.sequenceOf(counter)} AS id, ${floor} AS floor`;
    return [
      {
        sql: `SELECT setval(id, floor) FROM (${given}) AS s WHERE floor > coalesce(pg_sequence_last_value(id), 0)`,
      },
    ];
  }

  override blockWriters(tables: readonly TableName[]): MigrationStep[] {
    return [
      {
        sql: `LOCK TABLE ${tables.map((table) => this.spelling.tableName(table)).join(', ')} IN EXCLUSIVE MODE`,
      },
    ];
  }

  /** The names of indexes are shared by a whole schema, so all are freed before any is taken. */
  protected alterTables(changes: readonly TableChange[]): MigrationStep[] {
    const taken = new Set(changes.flatMap(({ renamed }) => renamed.map(({ before }) => before.name)));
    const swaps = changes.some(({ renamed }) => renamed.some(({ after }) => taken.has(after.name)));
    const aside = (constraint: Constraint): Constraint =>
      swaps ? { ...constraint, name: derivedName(`keyweave_${constraint.name}`) } : constraint;
    const each = (write: (change: TableChange, current: Current) => string[]): MigrationStep[] =>
      changes.flatMap((change) => this.adapting(change.after, (current) => write(change, current)));
    return [
      ...each(({ after, dropped, renamed }, { find }) => [
        ...dropped.flatMap((gone) =>
          gone.kind === 'foreignKey' ? [] : this.dropConstraint(after, find(gone)),
        ),
        ...renamed.flatMap(({ before }) =>
          swaps ? this.rename(after, find(before), aside(before).name) : [],
        ),
      ]),
      ...each(({ after: table, renamed }, { find }) =>
        renamed.flatMap(({ before, after }) => this.rename(table, find(aside(before)), after.name)),
      ),
      ...each((change, { table }) => [
        ...columnClauses(change, this.definitions, this.spelling, table).flatMap((clauses) =>
          this.alter(change.after, clauses),
        ),
        ...widenedSerials(change, table),
      ]),
      ...changes.flatMap(({ after, added }) =>
        this.defining(
          after,
          added.flatMap((constraint) => this.addConstraint(after, constraint)),
        ),
      ),
    ];
  }

  private indexName({ schema }: Table, { name }: Constraint): string {
    return this.spelling.tableName({ schema, name });
  }

  private dropConstraint(table: Table, live: Constraint | undefined): string[] {
    if (!live) return [];
    if (live.kind === 'index') return [`DROP INDEX ${this.indexName(table, live)}`];
    return this.alter(table, [`DROP CONSTRAINT ${this.quote(live.name)}`]);
  }

  private rename(table: Table, live: Constraint | undefined, name: string): string[] {
    if (!live || live.name === name) return [];
    if (live.kind === 'index')
      return [`ALTER INDEX ${this.indexName(table, live)} RENAME TO ${this.quote(name)}`];
    return this.alter(table, [`RENAME CONSTRAINT ${this.quote(live.name)} TO ${this.quote(name)}`]);
  }

  private addConstraint(table: Table, constraint: Constraint): string[] {
    if (constraint.kind === 'foreignKey') return [];
    if (constraint.kind === 'index') return this.definitions.createIndex(table, constraint);
    const definition =
      constraint.kind === 'check'
        ? this.definitions.checkDefinition(table, constraint)
        : this.definitions.keyDefinition(
            constraint,
            constraint.kind === 'primaryKey' ? 'PRIMARY KEY' : 'UNIQUE',
          );
    return this.alter(table, [`ADD ${definition}`]);
  }

  /** Only the server knows which schema that is. */
  private moveToOwnSchema(table: Table): string {
    const start = this.text(`ALTER TABLE ${this.spelling.tableName(table)} SET SCHEMA `);
    return `DO ${this.text(`BEGIN EXECUTE ${start} || quote_ident(current_schema()); END`)}`;
  }

  /** An existing column may draw from a sequence that it does not own, and that only its default names. */
  private sequenceOf(counter: Counter): string {
    if ('sequence' in counter) return `${this.text(this.spelling.tableName(counter.sequence))}::regclass`;
    const [table, column] = [this.spelling.tableName(counter.table), counter.column.name].map((name) =>
      this.text(name),
    );
    return `coalesce(pg_get_serial_sequence(${table}, ${column})::regclass, (${defaultSequence(table, column)}))`;
  }

  private text(value: string): string {
    return this.spelling.literal(value, tree.STRING);
  }
}
