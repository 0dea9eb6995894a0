import {
  parametersPerRow,
  RowStatements,
  variesByRow,
  type AnyBatch,
  type AnyMatch,
  type Column,
  type GivenColumn,
  type GivenRows,
  type InsertBatch,
  type Parameters,
  type RowMatch,
  type Table,
  type UpdateBatch,
} from '@keyweave/core/driver';
import { formatArray } from './array-text';
import { castType, isNativeArray } from './column-types';

/** Up to this many rows go as plain SQL. More go as one array a column, whose text does not grow. */
const PLAIN_ROWS = 8;
const PLAIN_ROWS_WITH_LISTS = 500;
/** Under half of the protocol's limit, since the last plain batch of a statement may add as many again. */
const PLAIN_PARAMETERS = 30_000;

/** An array cannot hold arrays, so a list needs a cast there, and only plain SQL takes any column's own type. */
export function hasLists(batch: AnyBatch): boolean {
  const lists = (columns: readonly Column[]): boolean => columns.some((column) => isNativeArray(column.type));
  if (batch.kind === 'insert') return lists(batch.columns);
  return lists(batch.key) || lists(batch.tokens) || (batch.kind === 'update' && lists(batch.set));
}

export function plainRows(batch: AnyBatch): number {
  return Math.min(
    hasLists(batch) ? PLAIN_ROWS_WITH_LISTS : PLAIN_ROWS,
    PLAIN_PARAMETERS / parametersPerRow(batch),
  );
}

function usesArrays(batch: AnyBatch, parameters: Parameters): boolean {
  return batch.rows.length > plainRows(batch) || parameters.values.length > PLAIN_PARAMETERS;
}

/** A type with a size would cut or round what is cast to it. Storing the value checks the size instead. */
function listType({ type }: Column): string {
  return type.dbType === undefined || /\(|^char/i.test(type.dbType) ? castType(type) : type.dbType;
}

function listCast(column: Column | undefined): string {
  return column && isNativeArray(column.type) ? `::${listType(column)}` : '';
}

export class PostgresRowStatements extends RowStatements {
  protected readonly shareLock = ' FOR KEY SHARE';

  protected override insert(batch: InsertBatch, parameters: Parameters): string {
    if (batch.columns.length > 0) return super.insert(batch, parameters);
    const series = `generate_series(1, ${parameters.add(batch.rows.length)})`;
    return `INSERT INTO ${this.spelling.tableName(batch.table)} SELECT FROM ${series}`;
  }

  protected override insertedRows(batch: InsertBatch, parameters: Parameters): string {
    // An existing column may be GENERATED ALWAYS.
    const overriding = batch.columns.some((column) => column.identity) ? 'OVERRIDING SYSTEM VALUE ' : '';
    if (!usesArrays(batch, parameters)) return overriding + super.insertedRows(batch, parameters);
    // In a select list the arrays are read in step, where FROM would first copy each to a store.
    const columns = this.transpose(batch.columns, batch.rows).map(({ column, values }) => {
      const array = this.typed(batch.table, column, parameters.add(formatArray(values)));
      return `unnest(${array})${listCast(column)}`;
    });
    return `${overriding}SELECT ${columns.join(', ')}`;
  }

  protected override matching(match: AnyMatch, parameters: Parameters, qualifier?: string): string {
    if (!usesArrays(match as RowMatch, parameters)) return super.matching(match, parameters, qualifier);
    const columns = this.transpose([...match.key, ...match.tokens], match.rows);
    if (columns.length === 1 && !match.key[0].type.array) {
      return `${this.qualified(match.table, match.key[0])} = ANY (${parameters.add(formatArray(columns[0].values))})`;
    }
    const given = this.givenRows(match.table, columns, this.givenAlias(match.table), parameters);
    return `EXISTS (SELECT FROM ${given.source} WHERE ${this.joinCondition(match, given)})`;
  }

  protected joinsRows(batch: UpdateBatch, parameters: Parameters): boolean {
    return usesArrays(batch, parameters) && variesByRow(batch);
  }

  protected givenRows(
    table: Table,
    columns: readonly GivenColumn[],
    alias: string,
    parameters: Parameters,
  ): GivenRows {
    const arrays = columns.map(({ column, values }) =>
      this.typed(table, column, parameters.add(formatArray(values))),
    );
    const names = columns.map((_, index) => `column${index + 1}`);
    return {
      source: `unnest(${arrays.join(', ')}) AS ${alias} (${names.join(', ')})`,
      columns: columns.map(({ column }, index) => `${alias}.${names[index]}${listCast(column)}`),
    };
  }

  /** The type `json` has no equality. */
  protected comparable({ type }: Column, sql: string): string {
    return (type.array ? !isNativeArray(type) : type.kind === 'json') ? `${sql}::jsonb` : sql;
  }

  /**
   * Gives an array parameter the type of its column, be that an enum, a domain or a timestamp with no zone.
   * The subquery never runs.
   */
  private typed(table: Table, column: Column | undefined, array: string): string {
    if (!column) return `${array}::integer[]`;
    if (isNativeArray(column.type)) return `${array}::text[]`;
    return `coalesce(${array}, ARRAY(SELECT ${this.spelling.quote(column.name)} FROM ${this.spelling.tableName(table)}))`;
  }
}
