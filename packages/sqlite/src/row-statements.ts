import {
  RowStatements,
  unchanged,
  variesByRow,
  type Column,
  type GivenColumn,
  type GivenRows,
  type InsertBatch,
  type Parameters,
  type Stored,
  type Table,
  type UpdateBatch,
} from '@keyweave/core/driver';
import { INSTANT_FUNCTION, spellingsOf } from './instants';

export function isInstant(column: Column): boolean {
  return column.type.kind === 'datetime' && !column.type.array;
}

export class SqliteRowStatements extends RowStatements {
  /** The one writer has nobody to lock out. */
  protected readonly shareLock = '';

  override highest(table: Table, column: Column): string {
    if (column.type.kind !== 'decimal') return super.highest(table, column);
    // Decimals are text. Those too close for a REAL to tell apart have the same length.
    const name = this.spelling.quote(column.name);
    const order = `CAST(${name} AS REAL) DESC, CASE WHEN ${name} LIKE '-%' THEN ${name} END, ${name} DESC`;
    return `SELECT ${name} FROM ${this.spelling.tableName(table)} ORDER BY ${order} LIMIT 1`;
  }

  protected override insert(batch: InsertBatch, parameters: Parameters): string {
    if (batch.columns.length > 0) return super.insert(batch, parameters);
    return `INSERT INTO ${this.spelling.tableName(batch.table)} DEFAULT VALUES`;
  }

  protected joinsRows(batch: UpdateBatch): boolean {
    return variesByRow(batch) && !batch.key.some(isInstant);
  }

  protected givenRows(
    _table: Table,
    columns: readonly GivenColumn[],
    alias: string,
    parameters: Parameters,
  ): GivenRows {
    const rows = columns[0].values.map((_, row) => columns.map(({ values }) => values[row] as Stored));
    return {
      source: `(VALUES ${parameters.addRows(
        columns.map(() => unchanged),
        rows,
      )}) AS ${alias}`,
      columns: columns.map((_, index) => `${alias}.column${index + 1}`),
    };
  }

  protected override isOneOf(
    column: Column,
    name: string,
    values: readonly Stored[],
    parameters: Parameters,
  ): string {
    if (!isInstant(column)) return super.isOneOf(column, name, values, parameters);
    return `${name} IN (SELECT value FROM json_each(${parameters.add(JSON.stringify(values.flatMap(spellingsOf)))}))`;
  }

  protected comparable(column: Column, sql: string): string {
    return isInstant(column) ? `${INSTANT_FUNCTION}(${sql})` : sql;
  }
}
