import type { RowExpression } from '../../model/row-expression';
import type { Table, TableName } from '../../model/table-model';
import type { Stored, ValueType } from '../../values/value-type';
import type { Session, Statement } from '../driver';
import type { QueryDialect, Template } from '../query-dialect';
import * as tree from '../tree';
import type { JsonSyntax } from './json-syntax';
import { renderCondition, renderQuery } from './render-query';
import { renderAssignments, renderTarget } from './render-write';
import { Rendering } from './rendering';
import { rowExpressionTree } from './row-expression-tree';
import type { ScalarSyntax } from './scalar-syntax';
import { atom, clauses, withoutNul, type SqlText } from './sql-text';
import { StatementTemplate } from './statement-template';
import { upsertConflict, upsertStatements } from './upsert';

/**
 * Turns the SQL tree into text. The walk of the tree is shared; a database overrides the clauses below, and
 * brings its own scalar and JSON syntax.
 */
export abstract class QueryCompiler implements QueryDialect {
  abstract readonly scalars: ScalarSyntax;
  abstract readonly json: JsonSyntax;
  abstract readonly maxParameters: number;
  /** `$1`, which can be repeated, and not `?`. */
  readonly numberedParameters: boolean = false;
  /** Where the server would cut a recursive query short: text for before the statement, and after its verb. */
  readonly unlimitedRecursion?: { readonly prefix: string; readonly hint: string };
  protected readonly nameQuote: string = '"';

  /** For DDL, which other clients must be able to run too. */
  get schemaScalars(): ScalarSyntax {
    return this.scalars;
  }

  compile(statement: tree.StatementNode): Template {
    return new StatementTemplate(this, statement);
  }

  async upsert(session: Session, upsert: tree.Upsert): Promise<void> {
    for (const [statement, rows] of upsertStatements(this, upsert)) {
      await this.runUpsert(session, statement, rows, upsert);
    }
  }

  /** A row that fails the guard is not counted as affected. */
  protected async runUpsert(
    session: Session,
    statement: Statement,
    rows: number,
    upsert: tree.Upsert,
  ): Promise<void> {
    const { affected } = await session.execute(statement);
    if (upsert.guard && affected < rows) throw upsertConflict(upsert);
  }

  quote(name: string): string {
    const mark = this.nameQuote;
    return mark + withoutNul(name).replaceAll(mark, mark + mark) + mark;
  }

  tableName({ name, schema }: TableName): string {
    return schema === undefined ? this.quote(name) : `${this.quote(schema)}.${this.quote(name)}`;
  }

  /** A value as safe text, for DDL. */
  literal(stored: Stored, type: ValueType): string {
    return this.schemaScalars.literal(stored, type);
  }

  rowExpression(expression: RowExpression, table: Pick<Table, 'name' | 'columns'>): string {
    return this.inline(rowExpressionTree(expression, table, tree.BOOLEAN));
  }

  inline(expression: tree.Expression): string {
    return new Rendering(this, { qualified: false, inline: true }).sql(expression).text;
  }

  /** `negated` tells that the caller will negate it, which may call for another plan. */
  abstract inList(node: tree.InList, r: Rendering, negated?: boolean): SqlText;

  /** The same for all rows that `inList` gives the same text. Nothing when that text is not worth keeping. */
  listLayout(_node: tree.InList, _rows: tree.ValueRows): string | undefined {
    return '';
  }

  /** Text for after SELECT, where the server must be kept from some plan. */
  selectHint(_select: tree.Select): string | undefined {
    return undefined;
  }

  /** The query on the right of IN. */
  memberQuery(query: tree.Query, r: Rendering): string {
    return renderQuery(query, r);
  }

  /** For a database that takes null for the smallest value. */
  ordering(key: SqlText, { descending }: tree.Ordering): string {
    return descending ? `${key.text} DESC` : key.text;
  }

  /** The value of a LIMIT or an OFFSET. */
  rowCount(count: tree.Expression, r: Rendering): SqlText {
    return r.untyped(count);
  }

  limit(limit: string | undefined, offset: string | undefined): string {
    return clauses(limit && `LIMIT ${limit}`, offset && `OFFSET ${offset}`);
  }

  /** `of` holds aliases as SQL, and is absent when there is only one source. */
  lock({ mode, skipLocked }: tree.Lock, of?: readonly string[]): string {
    return clauses(`FOR ${mode.toUpperCase()}`, of && `OF ${of.join(', ')}`, skipLocked && 'SKIP LOCKED');
  }

  update(node: tree.Update, r: Rendering): string {
    const set = `SET ${renderAssignments(node.set, r)}`;
    return clauses(
      r.keyword('UPDATE', node),
      renderTarget(node, r),
      set,
      renderCondition('WHERE', node.where, r),
    );
  }

  delete(node: tree.Delete, r: Rendering): string {
    return clauses('DELETE FROM', renderTarget(node, r), renderCondition('WHERE', node.where, r));
  }

  /** One statement of an upsert. */
  insertOrUpdate(upsert: tree.Upsert, values: string, r: Rendering): string {
    const { table, alias, columns, conflict, guard } = upsert;
    const unchanged = { column: conflict[0], value: tree.incoming(conflict[0]) };
    const set = upsert.set.length === 0 && guard ? [unchanged] : upsert.set;
    return clauses(
      `INSERT INTO ${this.tableName(table)} AS ${r.alias(alias)} (${this.columnList(columns)}) ${values}`,
      `ON CONFLICT (${this.columnList(conflict)})`,
      set.length === 0 ? 'DO NOTHING' : `DO UPDATE SET ${renderAssignments(set, r)}`,
      renderCondition('WHERE', guard, r),
    );
  }

  incoming(column: string): SqlText {
    return atom(`excluded.${this.quote(column)}`);
  }

  protected columnList(columns: readonly { readonly name: string }[]): string {
    return columns.map((column) => this.quote(column.name)).join(', ');
  }
}
