import type { Column, Table, TableName } from '../../model/table-model';
import type { Stored } from '../../values/value-type';
import type { InsertBatch, RowLookup, RowMatch, UpdateBatch, WriteBatch } from '../row-writer';
import { isUniform, matchWidth } from './batches';
import type { Parameters } from './parameters';
import { RowConditions, type GivenRows } from './row-conditions';

/** One column of given rows, in wire form. With no `column` it is a flag, 1 or 0. */
export interface GivenColumn {
  readonly column?: Column;
  readonly values: readonly unknown[];
}

/** A foreign key as the database has it. */
export interface LiveForeignKey {
  readonly name?: string;
  readonly columns: string[];
  readonly principal: TableName;
  readonly principalColumns: string[];
}

/** The SQL for one part of a batch. A dialect overrides what it can do faster. */
export abstract class RowStatements extends RowConditions {
  /** Ends a query that keeps the rows it reads from being deleted. */
  protected abstract readonly shareLock: string;
  /** Given again as the very same string, it finds its prepared statement without being hashed. */
  private lastInsert?: Pick<InsertBatch, 'table' | 'columns'> & Record<'rows' | 'sql', string>;

  /** Whether an update sends its rows as a table, and not as plain SQL. */
  protected abstract joinsRows(batch: UpdateBatch, parameters: Parameters): boolean;

  /** The source's columns are named `column1` and onward. */
  protected abstract givenRows(
    table: Table,
    columns: readonly GivenColumn[],
    alias: string,
    parameters: Parameters,
  ): GivenRows;

  write(batch: WriteBatch, parameters: Parameters): string {
    if (batch.kind === 'insert') return this.insert(batch, parameters);
    if (batch.kind === 'update') return this.update(batch, parameters);
    return `DELETE FROM ${this.spelling.tableName(batch.table)} WHERE ${this.matching(batch, parameters)}`;
  }

  select(lookup: RowLookup, parameters: Parameters): string {
    const query = this.selectValues(lookup, this.columnList(lookup.select) || '1', parameters);
    return lookup.lock ? query + this.shareLock : query;
  }

  /** `values` is the SQL that follows SELECT. */
  selectValues(match: RowMatch, values: string, parameters: Parameters): string {
    return `SELECT ${values} FROM ${this.spelling.tableName(match.table)} WHERE ${this.matching(match, parameters)}`;
  }

  highest(table: Table, column: Column): string {
    return `SELECT max(${this.spelling.quote(column.name)}) FROM ${this.spelling.tableName(table)}`;
  }

  /** Gives the index of a foreign key that dangles in one of the rows, or null. */
  firstDangling(rows: RowMatch, foreignKeys: readonly LiveForeignKey[], parameters: Parameters): string {
    const table = this.spelling.tableName(rows.table);
    const joins: string[] = [];
    const cases = foreignKeys.map((foreignKey, index) => {
      const alias = `keyweave_principal_${index}`;
      const own = foreignKey.columns.map((name) => this.qualified(rows.table, { name }));
      const theirs = foreignKey.principalColumns.map((name) => `${alias}.${this.spelling.quote(name)}`);
      const on = theirs.map((name, part) => `${name} = ${own[part]}`).join(' AND ');
      joins.push(`LEFT JOIN ${this.spelling.tableName(foreignKey.principal)} AS ${alias} ON ${on}`);
      return `WHEN ${own.map((name) => `${name} IS NOT NULL`).join(' AND ')} AND ${theirs[0]} IS NULL THEN ${index}`;
    });
    // An aggregate reads, and so locks, the principal of every row.
    return (
      `SELECT min(CASE ${cases.join(' ')} END) FROM ${table} ${joins.join(' ')} ` +
      `WHERE ${this.matching(rows, parameters, `${table}.`)}${this.shareLock}`
    );
  }

  protected insert(batch: InsertBatch, parameters: Parameters): string {
    const { table, columns } = batch;
    const rows = this.insertedRows(batch, parameters);
    let last = this.lastInsert;
    if (last?.table !== table || last.columns !== columns || last.rows !== rows) {
      const sql = `INSERT INTO ${this.spelling.tableName(table)} (${this.columnList(columns)}) ${rows}`;
      last = this.lastInsert = { table, columns, rows, sql };
    }
    return last.sql;
  }

  protected insertedRows(batch: InsertBatch, parameters: Parameters): string {
    const encoders = batch.columns.map((column) => this.wire.encoder(column.type));
    return `VALUES ${parameters.addRows(encoders, batch.rows)}`;
  }

  /** Each assignment is a column and its new value. */
  protected joinedUpdate(
    table: Table,
    assignments: readonly [Column, string][],
    source: string,
    on: string,
  ): string {
    return `UPDATE ${this.spelling.tableName(table)} SET ${this.setList(assignments)} FROM ${source} WHERE ${on}`;
  }

  /** The leading columns of the rows, turned on their side. */
  protected transpose(columns: readonly Column[], rows: UpdateBatch['rows']): GivenColumn[] {
    return columns.map((column, index) => {
      const encode = this.wire.encoder(column.type);
      const values = rows.map((row) => {
        const stored = row[index];
        return stored === null || stored === undefined ? null : encode(stored);
      });
      return { column, values };
    });
  }

  protected givenAlias(table: TableName): string {
    return table.name.toLowerCase() === 'given' ? 'given_rows' : 'given';
  }

  columnList(columns: readonly Column[]): string {
    return columns.map((column) => this.spelling.quote(column.name)).join(', ');
  }

  private update(batch: UpdateBatch, parameters: Parameters): string {
    if (this.joinsRows(batch, parameters)) return this.updateFromGiven(batch, parameters);
    const assignments: [Column, string][] = [];
    batch.set.forEach((column, index) => {
      assignments.push([column, this.newValue(batch, column, matchWidth(batch) + index, parameters)]);
    });
    for (const column of batch.increment)
      assignments.push([column, `${this.spelling.quote(column.name)} + 1`]);
    const table = this.spelling.tableName(batch.table);
    return `UPDATE ${table} SET ${this.setList(assignments)} WHERE ${this.matching(batch, parameters)}`;
  }

  private newValue(batch: UpdateBatch, column: Column, position: number, parameters: Parameters): string {
    const name = this.spelling.quote(column.name);
    if (isUniform(batch.rows, position)) {
      const value = batch.rows[0][position];
      return value === undefined ? name : this.bind(column, value, parameters);
    }
    const cases = batch.rows
      .filter((row) => row[position] !== undefined)
      .map(
        (row) =>
          `WHEN ${this.hasKey(batch.key, row, parameters)} THEN ${this.bind(column, row[position] as Stored, parameters)}`,
      );
    return `CASE ${cases.join(' ')} ELSE ${name} END`;
  }

  private updateFromGiven(batch: UpdateBatch, parameters: Parameters): string {
    const { table, rows } = batch;
    const start = matchWidth(batch);
    const columns = this.transpose([...batch.key, ...batch.tokens, ...batch.set], rows);
    const flags = batch.set.map((_, index) => {
      if (!batch.sparse || rows.every((row) => row[start + index] !== undefined)) return undefined;
      return columns.push({ values: rows.map((row) => (row[start + index] === undefined ? 0 : 1)) }) - 1;
    });
    const given = this.givenRows(table, columns, this.givenAlias(table), parameters);
    const assignments = batch.set.map((column, index): [Column, string] => {
      const value = given.columns[start + index];
      const flag = flags[index];
      if (flag === undefined) return [column, value];
      return [
        column,
        `CASE WHEN ${given.columns[flag]} = 1 THEN ${value} ELSE ${this.qualified(table, column)} END`,
      ];
    });
    for (const column of batch.increment) assignments.push([column, `${this.qualified(table, column)} + 1`]);
    return this.joinedUpdate(table, assignments, given.source, this.joinCondition(batch, given));
  }

  private setList(assignments: readonly [Column, string][]): string {
    return assignments.map(([column, value]) => `${this.spelling.quote(column.name)} = ${value}`).join(', ');
  }
}
