import type { Check, Column, ForeignKey, Index, Sequence, Table, UniqueKey } from '../../model/table-model';
import { derivedName } from './names';
import type { SqlSpelling } from './sql-spelling';

/** A sequence is a table of one row with this column, where the database has none of its own. */
export const SEQUENCE_COLUMN = 'last_key';

/** `restrict` is left at the default, NO ACTION, which lets a statement mend a reference before it ends. */
const DELETE_ACTIONS = { cascade: ' ON DELETE CASCADE', setNull: ' ON DELETE SET NULL', restrict: '' };

/** DDL, a piece at a time. A dialect overrides the pieces that it spells differently. */
export abstract class TableDefinitions {
  constructor(protected readonly spelling: SqlSpelling) {}

  /** Does nothing when the schema exists. */
  abstract createSchema(name: string): string[];

  /** The type, with all that belongs to it, such as a collation. */
  abstract columnType(column: Column): string;

  /** What makes a column number its rows. */
  protected abstract identityClause(table: Table, column: Column): string | undefined;

  createSequence(sequence: Sequence): string[] {
    const name = this.spelling.tableName(sequence);
    const columns = `id INTEGER NOT NULL PRIMARY KEY CHECK (id = 1), ${SEQUENCE_COLUMN} BIGINT NOT NULL`;
    return [
      `CREATE TABLE ${name} (${columns})${this.tableOptions()}`,
      `INSERT INTO ${name} (id, ${SEQUENCE_COLUMN}) VALUES (1, 0)`,
    ];
  }

  /** The table with its indexes, and with the given foreign keys of those that it has. */
  createTable(table: Table, foreignKeys: readonly ForeignKey[] = table.foreignKeys): string[] {
    return [
      this.tableStatement(table, foreignKeys),
      ...table.indexes.flatMap((index) => this.createIndex(table, index)),
    ];
  }

  createIndex(table: Table, index: Index): string[] {
    const filter = index.where ? ` WHERE ${this.spelling.rowExpression(index.where, table)}` : '';
    const target = `${this.spelling.tableName(table)} (${this.nameList(index.columns)})`;
    return [
      `CREATE ${index.unique ? 'UNIQUE ' : ''}INDEX ${this.indexName(table, index)} ON ${target}${filter}`,
    ];
  }

  addForeignKey(table: Table, foreignKey: ForeignKey): string {
    return `ALTER TABLE ${this.spelling.tableName(table)} ADD ${this.foreignKeyDefinition(foreignKey)}`;
  }

  columnDefinition(table: Table, column: Column): string {
    return [
      this.spelling.quote(column.name),
      this.columnType(column),
      column.computedSql === undefined ? undefined : `GENERATED ALWAYS AS (${column.computedSql}) STORED`,
      this.isRequired(column) ? 'NOT NULL' : undefined,
      column.identity ? this.identityClause(table, column) : this.defaultClause(column),
    ]
      .filter((part) => part !== undefined)
      .join(' ');
  }

  keyDefinition(key: UniqueKey, kind: 'PRIMARY KEY' | 'UNIQUE'): string {
    return `CONSTRAINT ${this.spelling.quote(key.name)} ${kind} (${this.nameList(key.columns)})`;
  }

  foreignKeyDefinition(foreignKey: ForeignKey): string {
    const principal = `${this.spelling.tableName(foreignKey.principal)} (${this.nameList(foreignKey.principalColumns)})`;
    return (
      `CONSTRAINT ${this.spelling.quote(foreignKey.name)} FOREIGN KEY (${this.nameList(foreignKey.columns)}) ` +
      `REFERENCES ${principal}${DELETE_ACTIONS[foreignKey.onDelete]}`
    );
  }

  checkDefinition(table: Table, check: Check): string {
    return `CONSTRAINT ${this.spelling.quote(check.name)} CHECK (${this.spelling.rowExpression(check.predicate, table)})`;
  }

  /** The checks that hold enums to their values. A foreign key is held by its principal's. */
  enumChecks(table: Table): Check[] {
    return table.columns.flatMap(({ name, type }): Check[] => {
      if (!type.values?.length || type.array || type.dbType !== undefined) return [];
      if (table.foreignKeys.some((foreignKey) => foreignKey.columns.includes(name))) return [];
      const values = type.values.map((value) => this.spelling.literal(value, type)).join(', ');
      const parts = [{ kind: 'column', name } as const, ` IN (${values})`];
      return [{ name: derivedName(`ck_${table.name}_${name}_values`), predicate: { kind: 'sql', parts } }];
    });
  }

  protected tableStatement(
    table: Table,
    foreignKeys: readonly ForeignKey[],
    indexes: readonly string[] = [],
  ): string {
    const elements = [
      ...table.columns.map((column) => this.columnDefinition(table, column)),
      ...this.primaryKeyElements(table),
      ...table.alternateKeys.map((key) => this.keyDefinition(key, 'UNIQUE')),
      ...indexes,
      ...foreignKeys.map((foreignKey) => this.foreignKeyDefinition(foreignKey)),
      ...[...table.checks, ...this.enumChecks(table)].map((check) => this.checkDefinition(table, check)),
    ];
    return `CREATE TABLE ${this.spelling.tableName(table)} (\n  ${elements.join(',\n  ')}\n)${this.tableOptions()}`;
  }

  protected primaryKeyElements(table: Table): string[] {
    return table.primaryKey ? [this.keyDefinition(table.primaryKey, 'PRIMARY KEY')] : [];
  }

  defaultClause(column: Column): string | undefined {
    if (column.defaultSql !== undefined) return `DEFAULT (${column.defaultSql})`;
    if (column.default === undefined || column.default === null) return undefined;
    return `DEFAULT (${this.spelling.literal(column.default, column.type)})`;
  }

  protected isRequired(column: Column): boolean {
    return !column.nullable;
  }

  protected indexName(_table: Table, index: Index): string {
    return this.spelling.quote(index.name);
  }

  protected tableOptions(): string {
    return '';
  }

  protected nameList(names: readonly string[]): string {
    return names.map((name) => this.spelling.quote(name)).join(', ');
  }
}
