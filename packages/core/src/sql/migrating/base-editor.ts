import type { ForeignKey, Sequence, Table, TableModel, TableName } from '../../model/table-model';
import { creationOrder } from '../ddl/creation-order';
import { tableKey } from '../ddl/names';
import type { SqlSpelling } from '../ddl/sql-spelling';
import { SEQUENCE_COLUMN, type TableDefinitions } from '../ddl/table-definitions';
import type { Session } from '../driver';
import type {
  Constraint,
  Counter,
  LiveTable,
  MigrationStep,
  SchemaChange,
  SchemaEditor,
  SchemaInspector,
  TableChange,
} from '../migration-dialect';
import { constraintsOf, pairsOf, signatureOf } from './constraints';

/** A table as it is now. A script is written without one, and takes the model's word. */
export interface Current {
  readonly table?: LiveTable;
  /** The constraint under its live name and kind, unless it is gone. */
  readonly find: (constraint: Constraint) => Constraint | undefined;
}

type TableKeys = readonly (readonly [Table, ForeignKey])[];

/** Principals first, and the foreign keys that point the other way and so close cycles. */
function inCreationOrder(tables: readonly Table[]): { order: Table[]; closing: TableKeys } {
  const later = new Map(tables.map((table) => [tableKey(table), table]));
  const order = creationOrder(tables, ({ foreignKeys }) =>
    foreignKeys.flatMap(({ principal }) => later.get(tableKey(principal)) ?? []),
  );
  const closing = order.flatMap((table) => {
    later.delete(tableKey(table));
    return table.foreignKeys
      .filter((key) => later.has(tableKey(key.principal)))
      .map((key) => [table, key] as const);
  });
  return { order, closing };
}

function foreignKeysIn(changes: readonly TableChange[], list: 'dropped' | 'added'): TableKeys {
  return changes.flatMap((change) =>
    change[list].flatMap((each) => (each.kind === 'foreignKey' ? [[change.after, each] as const] : [])),
  );
}

/** The order of a schema's changes, and the steps that databases spell alike. */
export abstract class BaseEditor<Definitions extends TableDefinitions> implements SchemaEditor {
  abstract readonly foreignKeysAllow: SchemaEditor['foreignKeysAllow'];
  abstract readonly countersFollowRows: boolean;
  /** The clauses of dropped foreign keys that no model describes, for when they are added again. */
  private readonly keyOptions = new Map<string, string | undefined>();

  constructor(
    protected readonly spelling: SqlSpelling,
    protected readonly definitions: Definitions,
    private readonly inspector: SchemaInspector,
  ) {}

  abstract renameTable(table: Table, to: TableName): MigrationStep[];

  /** All of the changes but those to foreign keys. */
  protected abstract alterTables(changes: readonly TableChange[]): MigrationStep[];

  get renamesInsideExpressions(): boolean {
    return true;
  }

  physical(model: TableModel): TableModel {
    const tables = model.tables.map((table) => ({
      ...table,
      columns: table.columns.map((column) => {
        // Such an enum gets no check, so only its type can tell that it has lost a value.
        const unchecked = column.type.array || column.type.dbType !== undefined;
        return unchecked ? column : { ...column, type: { ...column.type, values: undefined } };
      }),
      checks: [...table.checks, ...this.definitions.enumChecks(table)],
    }));
    return { ...model, tables };
  }

  change({ created, dropped, altered }: SchemaChange): MigrationStep[] {
    const [going, coming] = [inCreationOrder(dropped), inCreationOrder(created)];
    const closing = new Set(coming.closing.map(([, key]) => key));
    return [
      ...[...foreignKeysIn(altered, 'dropped'), ...going.closing].map((each) => this.dropForeignKey(...each)),
      ...going.order.reverse().map((table) => this.dropTable(table)),
      ...this.alterTables(altered),
      ...coming.order.flatMap((table) =>
        this.createTable(
          table,
          table.foreignKeys.filter((key) => !closing.has(key)),
        ),
      ),
      ...[...foreignKeysIn(altered, 'added'), ...coming.closing].map((each) => this.addForeignKey(...each)),
    ];
  }

  renameColumn(table: Table, from: string, to: string): MigrationStep[] {
    return this.defining(
      table,
      this.alter(table, [`RENAME COLUMN ${this.quote(from)} TO ${this.quote(to)}`]),
    );
  }

  createSequence(sequence: Sequence): MigrationStep[] {
    const [create, ...start] = this.definitions.createSequence(sequence);
    return [
      ...this.defining(sequence, [...this.createSchema(sequence), create]),
      ...start.map((sql) => ({ sql })),
    ];
  }

  dropSequence(sequence: Sequence): MigrationStep[] {
    return this.defining(sequence, [`DROP TABLE ${this.spelling.tableName(sequence)}`]);
  }

  abstract lastNumber(counter: Counter): string;

  abstract raiseCounter(counter: Counter, floor: string): MigrationStep[];

  blockWriters(_tables: readonly TableName[]): MigrationStep[] {
    return [];
  }

  /** Of a sequence that is a table. */
  protected lastInSequence(sequence: Sequence): string {
    return `coalesce((SELECT ${SEQUENCE_COLUMN} FROM ${this.spelling.tableName(sequence)}), 0)`;
  }

  protected raiseSequence(sequence: Sequence, floor: string): MigrationStep[] {
    const name = this.spelling.tableName(sequence);
    return [{ sql: `UPDATE ${name} SET ${SEQUENCE_COLUMN} = ${floor} WHERE ${SEQUENCE_COLUMN} < ${floor}` }];
  }

  protected createSchema({ schema }: TableName): string[] {
    return schema === undefined ? [] : this.definitions.createSchema(schema);
  }

  protected createTable(table: Table, foreignKeys: readonly ForeignKey[]): MigrationStep[] {
    return this.defining(table, [
      ...this.createSchema(table),
      ...this.definitions.createTable(table, foreignKeys),
    ]);
  }

  protected dropTable(table: Table): MigrationStep {
    return { sql: `DROP TABLE ${this.spelling.tableName(table)}`, defines: table };
  }

  protected dropForeignKeyClause(name: string): string {
    return `DROP CONSTRAINT ${this.quote(name)}`;
  }

  protected quote(name: string): string {
    return this.spelling.quote(name);
  }

  /** No statement for no clauses. */
  protected alter(table: TableName, clauses: readonly string[]): string[] {
    if (clauses.length === 0) return [];
    return [
      `ALTER TABLE ${this.spelling.tableName(table)}${clauses.length > 1 ? '\n  ' : ' '}${clauses.join(',\n  ')}`,
    ];
  }

  protected defining(table: TableName, statements: readonly string[]): MigrationStep[] {
    return statements.map((sql) => ({ sql, defines: table }));
  }

  /** A step whose statements are written again when it runs, since an existing table need not be as we would make it. */
  protected adapting(table: TableName, write: (current: Current) => readonly string[]): MigrationStep[] {
    const planned = write({ find: (constraint) => constraint });
    const run = async (session: Session): Promise<void> => {
      for (const sql of write(await this.inspect(session, table)))
        await session.execute({ sql, parameters: [] });
    };
    return planned.length === 0 ? [] : [{ sql: planned.join(';\n'), run, defines: table }];
  }

  private async inspect(session: Session, name: TableName): Promise<Current> {
    const schema = await this.inspector.introspect(session, { table: name });
    const table = schema.tables.at(0);
    const live = table ? constraintsOf(table) : [];
    const find = (constraint: Constraint): Constraint | undefined => {
      const wanted = signatureOf(
        constraint.kind === 'foreignKey'
          ? { ...constraint, principal: this.inspector.liveName(constraint.principal, schema) }
          : constraint,
      );
      const alike = live.filter((each) => signatureOf(each) === wanted);
      return alike.find((each) => each.name === constraint.name) ?? alike.at(0);
    };
    return { table, find };
  }

  private dropForeignKey(table: Table, key: ForeignKey): MigrationStep {
    return this.adapting(table, ({ find }) => {
      const live = find({ ...key, kind: 'foreignKey' });
      if (live?.kind !== 'foreignKey') return [];
      this.keyOptions.set(tableKey(table) + pairsOf(key), live.options);
      return this.alter(table, [this.dropForeignKeyClause(live.name)]);
    })[0];
  }

  private addForeignKey(table: Table, key: ForeignKey): MigrationStep {
    const sql = this.definitions.addForeignKey(table, key);
    const run = async (session: Session): Promise<void> => {
      const options = this.keyOptions.get(tableKey(table) + pairsOf(key));
      await session.execute({ sql: options ? `${sql} ${options}` : sql, parameters: [] });
    };
    return { sql, run, defines: table };
  }
}
