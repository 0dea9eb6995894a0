import {
  describeTable,
  tableKey,
  type Session,
  type TableModel,
  type TableName,
} from '@keyweave/core/driver';
import type { StepWriter } from '../planning/step-writer';
import { describeColumn, findColumn, findTable } from '../schema/tables';
import { TableDrift, type Drift } from './table-drift';

/** `former` are tables that migrations once made. Any other table outside the model is someone else's. */
export async function findDrift(
  session: Session,
  writer: StepWriter,
  model: TableModel,
  former: readonly TableName[],
): Promise<Drift[]> {
  const { inspector, editor } = writer.migrations;
  const schemas = [...new Set([...model.tables, ...former].flatMap(({ schema }) => schema ?? []))];
  const live = await inspector.introspect(session, { schemas });
  const liveName = (table: TableName): TableName => inspector.liveName(table, live);
  const mapped = new Set(model.tables.map((table) => tableKey(liveName(table))));
  const stored = { ...model, tables: model.tables.filter(({ kind }) => kind === 'table') };
  const drift: Drift[] = [];
  const missing = (noun: string, subject: string): void =>
    void drift.push({ kind: 'missing', subject, message: `The ${noun} ${subject} is missing.` });

  for (const table of editor.physical(stored).tables) {
    const found = findTable(live.tables, liveName(table));
    const context = { session, writer, liveName, mapped, declared: findTable(stored.tables, table)! };
    if (found?.kind === 'table') drift.push(...(await new TableDrift(context, table, found).find()));
    else missing('table', describeTable(table));
  }
  // Nothing here makes a view, so only one that exists is held to its class.
  for (const view of model.tables.filter(({ kind }) => kind === 'view')) {
    const found = findTable(live.tables, liveName(view));
    for (const { name } of found ? view.columns : [])
      if (!findColumn(found, name)) missing('column', describeColumn(view, name));
  }
  const sequences = await writer.dialect.schema.existing(session, { tables: [], sequences: model.sequences });
  for (const sequence of model.sequences)
    if (!findTable(sequences, sequence)) missing('sequence', describeTable(sequence));
  for (const table of former) {
    if (mapped.has(tableKey(liveName(table))) || findTable(live.tables, liveName(table))?.kind !== 'table')
      continue;
    const subject = describeTable(table);
    drift.push({ kind: 'extra', subject, message: `The table ${subject} is no longer in the model.` });
  }
  return drift;
}
