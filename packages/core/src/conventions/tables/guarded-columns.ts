import { columnsIn, type RowExpression } from '../../model/row-expression';
import { type DraftColumn, type DraftTable, namesOf } from './draft-table';

/** In lower case. Raw SQL is not parsed, so any column whose name occurs in it counts. */
interface Guarded {
  readonly names: ReadonlySet<string>;
  readonly rawSql: string;
}

const guardedByTable = new WeakMap<DraftTable, Guarded>();

/**
 * Whether no check, enum, filtered index or computed column depends on these columns: some databases refuse
 * a referential action otherwise. Call it only once the table has all of those.
 */
export function isPlain(table: DraftTable, columns: readonly DraftColumn[]): boolean {
  const { names, rawSql } = guardedByTable.get(table) ?? findGuarded(table);
  return columns.every(({ column }) => {
    const name = column.name.toLowerCase();
    return !column.type.values && !names.has(name) && !rawSql.includes(name);
  });
}

function findGuarded(table: DraftTable): Guarded {
  const filtered = table.indexes.filter(({ where }) => where);
  const conditions = [
    ...table.checks.map(({ predicate }) => predicate),
    ...filtered.flatMap(({ where }) => where ?? []),
  ];
  const names = [...conditions.flatMap(columnsIn), ...filtered.flatMap(({ columns }) => namesOf(columns))];
  const computed = [...table.columns.values()].flatMap(({ column }) => column.computedSql ?? []);
  const guarded = {
    names: new Set(names.map((name) => name.toLowerCase())),
    rawSql: [...computed, ...conditions.flatMap(rawSqlIn)].join(' ').toLowerCase(),
  };
  guardedByTable.set(table, guarded);
  return guarded;
}

function rawSqlIn(expression: RowExpression | string): string[] {
  if (typeof expression === 'string') return [expression];
  if (expression.kind === 'sql') return expression.parts.flatMap(rawSqlIn);
  return expression.kind === 'operation' ? expression.operands.flatMap(rawSqlIn) : [];
}
