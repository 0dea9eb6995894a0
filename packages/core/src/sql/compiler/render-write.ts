import { QueryError } from '../../errors/errors';
import { describeTable, sameTable, type Table } from '../../model/table-model';
import * as tree from '../tree';
import { renderSource } from './render-query';
import type { Rendering } from './rendering';

/** The table of an update or a delete, with its alias. */
export function renderTarget({ table, alias }: tree.Update | tree.Delete, r: Rendering): string {
  return renderSource(tree.table(table, alias), r);
}

/** With `alias`, the columns are qualified by it. */
export function renderAssignments(set: readonly tree.Assignment[], r: Rendering, alias?: string): string {
  const assignments = set.map(({ column, value }) => {
    const name = alias === undefined ? r.compiler.quote(column.name) : r.column(alias, column.name).text;
    return `${name} = ${r.scalars.assigned(value, column, r).text}`;
  });
  return assignments.join(', ');
}

/** Whether a part of a SQL tree reads the table. */
export function readsTable(part: unknown, table: Table): boolean {
  return tree.nodesIn(part).some((node) => node.kind === 'table' && sameTable(node.table, table));
}

/** A write in two steps: find the rows and their new values, then change them by key. */
export interface StagedWrite {
  readonly select: tree.Select;
  /** The alias that the select is to be given, beside the table under `targetAlias`. */
  readonly alias: string;
  readonly targetAlias: string;
  readonly on: tree.Expression;
  readonly set: readonly tree.Assignment[];
}

/** For a database that would refuse the plain statement, or let it see its own changes. */
export function stageWrite(node: tree.Update | tree.Delete): StagedWrite {
  const { table } = node;
  const [alias, targetAlias] = ['staged', 'target'];
  if (!table.primaryKey) {
    throw new QueryError(
      'keyRequired',
      `This change reads what it writes, which needs a primary key on the table '${describeTable(table)}'.`,
    );
  }
  const columns: tree.Output[] = [];
  const stage = (value: tree.Expression): tree.Expression => {
    const name = `c${columns.length}`;
    columns.push(tree.output(value, name));
    return tree.column(alias, { name, type: value.type, nullable: value.nullable });
  };
  const key = table.columns.filter((column) => table.primaryKey?.columns.includes(column.name));
  const on = tree.and(
    key.map((column) =>
      tree.compare('eq', tree.column(targetAlias, column), stage(tree.column(node.alias, column))),
    ),
  );
  const set = (node.kind === 'update' ? node.set : []).map(({ column, value }) => ({
    column,
    value: tree.isValue(value) ? value : stage(value),
  }));
  const select = tree.select({ columns, from: tree.table(table, node.alias), where: node.where });
  return { select, alias, targetAlias, on, set };
}
