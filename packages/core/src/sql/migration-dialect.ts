import type {
  Check,
  Column,
  ForeignKey,
  Index,
  Sequence,
  Table,
  TableModel,
  TableName,
  UniqueKey,
} from '../model/table-model';
import type { Stored, ValueType } from '../values/value-type';
import type { Session } from './driver';

/** What migrations and scaffolding need of one database. A service that does neither never loads it. */
export interface MigrationDialect {
  readonly inspector: SchemaInspector;
  readonly editor: SchemaEditor;
  readonly values: ValueSyntax;
  readonly control: MigrationControl;
}

/** A column as a live database describes it. */
export interface LiveColumn extends Column {
  /** The type as the database spells it. `type.dbType` is set only where our own type would differ. */
  readonly liveType: string;
  /** The default as the database spells it, also where `default` holds it as a value. */
  readonly liveDefault?: string;
  readonly collation?: string;
  /** Computed when it is read, and not stored. */
  readonly virtual?: boolean;
  /** Clauses that no model describes, and that a new definition of the column has to repeat. */
  readonly options?: string;
}

/** Checks and index filters are `sql` expressions, in the database's own words. */
export interface LiveTable extends Table {
  readonly columns: readonly LiveColumn[];
  readonly foreignKeys: readonly (ForeignKey & Pick<LiveColumn, 'options'>)[];
}

/** Something in a database that no model can describe. Migrations leave it alone. */
export interface Unmapped {
  /** An `option` belongs to a column or a constraint that is otherwise mapped. */
  readonly kind: 'table' | 'index' | 'constraint' | 'trigger' | 'option';
  readonly table: TableName;
  readonly name: string;
  /** The end of a sentence that starts with the thing: "indexes an expression". */
  readonly reason: string;
}

/** Tables in the connection's own schema have no `schema`. */
export interface LiveSchema extends TableModel {
  readonly tables: readonly LiveTable[];
  readonly unmapped: readonly Unmapped[];
  /** The name of the connection's own schema, where the database has schemas. */
  readonly defaultSchema?: string;
}

/** The part of a live database to read. */
export interface InspectionScope {
  /** Schemas to read besides the connection's own. */
  readonly schemas?: readonly string[];
  /** Only the table with this name. */
  readonly table?: TableName;
}

/** Queries for what others have added to a table. They have no parameters, so that they can go in a script. */
export interface Additions {
  /** The `name` of each column that the model lacks, and that is not computed. */
  readonly columns: string;
  /** The `kind` and `name` of each trigger, view or the like that would go or break with the table. */
  readonly objects: string;
}

/** Reads a live database, and writes nothing. */
export interface SchemaInspector {
  introspect(session: Session, scope?: InspectionScope): Promise<LiveSchema>;
  additions(table: Table): Additions;
  /** The name under which `introspect` reports a model's table. */
  liveName(table: TableName, schema: LiveSchema): TableName;
  /** Whether a column made from the model would have the live column's type. */
  sameType(session: Session, column: Column, live: LiveColumn): Promise<boolean>;
  /** Whether the live column numbers rows where the model's does, and only there. */
  sameNumbering(table: Table, column: Column, live: LiveColumn): boolean;
  /** Text that is equal for expressions that the database parses alike. `column` is the one that it fills. */
  normalize(session: Session, table: TableName, sql: string, column?: LiveColumn): Promise<string>;
}

/** Any key, index or check of a table, tagged with its kind. */
export type Constraint =
  | ({ readonly kind: 'primaryKey' | 'alternateKey' } & UniqueKey)
  | ({ readonly kind: 'foreignKey' } & LiveTable['foreignKeys'][number])
  | ({ readonly kind: 'index' } & Index)
  | ({ readonly kind: 'check' } & Check);

/** One thing on either side of a change. */
export interface Changed<T> {
  readonly before: T;
  readonly after: T;
}

/** What cannot be altered in place is both dropped and added. Computed columns go first, and come last. */
export interface TableChange extends Changed<Table> {
  readonly droppedColumns: readonly Column[];
  readonly addedColumns: readonly Column[];
  readonly alteredColumns: readonly Changed<Column>[];
  /** What existing rows get in an added column, by its name, in place of its default. */
  readonly fills: ReadonlyMap<string, Stored>;
  readonly dropped: readonly Constraint[];
  readonly added: readonly Constraint[];
  readonly renamed: readonly Changed<Constraint>[];
}

/** Between two sets of physical tables, in which a name means the same table or column. */
export interface SchemaChange {
  readonly created: readonly Table[];
  readonly dropped: readonly Table[];
  readonly altered: readonly TableChange[];
}

/** What numbers a column's rows. */
export type Counter = { readonly sequence: Sequence } | { readonly table: Table; readonly column: Column };

/** One statement of a migration. */
export interface MigrationStep {
  /** One statement or, beside `run`, what a script does in its place. */
  readonly sql: string;
  /** For a step that must look at the live database to do its work. */
  readonly run?: (session: Session) => Promise<void>;
  /** The table that it creates, alters or drops. */
  readonly defines?: TableName;
  /** Needs foreign keys to be checked at the end of the migration, and not before. */
  readonly unchecked?: boolean;
}

/** Writes the statements that change a schema. Needs no connection. */
export interface SchemaEditor {
  /** Whether a column can be renamed while a check, a filter or a computed column uses it. */
  readonly renamesInsideExpressions: boolean;
  /**
   * What a foreign key lets change beneath it. For anything else it is dropped and added again.
   * - `anything`: the steps are `unchecked`.
   * - `allButTypes`: neither the types of its columns nor the key that it references.
   * - `nothing`: nor their other settings, nor the index that serves it.
   */
  readonly foreignKeysAllow: 'anything' | 'allButTypes' | 'nothing';
  /** Whether a counter moves past the numbers that rows are given, with no `raiseCounter`. */
  readonly countersFollowRows: boolean;
  /** The tables as they are created, with the lengths, checks and indexes that the driver adds by itself. */
  physical(model: TableModel): TableModel;
  change(change: SchemaChange): MigrationStep[];
  renameTable(table: Table, to: TableName): MigrationStep[];
  renameColumn(table: Table, from: string, to: string): MigrationStep[];
  createSequence(sequence: Sequence): MigrationStep[];
  dropSequence(sequence: Sequence): MigrationStep[];
  /** SQL for the last number that a counter gave, or zero. */
  lastNumber(counter: Counter): string;
  /** Keeps a counter's further numbers above the value of some SQL. It never lowers one. */
  raiseCounter(counter: Counter, floor: string): MigrationStep[];
  /** Keeps other writers out of the tables until the migration ends, where the database can. */
  blockWriters(tables: readonly TableName[]): MigrationStep[];
}

/** SQL with no parameters, so that it can go in a script. */
export interface ValueSyntax {
  /** The present instant, for a `datetime` column. */
  readonly now: string;
  /** A value of one type, ready for a column of another. */
  convert(value: string, from: ValueType, to: ValueType): string;
  /** Conditions, tried in order, any of which marks a value that `convert` would cut, round or misread. */
  misfits(value: string, from: ValueType, to: ValueType): string[];
  /** A source for FROM with a row for each element of a list, and the element as the text of its JSON form. */
  elements(list: string, type: ValueType): { readonly source: string; readonly text: string };
  /** Whether a column may hold values that are not of its type, so that even a widening can meet a misfit. */
  readonly looselyTyped: boolean;
}

/** What a migration needs while it holds the lock. */
export interface LockRequest {
  /** Asks for a transaction. A database may be unable to give one, or unable to lock without one. */
  readonly transaction: boolean;
  /** Some step is `unchecked`. */
  readonly unchecked: boolean;
}

/** The lock of one runner, held until it is finished or abandoned. */
export interface MigrationLock {
  /**
   * - `atomic`: the work runs in the lock's own transaction, DDL included.
   * - `stepwise`: it runs on the lock's session, and each step commits.
   * - `elsewhere`: the same, but on another session, since the lock keeps this one in a transaction.
   */
  readonly mode: 'atomic' | 'stepwise' | 'elsewhere';
  /** Of a lock that can be lost while its session lives: fails if it was. In a transaction it holds until the end. */
  confirm?(): Promise<void>;
  /** Commits if it is atomic, and frees the lock. When it fails, `abandon` follows. */
  finish(): Promise<void>;
  abandon(): Promise<void>;
}

/** Runs the work on a further connection. */
export type SessionLender = (work: (session: Session) => Promise<unknown>) => Promise<unknown>;

/** How a database locks and frames a migration. */
export interface MigrationControl {
  /** Starts one migration, unless another runner is at work on this database. */
  tryLock(session: Session, request: LockRequest, lend: SessionLender): Promise<MigrationLock | undefined>;
  /** The comment and the statements that start a script. */
  readonly preamble: { readonly advice: string; readonly statements: readonly string[] };
  /** What a script has before and after the steps of one migration. */
  frame(request: LockRequest): Changed<readonly string[]>;
  /** For a script: fails, showing the message, when the query finds a row. */
  refusal(query: string, message: string): string;
  /**
   * Present where DDL commits by itself: text that changes whenever the table's definition does. It tells
   * whether the last statement of a killed runner took effect.
   */
  fingerprint?(session: Session, table: TableName): Promise<string>;
}
