import {
  RowStatements,
  variesByRow,
  type Column,
  type GivenColumn,
  type GivenRows,
  type Parameters,
  type ScalarKind,
  type Table,
  type UpdateBatch,
} from '@keyweave/core/driver';
import { onMariadb } from './sql-types';

/** Up to this many rows go as plain SQL. */
const PLAIN_ROWS = 8;
const INTEGERS = new Set(['smallint', 'int', 'long', 'bigint', 'boolean']);

function isInteger(column: Column | undefined): boolean {
  return !column || (INTEGERS.has(column.type.kind) && !column.type.array);
}

function isA(column: Column | undefined, kind: ScalarKind): boolean {
  return column?.type.kind === kind && !column.type.array;
}

/**
 * Whether an update's rows travel as one JSON parameter. Only integers are matched that way: a JSON_TABLE's
 * text has a collation of its own, and would not use the index of a column that has another.
 */
export function updatesFromJson(batch: UpdateBatch): boolean {
  if (batch.rows.length <= PLAIN_ROWS || !batch.key.every(isInteger) || !batch.tokens.every(isInteger))
    return false;
  return batch.tokens.length > 0 || batch.key.length > 1 || variesByRow(batch);
}

function jsonValue(wire: unknown): unknown {
  if (typeof wire === 'bigint') return String(wire);
  return Buffer.isBuffer(wire) ? wire.toString('hex') : wire;
}

function givenType(column: Column | undefined): string {
  if (isInteger(column)) return 'BIGINT';
  return isA(column, 'double') ? 'DOUBLE' : 'LONGTEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin';
}

/** A stated collation settles a CASE between the given text and a column that has another. */
function givenValue(column: Column | undefined, sql: string): string {
  if (isA(column, 'bytes')) return `UNHEX(${sql})`;
  return isInteger(column) || isA(column, 'double') ? sql : `${sql} COLLATE utf8mb4_bin`;
}

export class MysqlRowStatements extends RowStatements {
  protected readonly shareLock = ' LOCK IN SHARE MODE';
  protected override readonly nullSafeEquals = '<=>';

  protected joinsRows(batch: UpdateBatch): boolean {
    return updatesFromJson(batch);
  }

  /** JSON_TABLE cuts a value to its column's type in silence, so each is read whole, and checked when it is stored. */
  protected givenRows(
    _table: Table,
    columns: readonly GivenColumn[],
    alias: string,
    parameters: Parameters,
  ): GivenRows {
    const rows = columns[0].values.map((_, row) => columns.map(({ values }) => jsonValue(values[row])));
    const definitions = columns.map(
      ({ column }, index) => `column${index + 1} ${givenType(column)} PATH '$[${index}]'`,
    );
    return {
      source: `JSON_TABLE(${parameters.add(JSON.stringify(rows))}, '$[*]' COLUMNS (${definitions.join(', ')})) AS ${alias}`,
      columns: columns.map(({ column }, index) => givenValue(column, `${alias}.column${index + 1}`)),
    };
  }

  /** The given rows lead the join, so that the table is reached by its index and only those rows are locked. */
  protected override joinedUpdate(
    table: Table,
    assignments: readonly [Column, string][],
    source: string,
    on: string,
  ): string {
    const set = assignments
      .map(([column, value]) => `${this.qualified(table, column)} = ${value}`)
      .join(', ');
    return `UPDATE ${source} STRAIGHT_JOIN ${this.spelling.tableName(table)} ON ${on} SET ${set}`;
  }

  /** MySQL would take a parameter for a JSON string, and not for the document in it. MariaDB compares text. */
  protected comparable({ type }: Column, sql: string): string {
    return type.array || type.kind === 'json'
      ? `${onMariadb('JSON_NORMALIZE')}(JSON_EXTRACT(${sql}, '$'))`
      : sql;
  }
}
