import type { Stored, TableChange, TableModel } from '@keyweave/core/driver';
import { changesAnything, compareSchemas } from '../schema/compare';
import { columnId, describeColumn, findTable } from '../schema/tables';
import { withDependents } from './dependents';
import type { Step, StepWriter } from './step-writer';

/** Databases differ in what they let pass: some cut values, and some invent them. So all are asked first. */
function guardsOf(
  writer: StepWriter,
  { before: table, addedColumns, alteredColumns, fills }: TableChange,
): Step[] {
  const rows = writer.sql.tableName(table);
  const unfilled = addedColumns.find(
    (column) =>
      !(column.nullable || column.identity || fills.has(column.name)) &&
      (column.default ?? column.defaultSql ?? column.computedSql) === undefined,
  );
  return [
    ...(unfilled ? [writer.emptyGuard(table, unfilled)] : []),
    ...alteredColumns.flatMap(({ before, after }) => {
      const [subject, value] = [describeColumn(table, after.name), writer.sql.quote(after.name)];
      const message = `${subject} becomes required, but holds nulls. Give alterColumn a fill, or set them first.`;
      const required = before.nullable && !after.nullable;
      return [
        ...(required ? [writer.guard(`SELECT 1 FROM ${rows} WHERE ${value} IS NULL`, message)] : []),
        ...writer.fitGuards(subject, value, `${rows} WHERE 1 = 1`, before.type, after.type),
      ];
    }),
  ];
}

/** From one physical schema to another. `fills` are by `columnId`. */
export function schemaSteps(
  writer: StepWriter,
  before: TableModel,
  after: TableModel,
  fills: ReadonlyMap<string, Stored> = new Map(),
): Step[] {
  const { editor } = writer.migrations;
  const change = withDependents(compareSchemas(before, after), editor.foreignKeysAllow);
  const altered = change.altered.filter(changesAnything).map((table) => {
    const filled = table.addedColumns.flatMap(({ name }) => {
      const fill = fills.get(columnId(table.after, name));
      return fill === undefined ? [] : [[name, fill] as const];
    });
    return { ...table, fills: new Map(filled) };
  });
  const guarded = altered
    .map((table) => ({ table, guards: guardsOf(writer, table) }))
    .filter(({ guards }) => guards.length > 0);
  const newlyNumbered = altered.flatMap(({ after: table, alteredColumns }) => {
    const columns = alteredColumns.filter(
      (each) => each.before.identity !== each.after.identity || each.before.sequence !== each.after.sequence,
    );
    return writer.passGivenNumbers(
      after,
      table,
      columns.map((each) => each.after),
    );
  });
  return [
    ...(guarded.length > 0 ? editor.blockWriters(guarded.map(({ table }) => table.before)) : []),
    ...guarded.flatMap(({ guards }) => guards),
    ...after.sequences.flatMap((each) =>
      findTable(before.sequences, each) ? [] : editor.createSequence(each),
    ),
    ...editor.change({ ...change, altered }),
    ...newlyNumbered,
    ...before.sequences.flatMap((each) =>
      findTable(after.sequences, each) ? [] : editor.dropSequence(each),
    ),
  ];
}
