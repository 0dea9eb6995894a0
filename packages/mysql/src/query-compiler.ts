import { KeyweaveError } from '@keyweave/core';
import {
  atom,
  call,
  clauses,
  QueryCompiler,
  readsTable,
  renderAssignments,
  renderCondition,
  renderQuery,
  renderSource,
  renderTarget,
  stageWrite,
  tree,
  upsertConflict,
  type JsonSyntax,
  type Rendering,
  type ScalarSyntax,
  type Session,
  type SqlText,
  type Statement,
  type Template,
  type WireFormat,
} from '@keyweave/core/driver';
import { MysqlJsonSyntax } from './json-syntax';
import { MysqlScalarSyntax, MysqlSchemaScalarSyntax } from './scalar-syntax';
import { withSpatialBytes } from './spatial';
import { onMariadb, onMysql } from './sql-types';
import { listLayout, renderInList, SHORT_LIST } from './value-lists';

const ALL_ROWS = '18446744073709551615';
const ONE_ROW = '(SELECT 1) AS one_row';
const MOST_ITERATIONS = 4_294_967_295;
const SUBQUERY_HAS_MANY_ROWS = 1242;

/** Assignments run in order, so a later one would see what an earlier one wrote. */
function readsEarlierAssignment({ set, alias }: tree.Update): boolean {
  const written = new Set<string>();
  return set.some(({ column, value }) => {
    const stale = tree
      .nodesIn(value)
      .some((node) => node.kind === 'column' && node.source === alias && written.has(node.name));
    written.add(column.name);
    return stale;
  });
}

/** In a write to one table MariaDB reads a list again for each row, so such a write takes the form for several. */
function hasLongList(node: tree.Update | tree.Delete, r: Rendering): boolean {
  return tree.nodesIn(node).some((part) => part.kind === 'inList' && r.rowsOf(part).length > SHORT_LIST);
}

/** Serves MySQL 8 and MariaDB with one text, since a dialect is used before any server is reached. */
export class MysqlQueryCompiler extends QueryCompiler {
  readonly scalars: ScalarSyntax;
  readonly json: JsonSyntax;
  readonly maxParameters: number = 65_535;
  /** After a thousand rounds MySQL fails, and MariaDB stops with only a warning. */
  override readonly unlimitedRecursion: QueryCompiler['unlimitedRecursion'] = {
    prefix: `${onMariadb(`SET STATEMENT max_recursive_iterations = ${MOST_ITERATIONS} FOR`)} `,
    hint: `/*+ SET_VAR(cte_max_recursion_depth = ${MOST_ITERATIONS}) */`,
  };
  protected override readonly nameQuote: string = '`';
  private readonly storedScalars: ScalarSyntax;

  constructor(wire: WireFormat) {
    super();
    this.scalars = new MysqlScalarSyntax(wire);
    this.storedScalars = new MysqlSchemaScalarSyntax(wire);
    this.json = new MysqlJsonSyntax(this.scalars);
  }

  override get schemaScalars(): ScalarSyntax {
    return this.storedScalars;
  }

  override compile(node: tree.StatementNode): Template {
    return super.compile(node.kind === 'select' || node.kind === 'union' ? withSpatialBytes(node) : node);
  }

  inList(node: tree.InList, r: Rendering): SqlText {
    return renderInList(node, r);
  }

  override listLayout(node: tree.InList, rows: tree.ValueRows): string | undefined {
    return listLayout(node, rows);
  }

  /** As a semijoin, MySQL would read the list of no row at all, and find nothing. */
  override selectHint({ from }: tree.Select): string | undefined {
    return from?.kind === 'elements' ? '/*+ NO_SEMIJOIN() */' : undefined;
  }

  /** LIMIT is refused directly under IN. */
  override memberQuery(query: tree.Query, r: Rendering): string {
    const limited = query.kind === 'select' && (query.limit !== undefined || query.offset !== undefined);
    if (!limited) return renderQuery(query, r);
    const columns = query.columns.map(({ expression }, index) => tree.output(expression, `c${index}`));
    return `SELECT * FROM ${renderSource(tree.derived({ ...query, columns }, 'members'), r)}`;
  }

  /** MySQL refuses a double here, which is how the client sends a number. */
  override rowCount(count: tree.Expression, r: Rendering): SqlText {
    return count.kind === 'parameter' ? r.value(count, tree.STRING, String) : r.untyped(count);
  }

  override limit(limit: string | undefined, offset: string | undefined): string {
    return super.limit(limit ?? (offset && ALL_ROWS), offset);
  }

  /** MariaDB has no OF, and locks the rows of every joined table. */
  override lock({ mode, skipLocked }: tree.Lock, of?: readonly string[]): string {
    const sources = of && `OF ${of.join(', ')}`;
    if (mode === 'update')
      return clauses('FOR UPDATE', sources && onMysql(sources), skipLocked && 'SKIP LOCKED');
    if (!sources && !skipLocked) return 'LOCK IN SHARE MODE';
    return clauses(
      onMariadb('LOCK IN SHARE MODE'),
      onMysql(clauses('FOR SHARE', sources)),
      skipLocked && 'SKIP LOCKED',
    );
  }

  /** A subquery may not read the table that its statement writes. */
  override update(node: tree.Update, r: Rendering): string {
    if (!readsTable([node.set, node.where], node.table) && !readsEarlierAssignment(node)) {
      if (!hasLongList(node, r)) return super.update(node, r);
      return clauses(
        r.keyword('UPDATE', node),
        `${renderTarget(node, r)}, ${ONE_ROW}`,
        `SET ${renderAssignments(node.set, r)}`,
        renderCondition('WHERE', node.where, r),
      );
    }
    const { sources, set, targetAlias } = this.staged(node, r);
    return `${r.keyword('UPDATE', node)} ${sources} SET ${renderAssignments(set, r, targetAlias)}`;
  }

  /** MariaDB takes an alias only in the form for several tables. */
  override delete(node: tree.Delete, r: Rendering): string {
    const { qualified } = r.options;
    if (!qualified && !hasLongList(node, r)) return super.delete(node, r);
    const verb = r.keyword('DELETE', node);
    if (readsTable(node.where, node.table)) {
      const { sources, targetAlias } = this.staged(node, r);
      return `${verb} ${r.alias(targetAlias)} FROM ${sources}`;
    }
    return clauses(
      verb,
      qualified ? r.alias(node.alias) : this.tableName(node.table),
      'FROM',
      renderTarget(node, r),
      renderCondition('WHERE', node.where, r),
    );
  }

  private staged(
    node: tree.Update | tree.Delete,
    r: Rendering,
  ): { sources: string; set: readonly tree.Assignment[]; targetAlias: string } {
    const { select, alias, targetAlias, on, set } = stageWrite(node);
    // The limit keeps the server from merging the two steps again, and the lock keeps the rows as they were read.
    const rows = `(${renderQuery(select, r)} LIMIT ${ALL_ROWS} FOR UPDATE) AS ${r.alias(alias)}`;
    return {
      sources: `${renderSource(tree.table(node.table, targetAlias), r)} JOIN ${rows} ON ${r.sql(on).text}`,
      set,
      targetAlias,
    };
  }

  /**
   * ON DUPLICATE KEY answers to every unique key and takes no condition. So the first assignment, which
   * changes nothing, fails on a subquery of two rows unless the row is the one that was meant.
   */
  override insertOrUpdate(
    { table, alias, columns, conflict, set, guard }: tree.Upsert,
    values: string,
    r: Rendering,
  ): string {
    r.qualifyAs(alias, this.tableName(table));
    const meant = tree.and([
      ...conflict.map((column) => tree.compare('eq', tree.column(alias, column), tree.incoming(column))),
      guard,
    ]);
    const key = r.column(alias, conflict[0].name);
    const check = `${this.quote(conflict[0].name)} = ${call('if', r.sql(meant), key, `(SELECT ${key.text} UNION ALL SELECT ${key.text})`).text}`;
    return (
      `INSERT INTO ${this.tableName(table)} (${this.columnList(columns)}) ${values} ` +
      `ON DUPLICATE KEY UPDATE ${check}${set.length > 0 ? `, ${renderAssignments(set, r)}` : ''}`
    );
  }

  override incoming(column: string): SqlText {
    return atom(`VALUES(${this.quote(column)})`);
  }

  protected override async runUpsert(
    session: Session,
    statement: Statement,
    _rows: number,
    upsert: tree.Upsert,
  ): Promise<void> {
    try {
      await session.execute(statement);
    } catch (error) {
      const cause =
        error instanceof KeyweaveError ? (error.cause as { errno?: number } | undefined) : undefined;
      throw cause?.errno === SUBQUERY_HAS_MANY_ROWS ? upsertConflict(upsert, cause) : error;
    }
  }
}
