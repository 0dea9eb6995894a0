import type { Table, UniqueKey } from '../../model/table-model';
import type { SchemaProblem } from '../dialect';

/** What a database allows in a table and in a name. */
export interface SchemaLimits {
  /** The database, as messages call it. */
  readonly database: string;
  readonly columns: number;
  readonly indexColumns: number;
  readonly precision?: number;
  /** Whether two columns whose names differ only in letter case are one. */
  readonly foldsCase: boolean;
  /** Why the database cannot keep a name as it is, as the end of a sentence. */
  nameProblem(name: string): string | undefined;
}

/** Everything in a table that has an index behind it by its own right. */
export function keysAndIndexes(table: Table): UniqueKey[] {
  return [...(table.primaryKey ? [table.primaryKey] : []), ...table.alternateKeys, ...table.indexes];
}

/** What passes the limits that every database has in some form. */
export function limitProblems(table: Table, limits: SchemaLimits): SchemaProblem[] {
  const { database } = limits;
  const problems: SchemaProblem[] = [];
  const report = (code: string, message: string, columns?: readonly string[]): void => {
    problems.push({ code, message, table, columns });
  };
  const checkName = (name: string, columns?: readonly string[]): void => {
    const problem = limits.nameProblem(name);
    if (problem) report('invalidName', `The name '${name}' ${problem}. Choose another.`, columns);
  };

  checkName(table.name);
  if (table.schema !== undefined) checkName(table.schema);
  for (const { name } of [...table.foreignKeys, ...table.checks]) checkName(name);
  if (table.columns.length > limits.columns) {
    report(
      'tooManyColumns',
      `${database} allows ${limits.columns} columns in a table. Move some to another with @SplitTable.`,
    );
  }
  const seen = new Map<string, string>();
  for (const { name, type } of table.columns) {
    checkName(name, [name]);
    const twin = seen.get(name.toLowerCase());
    if (twin !== undefined && limits.foldsCase) {
      report('duplicateColumn', `${database} takes '${twin}' and '${name}' for one column. Rename one.`, [
        twin,
        name,
      ]);
    }
    seen.set(name.toLowerCase(), name);
    if (type.dbType === undefined && !type.array && (type.precision ?? 0) > (limits.precision ?? Infinity)) {
      report(
        'precisionTooLarge',
        `${database} allows a decimal ${limits.precision} digits. Lower its precision.`,
        [name],
      );
    }
  }
  for (const { name, columns } of keysAndIndexes(table)) {
    checkName(name, columns);
    if (columns.length > limits.indexColumns) {
      report(
        'tooManyIndexColumns',
        `${database} allows ${limits.indexColumns} columns in a key or index. Use fewer.`,
        columns,
      );
    }
  }
  return problems;
}
