import {
  BaseEditor,
  selectRows,
  tree,
  type Changed,
  type Column,
  type Constraint,
  type Counter,
  type Current,
  type Index,
  type LiveTable,
  type MigrationStep,
  type SchemaChange,
  type SchemaInspector,
  type Session,
  type SqlSpelling,
  type Table,
  type TableChange,
  type TableModel,
  type TableName,
} from '@keyweave/core/driver';
import { withStoredLengths } from '../column-sizes';
import { filterColumn, type MysqlSchema } from '../schema';
import { impliedIndexes } from '../schema-problems';
import type { Server } from '../server';
import { convert, hasZone } from './values';

function isRenamable({ before }: Changed<Constraint>): boolean {
  return (
    before.kind !== 'check' && before.kind !== 'foreignKey' && !(before.kind === 'index' && before.where)
  );
}

function replacingRenames(change: TableChange): TableChange {
  const replaced = change.renamed.filter((each) => !isRenamable(each));
  return {
    ...change,
    dropped: [...change.dropped, ...replaced.map(({ before }) => before)],
    added: [...change.added, ...replaced.map(({ after }) => after)],
    // A primary key is always called PRIMARY.
    renamed: change.renamed.filter((each) => isRenamable(each) && each.before.kind !== 'primaryKey'),
  };
}

export class MysqlEditor extends BaseEditor<MysqlSchema> {
  readonly foreignKeysAllow = 'nothing';
  readonly countersFollowRows = true;

  constructor(
    spelling: SqlSpelling,
    definitions: MysqlSchema,
    inspector: SchemaInspector,
    private readonly server: () => Server,
  ) {
    super(spelling, definitions, inspector);
  }

  override get renamesInsideExpressions(): boolean {
    return this.server().mariadb;
  }

  override physical(model: TableModel): TableModel {
    const unfiltered = (index: Index): Index => (index.unique ? index : { ...index, where: undefined });
    const tables = super.physical(withStoredLengths(model)).tables.map((table) => ({
      ...table,
      indexes: [...table.indexes.map(unfiltered), ...impliedIndexes(table)],
    }));
    return { ...model, tables };
  }

  override change(change: SchemaChange): MigrationStep[] {
    return super.change({ ...change, altered: change.altered.map(replacingRenames) });
  }

  renameTable(table: Table, to: TableName): MigrationStep[] {
    const rename = `RENAME TABLE ${this.spelling.tableName(table)} TO ${this.spelling.tableName(to)}`;
    return this.defining(to, [...(table.schema === to.schema ? [] : this.createSchema(to)), rename]);
  }

  lastNumber(counter: Counter): string {
    if ('sequence' in counter) return this.lastInSequence(counter.sequence);
    const { name, schema } = counter.table;
    const place = `table_schema = ${schema === undefined ? 'DATABASE()' : this.text(schema)} AND table_name = ${this.text(name)}`;
    return `coalesce((SELECT auto_increment - 1 FROM information_schema.tables WHERE ${place}), 0)`;
  }

  /** AUTO_INCREMENT takes only a constant. */
  raiseCounter(counter: Counter, floor: string): MigrationStep[] {
    if ('sequence' in counter) return this.raiseSequence(counter.sequence, floor);
    const next = `CAST(GREATEST(${floor}, ${this.lastNumber(counter)}) + 1 AS UNSIGNED)`;
    const statement = `CONCAT(${this.text(this.alter(counter.table, ['AUTO_INCREMENT = '])[0])}, ${next})`;
    const run = async (session: Session): Promise<void> => {
      const [{ text }] = await selectRows<{ text: string }>(session, `SELECT ${statement} AS text`);
      await selectRows(session, text);
    };
    const sql = `SET @keyweave = ${statement};\nPREPARE keyweave FROM @keyweave;\nEXECUTE keyweave`;
    return [{ sql, run, defines: counter.table }];
  }

  protected override dropForeignKeyClause(name: string): string {
    return `DROP FOREIGN KEY ${this.quote(name)}`;
  }

  /** One statement a table, which the server applies whole or not at all, and copies the table for only once. */
  protected alterTables(changes: readonly TableChange[]): MigrationStep[] {
    return changes.flatMap((change) => {
      const { after: table, addedColumns, fills } = change;
      const filled = addedColumns.filter(({ name }) => fills.has(name));
      const ownDefaults = filled.map(
        (column) => `MODIFY COLUMN ${this.definitions.columnDefinition(table, column)}`,
      );
      return [
        ...this.adapting(table, (current) => this.removeZones(change, current)),
        ...this.adapting(table, (current) => this.alter(table, this.clauses(change, current))),
        ...this.defining(table, this.alter(table, ownDefaults)),
      ];
    });
  }

  /** MODIFY takes no expression, so text that is to be a datetime is first put into UTC where it stands. */
  private removeZones({ after: table, alteredColumns }: TableChange, { table: live }: Current): string[] {
    // Only an assignment keeps such a column from taking the present time.
    const stamped = (live?.columns ?? [])
      .filter(({ options = '' }) => /^on update/i.test(options))
      .map(({ name }) => `${this.quote(name)} = ${this.quote(name)}`);
    return alteredColumns.flatMap(({ before, after }) => {
      const name = this.quote(after.name);
      const value = convert(name, before.type, after.type);
      if (value === name) return [];
      const set = [`${name} = ${value}`, ...stamped].join(', ');
      return `UPDATE ${this.spelling.tableName(table)} SET ${set} WHERE ${hasZone(name)}`;
    });
  }

  private clauses(change: TableChange, { table: live, find }: Current): string[] {
    const { after: table, fills } = change;
    const definition = (column: Column): string => this.definitions.columnDefinition(table, column);
    const withFill = (column: Column): Column =>
      fills.has(column.name) ? { ...column, default: fills.get(column.name), defaultSql: undefined } : column;
    const altered = change.alteredColumns.filter(
      ({ before, after }) => definition(before) !== definition(after),
    );
    const dropped = change.dropped.flatMap((constraint) => find(constraint) ?? []);
    const touched = [...altered.map(({ after }) => after), ...change.droppedColumns];
    // MariaDB names a column's own check after the column, and drops it with the column's definition.
    const isInline = ({ kind, name }: Constraint): boolean =>
      kind === 'check' && touched.some((column) => column.name === name);
    return [
      ...dropped.flatMap((constraint) => (isInline(constraint) ? [] : this.dropClauses(constraint))),
      ...change.renamed.flatMap(({ before, after }) => {
        const { name = after.name } = find(before) ?? {};
        return name === after.name ? [] : `RENAME INDEX ${this.quote(name)} TO ${this.quote(after.name)}`;
      }),
      ...change.droppedColumns.map(({ name }) => `DROP COLUMN ${this.quote(name)}`),
      ...altered.map(({ after }) => `MODIFY COLUMN ${this.redefine(table, after, live, dropped)}`),
      ...change.addedColumns.map((column) => `ADD COLUMN ${this.define(table, withFill(column), live)}`),
      ...change.added.flatMap((constraint) =>
        this.elements(table, constraint).map((element) => `ADD ${element}`),
      ),
    ];
  }

  /** A computed column that is made again stays virtual if it was. */
  private define(table: Table, column: Column, live: LiveTable | undefined): string {
    const definition = this.definitions.columnDefinition(table, column);
    const virtual = live?.columns.some((each) => each.name === column.name && each.virtual);
    return virtual ? definition.replace(/\) STORED$/, ') VIRTUAL') : definition;
  }

  /** MODIFY forgets whatever it is not told again. */
  private redefine(
    table: Table,
    column: Column,
    live: LiveTable | undefined,
    dropped: readonly Constraint[],
  ): string {
    const { collation, options } = live?.columns.find(({ name }) => name === column.name) ?? {};
    const type = this.definitions.columnType(column);
    const collated =
      collation !== undefined && /^(?:\w*(?:char|text)|enum|set)\b(?!.*\b(?:collate|set)\b)/is.test(type);
    const kept = collated
      ? { ...column, type: { ...column.type, dbType: `${type} COLLATE ${collation}` } }
      : column;
    const check = live?.checks.find(({ name }) => name === column.name);
    const keepsCheck = check && !dropped.some(({ kind, name }) => kind === 'check' && name === check.name);
    return [
      this.define(table, kept, live),
      column.type.kind === 'datetime' ? options : options?.replace(/^on update \S+/i, ''),
      keepsCheck && `CHECK (${this.spelling.rowExpression(check.predicate, table)})`,
    ]
      .filter(Boolean)
      .join(' ');
  }

  private dropClauses(constraint: Constraint): string[] {
    const name = this.quote(constraint.name);
    if (constraint.kind === 'foreignKey') return [];
    if (constraint.kind === 'primaryKey') return ['DROP PRIMARY KEY'];
    if (constraint.kind === 'check') return [`DROP CONSTRAINT ${name}`];
    const filtered = constraint.kind === 'index' && constraint.where;
    return [
      `DROP INDEX ${name}`,
      ...(filtered ? [`DROP COLUMN ${this.quote(filterColumn(constraint))}`] : []),
    ];
  }

  private elements(table: Table, constraint: Constraint): string[] {
    if (constraint.kind === 'foreignKey') return [];
    if (constraint.kind === 'check') return [this.definitions.checkDefinition(table, constraint)];
    if (constraint.kind === 'index') return this.definitions.indexElements(table, constraint);
    return [
      this.definitions.keyDefinition(constraint, constraint.kind === 'primaryKey' ? 'PRIMARY KEY' : 'UNIQUE'),
    ];
  }

  private text(value: string): string {
    return this.spelling.literal(value, tree.STRING);
  }
}
