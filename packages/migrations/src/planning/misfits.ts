import {
  tree,
  type Changed,
  type MigrationDialect,
  type QueryDialect,
  type ValueType,
} from '@keyweave/core/driver';
import { isNarrowing } from '../schema/type-changes';

interface Syntax {
  readonly sql: QueryDialect;
  readonly migrations: MigrationDialect;
}

/** Only CASE promises an order, and a later condition may fail on what an earlier one finds. */
function finding(value: string, rows: string, conditions: readonly string[]): string[] {
  if (conditions.length === 0) return [];
  const cases = conditions.map((each) => `WHEN ${each} THEN 1`).join(' ');
  return [`SELECT 1 FROM ${rows} AND CASE WHEN ${value} IS NULL THEN 0 ${cases} END = 1`];
}

function conditionsOn(
  { sql, migrations }: Syntax,
  value: string,
  { before, after }: Changed<ValueType>,
): string[] {
  const conditions = migrations.values.misfits(value, before, after);
  if (!after.values?.length || after.array) return conditions;
  // A database's own enum type would fail on a value that it lacks.
  const plain = { kind: after.kind };
  const allowed = after.values.map((each) => sql.literal(each, plain)).join(', ');
  return [...conditions, `${migrations.values.convert(value, before, plain)} NOT IN (${allowed})`];
}

/** What the text of an element must fit. A list keeps its kind, so only its size and its enum can narrow. */
function limitsOfElement({ kind, length, precision, scale, values }: ValueType): ValueType {
  if (kind === 'decimal') return { kind, precision, scale };
  return {
    kind: 'string',
    length: length && (kind === 'bytes' ? 2 * length : length),
    values: values?.map(String),
  };
}

/** Queries that find a row whose value would not survive a change of type. `rows` is a FROM clause with a WHERE. */
export function misfitQueries(
  syntax: Syntax,
  value: string,
  rows: string,
  types: Changed<ValueType>,
): string[] {
  const { values } = syntax.migrations;
  const { before, after } = types;
  const risky =
    isNarrowing(before, after) || (values.looselyTyped && values.convert(value, before, after) !== value);
  if (!risky) return [];
  const whole = finding(value, rows, conditionsOn(syntax, value, types));
  if (!after.array) return whole;
  const { source, text } = values.elements('l.list', before);
  const elements = `(SELECT ${value} AS list FROM ${rows}) AS l, ${source} WHERE 1 = 1`;
  const limits = { before: tree.STRING, after: limitsOfElement(after) };
  return [...finding(text, elements, conditionsOn(syntax, text, limits)), ...whole];
}
