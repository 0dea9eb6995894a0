import { MigrationError } from '@keyweave/core';
import {
  describeTable,
  type Column,
  type Dialect,
  type MigrationDialect,
  type MigrationStep,
  type QueryDialect,
  type Session,
  type Table,
  type TableModel,
  type ValueType,
} from '@keyweave/core/driver';
import { invalidMigration } from '../errors';
import { counterOf } from '../schema/tables';
import { describeType, isConvertible } from '../schema/type-changes';
import { misfitQueries } from './misfits';

export interface Step extends MigrationStep {
  /** A `guard` only reads. Of a `raw` step nothing is known. */
  readonly kind?: 'guard' | 'raw';
}

export async function perform(session: Session, { sql, run }: Step): Promise<void> {
  await (run ? run(session) : session.execute({ sql, parameters: [] }));
}

/** The parts of a dialect that planning needs, and the steps that several kinds of call share. */
export class StepWriter {
  readonly sql: QueryDialect;
  readonly migrations: MigrationDialect;

  constructor(readonly dialect: Dialect) {
    this.sql = dialect.queries;
    this.migrations = dialect.migrations();
  }

  /** Fails with the message if the query finds a row. */
  guard(query: string, message: string): Step {
    return {
      kind: 'guard',
      sql: this.migrations.control.refusal(query, message),
      run: async (session): Promise<void> => {
        const { rows } = await session.execute({ sql: `${query} LIMIT 1`, parameters: [] });
        if (rows.length > 0) throw new MigrationError('rowsInTheWay', message);
      },
    };
  }

  /** Refuses values that a conversion would change. `rows` is a FROM clause with a WHERE. */
  fitGuards(subject: string, value: string, rows: string, from: ValueType, to: ValueType): Step[] {
    if (!isConvertible(from, to)) {
      throw invalidMigration(
        `${subject} cannot be converted from ${describeType(from)} to ${describeType(to)}.`,
      );
    }
    const message = `${subject} holds values that do not fit ${describeType(to)}. Change them first, by hand or with an SQL step.`;
    return misfitQueries(this, value, rows, { before: from, after: to }).map((query) =>
      this.guard(query, message),
    );
  }

  /** After rows were given their own numbers, keeps generated ones clear of them. */
  passGivenNumbers(schema: TableModel, table: Table, columns: readonly Column[] = table.columns): Step[] {
    const { editor } = this.migrations;
    if (editor.countersFollowRows) return [];
    return columns.flatMap((column) => {
      const counter = counterOf(schema, table, column);
      const highest = `(SELECT max(${this.sql.quote(column.name)}) FROM ${this.sql.tableName(table)})`;
      return counter ? editor.raiseCounter(counter, highest) : [];
    });
  }

  emptyGuard(table: Table, column: Column): Step {
    return this.guard(
      `SELECT 1 FROM ${this.sql.tableName(table)}`,
      `${describeTable(table)} has rows, and its new column ${column.name} is required. Give addColumn a fill, ` +
        'or add the column as nullable, set it, and then alter it.',
    );
  }
}
