import type { RecordedStatement } from '../support';

/** What was written, as `insert cars`, in the order sent. */
export function writesIn(statements: readonly RecordedStatement[]): string[] {
  return statements.flatMap(({ sql }) =>
    [
      ...sql.matchAll(/\b(insert) into ["`](\w+)|\b(update) ["`](\w+)|\b(delete)\b.*?\bfrom ["`](\w+)/gis),
    ].map((match) => match.slice(1).filter(Boolean).join(' ').toLowerCase()),
  );
}

/** Those of the tables that the SQL names. */
export function tablesIn(sql: string, tables: readonly string[]): string[] {
  return tables.filter((table) => new RegExp(`["\`]${table}["\`]`).test(sql));
}
