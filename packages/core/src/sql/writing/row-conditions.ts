import type { Column, TableName } from '../../model/table-model';
import type { Stored } from '../../values/value-type';
import type { SqlSpelling } from '../ddl/sql-spelling';
import type { WireFormat } from '../dialect';
import type { AnyMatch } from './batches';
import type { Parameters } from './parameters';

/** Rows sent as a table, for a statement to join. */
export interface GivenRows {
  /** What follows FROM. */
  readonly source: string;
  /** The SQL that reads each of its columns. */
  readonly columns: readonly string[];
}

/** The conditions that pick out rows by key and tokens. */
export abstract class RowConditions {
  constructor(
    protected readonly spelling: SqlSpelling,
    protected readonly wire: WireFormat,
  ) {}

  /** `qualifier` goes before each column's name, where the statement reads several tables. */
  protected matching(match: AnyMatch, parameters: Parameters, qualifier: string = ''): string {
    const { key, tokens, rows } = match;
    if (key.length === 1 && tokens.length === 0) {
      const values = rows.map((row) => row[0] as Stored);
      return this.isOneOf(key[0], qualifier + this.spelling.quote(key[0].name), values, parameters);
    }
    const conditions = rows.map((row) => {
      const parts = [this.hasKey(key, row, parameters, qualifier)];
      tokens.forEach((column, index) => {
        const name = qualifier + this.spelling.quote(column.name);
        parts.push(this.hasToken(column, name, row[key.length + index] as Stored, parameters));
      });
      return parts.join(' AND ');
    });
    return conditions.length === 1 ? conditions[0] : `(${conditions.join(') OR (')})`;
  }

  protected hasKey(
    key: readonly Column[],
    row: readonly unknown[],
    parameters: Parameters,
    qualifier: string = '',
  ): string {
    return key
      .map((column, index) =>
        this.isOneOf(
          column,
          qualifier + this.spelling.quote(column.name),
          [row[index] as Stored],
          parameters,
        ),
      )
      .join(' AND ');
  }

  /** A condition on a key column, which an index must be able to serve. */
  protected isOneOf(column: Column, name: string, values: readonly Stored[], parameters: Parameters): string {
    const encode = this.wire.encoder(column.type);
    const list = values.map((value) => parameters.add(encode(value))).join(', ');
    return values.length === 1 ? `${name} = ${list}` : `${name} IN (${list})`;
  }

  /** Joins a table to given rows that start with the key and the tokens. */
  protected joinCondition(match: AnyMatch, given: GivenRows): string {
    return [...match.key, ...match.tokens]
      .map((column, index) => {
        const own = this.qualified(match.table, column);
        if (index < match.key.length) return `${own} = ${given.columns[index]}`;
        return `${this.comparable(column, own)} ${this.nullSafeEquals} ${this.comparable(column, given.columns[index])}`;
      })
      .join(' AND ');
  }

  protected readonly nullSafeEquals: string = 'IS NOT DISTINCT FROM';

  /** A token in the form that equal values share. */
  protected abstract comparable(column: Column, sql: string): string;

  protected qualified(table: TableName, column: Pick<Column, 'name'>): string {
    return `${this.spelling.tableName(table)}.${this.spelling.quote(column.name)}`;
  }

  protected bind(column: Column, value: Stored, parameters: Parameters): string {
    return parameters.add(value === null ? null : this.wire.encoder(column.type)(value));
  }

  private hasToken(column: Column, name: string, value: Stored, parameters: Parameters): string {
    if (value === null) return `${name} IS NULL`;
    return `${this.comparable(column, name)} = ${this.comparable(column, this.bind(column, value, parameters))}`;
  }
}
