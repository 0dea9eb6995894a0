import type {
  CheckDefinition,
  ColumnDefinition,
  CounterDefinition,
  ForeignKeyDefinition,
  IndexDefinition,
  KeyDefinition,
  MoveDefinition,
  RowValues,
  TableDefinition,
  TableReference,
} from '../definitions/definitions';

/** What a migration file exports. */
export interface Migration {
  /** The version of the file's format. */
  readonly format: number;
  /** The ids of the last migrations that there were when it was written. Without it, it follows all earlier ones. */
  readonly follows?: readonly string[];
  /** `false` runs it outside a transaction on PostgreSQL, as `CREATE INDEX CONCURRENTLY` needs. */
  readonly transaction?: boolean;
  up(m: MigrationBuilder): void;
  /** Without it, the migration cannot be reverted. */
  down?(m: MigrationBuilder): void;
}

export interface FillOptions {
  /** The value for existing rows that would otherwise hold null. It does not become a default. */
  readonly fill?: unknown;
}

/**
 * Records the steps of a migration, which run later. Changes of schema that follow one another are made
 * together, so their order is free. Renames and steps on rows run exactly where they stand.
 */
export interface MigrationBuilder {
  createTable(table: TableReference, definition: TableDefinition): void;
  renameTable(from: TableReference, to: TableReference): void;
  dropTable(table: TableReference): void;

  addColumn(table: TableReference, column: ColumnDefinition, options?: FillOptions): void;
  /** Takes the whole new definition. It fails rather than cut or round a value. */
  alterColumn(table: TableReference, column: ColumnDefinition, options?: FillOptions): void;
  renameColumn(table: TableReference, from: string, to: string): void;
  dropColumn(table: TableReference, name: string): void;

  addPrimaryKey(table: TableReference, key: KeyDefinition): void;
  addAlternateKey(table: TableReference, key: KeyDefinition): void;
  addForeignKey(table: TableReference, key: ForeignKeyDefinition): void;
  addCheck(table: TableReference, check: CheckDefinition): void;
  createIndex(table: TableReference, index: IndexDefinition): void;
  dropPrimaryKey(table: TableReference, name: string): void;
  dropAlternateKey(table: TableReference, name: string): void;
  dropForeignKey(table: TableReference, name: string): void;
  dropCheck(table: TableReference, name: string): void;
  dropIndex(table: TableReference, name: string): void;
  /** Renames a key, a foreign key, a check or an index. */
  renameConstraint(table: TableReference, from: string, to: string): void;

  createSequence(sequence: TableReference): void;
  dropSequence(sequence: TableReference): void;
  /** Makes one counter go on after another, so that the key of a deleted row is not given out again. */
  continueNumbering(from: CounterDefinition, to: CounterDefinition): void;

  insert(table: TableReference, rows: readonly RowValues[]): void;
  /** With no `where`, it sets every row. In `where`, null matches null. */
  update(table: TableReference, values: RowValues, where?: RowValues): void;
  delete(table: TableReference, where: RowValues): void;
  /**
   * Carries entities between tables. It fails if a table in `exhaustive` has a row that no move takes, or if rows
   * leave a table with values in a column that is named neither by a move nor in `omit`.
   */
  moveRows(
    moves: readonly MoveDefinition[],
    options?: {
      readonly exhaustive?: readonly TableReference[];
      readonly omit?: readonly { readonly table: TableReference; readonly columns: readonly string[] }[];
    },
  ): void;
  /** Records that these keys of a JSON column come, go or change their type. It leaves the rows as they are. */
  noteJson(table: TableReference, column: string, keys: readonly string[]): void;

  /** One statement, or one for each database by its driver's name, where `null` means none. */
  sql(statement: string | Readonly<Record<string, string | null>>): void;
  /** Records changes of schema without making them, for when an SQL step has. */
  assume(changes: () => void): void;
}

type Method = Exclude<keyof MigrationBuilder, 'assume'>;

/** One call on the builder, as plain data. */
export type Call =
  | { [M in Method]: readonly [M, ...Parameters<MigrationBuilder[M]>] }[Method]
  | readonly ['assume', readonly Call[]];
