import { MigrationError } from '@keyweave/core';
import {
  constraintsOf,
  describeTable,
  selectRows,
  signatureOf,
  type Constraint,
  type Session,
  type Table,
} from '@keyweave/core/driver';
import { sameData } from '../schema/plain-data';
import { columnId, CONSTRAINT_NOUNS, describeColumn } from '../schema/tables';
import type { Step, StepWriter } from './step-writer';

// A move asks no consent, since it carries over all that the model knows. These guards watch the rest.

/** Some rows of a table: a FROM clause with a WHERE, in which the table has the alias. */
export interface Rows {
  readonly from: string;
  readonly alias: string;
}

/** Without the columns, by `columnId`, that a move was written without. They then count as those of others. */
function foreseen(table: Table, unforeseen: readonly string[]): Table {
  return {
    ...table,
    columns: table.columns.filter(({ name }) => !unforeseen.includes(columnId(table, name))),
  };
}

function mergeHint(table: Table, known: Table): string {
  const names = table.columns.filter((column) => !known.columns.includes(column)).map(({ name }) => name);
  if (names.length === 0) return '';
  return (
    ` The move was written without ${names.join(', ')}, which a migration made. After a merge, delete this ` +
    'migration and add it again. To give up those values, list the columns in the option omit of moveRows.'
  );
}

async function unmappedValues(
  session: Session,
  writer: StepWriter,
  table: Table,
  rows: Rows,
): Promise<string[]> {
  const { columns } = writer.migrations.inspector.additions(table);
  const found: string[] = [];
  for (const { name } of await selectRows<{ name: string }>(session, columns)) {
    const query = `SELECT 1 FROM ${rows.from} AND ${rows.alias}.${writer.sql.quote(name)} IS NOT NULL LIMIT 1`;
    if ((await selectRows(session, query)).length > 0)
      found.push(`the values in ${describeColumn(table, name)}`);
  }
  return found;
}

async function unmappedConstraints(session: Session, writer: StepWriter, table: Table): Promise<string[]> {
  const { inspector } = writer.migrations;
  const schema = await inspector.introspect(session, { table });
  const live = schema.tables.at(0);
  if (!live) return [];
  const known = constraintsOf(table).map((each) =>
    signatureOf(
      each.kind === 'foreignKey' ? { ...each, principal: inspector.liveName(each.principal, schema) } : each,
    ),
  );
  const isExpected = (each: Constraint): boolean =>
    known.includes(signatureOf(each)) ||
    // The model's checks may go by other names here, and a database may index a foreign key unasked.
    (each.kind === 'check' && live.checks.length <= table.checks.length) ||
    (each.kind === 'index' &&
      !each.unique &&
      live.foreignKeys.some((key) => sameData(key.columns, each.columns)));
  return [
    ...constraintsOf(live).flatMap((each) =>
      isExpected(each) ? [] : `the ${CONSTRAINT_NOUNS[each.kind]} ${each.name}`,
    ),
    ...schema.unmapped.flatMap(({ kind, name }) =>
      kind === 'index' || kind === 'constraint' ? `the ${kind} ${name}` : [],
    ),
  ];
}

function scriptRefusal({ migrations }: StepWriter, table: Table, query: string): string {
  const message = `${describeTable(table)} has columns or other additions that a script would lose. Apply this migration with up.`;
  return migrations.control.refusal(query, message);
}

/** For rows that leave a table which stays. */
export function leavingGuard(
  writer: StepWriter,
  table: Table,
  rows: Rows,
  unforeseen: readonly string[],
): Step {
  const known = foreseen(table, unforeseen);
  const run = async (session: Session): Promise<void> => {
    const values = await unmappedValues(session, writer, known, rows);
    if (values.length === 0) return;
    throw new MigrationError(
      'rowsInTheWay',
      `Rows would leave ${describeTable(table)} without ${values.join(', ')}, which the move does not know. ` +
        'Copy those elsewhere and set them to null, by hand or with an SQL step before moveRows.' +
        mergeHint(table, known),
    );
  };
  const { columns } = writer.migrations.inspector.additions(known);
  return { kind: 'guard', sql: scriptRefusal(writer, table, columns), run };
}

/** For a table that is dropped once its rows have moved. Its indexes and constraints count only `whole`. */
export function droppingGuard(
  writer: StepWriter,
  table: Table,
  whole: boolean,
  unforeseen: readonly string[],
): Step {
  const known = foreseen(table, unforeseen);
  const { columns, objects } = writer.migrations.inspector.additions(known);
  const rows = { from: `${writer.sql.tableName(table)} AS t WHERE 1 = 1`, alias: 't' };
  const run = async (session: Session): Promise<void> => {
    const values = await unmappedValues(session, writer, known, rows);
    const attached = await selectRows<{ kind: string; name: string }>(session, objects);
    const others = [
      ...attached.map(({ kind, name }) => `the ${kind} ${name}`).sort(),
      ...(whole ? await unmappedConstraints(session, writer, table) : []),
    ];
    if (values.length + others.length === 0) return;
    throw new MigrationError(
      others.length > 0 ? 'brokenDependent' : 'rowsInTheWay',
      `${describeTable(table)} is dropped once its rows have moved, and the move does not know of ${[...values, ...others].join(', ')}. ` +
        'Carry over what you need and drop the rest, by hand or with SQL steps before dropTable.' +
        mergeHint(table, known),
    );
  };
  return {
    kind: 'guard',
    sql: [columns, objects].map((query) => scriptRefusal(writer, table, query)).join(';\n'),
    run,
  };
}
