import { describeTable, type Table, type TableModel } from '@keyweave/core/driver';
import { readList, readRecord, readText, readValue } from '../definitions/arguments';
import type { RowValues } from '../definitions/definitions';
import { invalidMigration } from '../errors';
import type { MigrationBuilder } from '../operations/migration';
import { describeColumn, requireColumn } from '../schema/tables';
import type { Step, StepWriter } from './step-writer';

/** Well below the smallest packet that a MySQL server is likely to take. */
const STATEMENT_LENGTH = 250_000;

/** Each quoted column with its value as SQL. */
export function literalsOf(
  writer: StepWriter,
  table: Table,
  row: RowValues,
): [column: string, value: string][] {
  return Object.entries(readRecord(row, `A row of ${describeTable(table)}`)).map(([name, value]) => {
    const { type } = requireColumn(table, name);
    const stored = readValue(value, type, `A value for ${describeColumn(table, name)}`);
    return [writer.sql.quote(name), writer.sql.literal(stored, type)];
  });
}

export function conditionsOf(writer: StepWriter, table: Table, where: RowValues, alias?: string): string[] {
  return literalsOf(writer, table, where).map(
    ([column, value]) => `${alias ? `${alias}.` : ''}${column} ${value === 'NULL' ? 'IS' : '='} ${value}`,
  );
}

function requireSome<T>(list: T[], message: string): T[] {
  if (list.length > 0) return list;
  throw invalidMigration(message);
}

export function insertSteps(
  writer: StepWriter,
  schema: TableModel,
  table: Table,
  rows: readonly RowValues[],
): Step[] {
  const name = describeTable(table);
  const statements: { head: string; sql: string }[] = [];
  for (const row of readList(rows, `The rows for ${name}`)) {
    const literals = requireSome(
      literalsOf(writer, table, row),
      `A row for ${name} needs at least one value.`,
    );
    const head = `INSERT INTO ${writer.sql.tableName(table)} (${literals.map(([column]) => column).join(', ')}) VALUES`;
    const values = `\n  (${literals.map(([, value]) => value).join(', ')})`;
    const last = statements.at(-1);
    if (last?.head === head && last.sql.length + values.length < STATEMENT_LENGTH) last.sql += `,${values}`;
    else statements.push({ head, sql: head + values });
  }
  // After each statement, since the next may leave its keys to the database.
  return statements.flatMap(({ head, sql }) => {
    const given = table.columns.filter((column) => head.includes(writer.sql.quote(column.name)));
    return [{ sql }, ...writer.passGivenNumbers(schema, table, given)];
  });
}

export function updateStep(writer: StepWriter, table: Table, values: RowValues, where?: RowValues): Step {
  const name = describeTable(table);
  const set = requireSome(
    literalsOf(writer, table, values),
    `An update of ${name} needs at least one value.`,
  );
  const sql = `UPDATE ${writer.sql.tableName(table)} SET ${set.map((pair) => pair.join(' = ')).join(', ')}`;
  if (where === undefined) return { sql };
  const message = `The where of an update of ${name} is empty. Leave it out to set every row.`;
  return { sql: `${sql} WHERE ${requireSome(conditionsOf(writer, table, where), message).join(' AND ')}` };
}

export function deleteStep(writer: StepWriter, table: Table, where: RowValues): Step {
  const message = `The where of a delete from ${describeTable(table)} is empty. Use an SQL step to delete every row.`;
  const conditions = requireSome(conditionsOf(writer, table, where), message);
  return { sql: `DELETE FROM ${writer.sql.tableName(table)} WHERE ${conditions.join(' AND ')}` };
}

export function rawSteps({ dialect }: StepWriter, statement: Parameters<MigrationBuilder['sql']>[0]): Step[] {
  const chosen =
    typeof statement === 'string' ? statement : readRecord(statement, 'An SQL step')[dialect.name];
  if (chosen === undefined) {
    throw invalidMigration(
      `An SQL step has nothing for ${dialect.name}. Give it a statement, or null for none.`,
    );
  }
  return chosen === null
    ? []
    : [{ kind: 'raw', sql: readText(chosen, 'An SQL step').trim().replace(/;$/, '') }];
}
