import type { RowExpression } from '../model/row-expression';
import type { Table, TableName } from '../model/table-model';
import type { Stored, ValueType } from '../values/value-type';
import type { Session, Statement } from './driver';
import type { Expression, ValueRows } from './tree/expression';
import type { StatementNode, Upsert } from './tree/statement';

/** One value for a parameter's slot, and rows for that of an `inList`. */
export type SlotValue = Stored | ValueRows;

/** A compiled statement. Keep it by the shape of its query: binding only encodes the values. */
export interface Template {
  bind(slots?: readonly SlotValue[]): Statement;
}

/** Turns the SQL tree into one database's SQL. A result column is read by the wire decoder of its type. */
export interface QueryDialect {
  compile(statement: StatementNode): Template;
  /** Sends as many statements as the rows need, so it is called inside a transaction. */
  upsert(session: Session, upsert: Upsert): Promise<void>;
  quote(name: string): string;
  tableName(table: TableName): string;
  /** For DDL and scripts: with no parameters, and its columns unqualified. */
  inline(expression: Expression): string;
  /** A value as safe text. */
  literal(stored: Stored, type: ValueType): string;
  /** For DDL: with no parameters, and only the database's own functions. */
  rowExpression(expression: RowExpression, table: Pick<Table, 'name' | 'columns'>): string;
}
