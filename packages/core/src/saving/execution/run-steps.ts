import type { Session } from '../../sql/driver';
import type { RowWriter, WriteBatch, WriteResult } from '../../sql/row-writer';
import { type Cell, isPending, type PendingValue, settled } from '../../tracking/changes/cell';
import type { Stored } from '../../values/value-type';
import type { Batch, Step } from '../plan/plan';
import { columnsAt } from '../plan/table-layout';
import { findStale, matchOf, ShortBatch, staleError } from './stale-rows';

/** `commitsLater` says that the transaction goes on after this save, so its commit will not check in time. */
export async function runSteps(
  writer: RowWriter,
  session: Session,
  steps: readonly Step[],
  commitsLater: boolean,
): Promise<void> {
  const verify = (batch: Batch): Promise<void> | undefined =>
    writer.verifyReferences?.(session, matchOf(batch.rows));
  for (const step of steps) {
    switch (step.kind) {
      case 'write':
        takeResult(step.batch, await writer.write(session, toWriteBatch(step.batch)));
        break;
      case 'together': {
        const { batches } = step;
        const parking = batches.filter(({ purpose }) => purpose === 'park').length;
        const results = await (writer as Required<RowWriter>).writeTogether(
          session,
          batches.map(toWriteBatch),
          parking,
        );
        batches.forEach((batch, index) => takeResult(batch, results[index]));
        break;
      }
      case 'verify':
        await verify(step.batch);
        break;
      case 'confirm': {
        const stale = (await findStale(writer, session, step.batch.rows)).filter((row) => !row.mayBeMissing);
        if (stale.length > 0) throw staleError(stale.map(({ origin }) => origin));
      }
    }
  }
  if (
    commitsLater &&
    writer.capabilities.cycles === 'deferredChecks' &&
    steps.some(({ kind }) => kind === 'together')
  ) {
    const batches = steps.flatMap((step) => (step.kind === 'together' ? step.batches : [step.batch]));
    for (const batch of batches)
      if (batch.action !== 'delete' && batch.purpose !== 'park') await verify(batch);
  }
}

function toWriteBatch({ layout, action, rows, places, sparse, generates, unchecked }: Batch): WriteBatch {
  const { table, key, identityColumn } = layout;
  const columns = columnsAt(layout, places);
  if (action === 'insert') {
    const generate = generates ? identityColumn : undefined;
    return {
      kind: 'insert',
      table,
      columns,
      generate,
      unchecked,
      rows: rows.map(({ after }) => (places.length === after.length ? whole(after) : pick(after, places))),
    };
  }
  const { tokens, increment } = rows[0];
  if (action === 'delete') return { kind: 'delete', ...matchOf(rows, tokens) };
  const matched = [...key, ...tokens];
  return {
    kind: 'update',
    table,
    key: columnsAt(layout, key),
    tokens: columnsAt(layout, tokens),
    set: columns,
    increment: columnsAt(layout, increment),
    sparse,
    unchecked,
    rows: rows.map(({ before, after, set }) => {
      const values: (Stored | undefined)[] = pick(before, matched);
      for (const place of places)
        values.push(sparse && !set.includes(place) ? undefined : (settled(after[place]) ?? null));
      return values;
    }),
  };
}

function whole(cells: Cell[]): Stored[] {
  for (let index = 0; index < cells.length; index++) {
    const cell = cells[index];
    if (cell === undefined || isPending(cell)) cells[index] = settled(cell) ?? null;
  }
  return cells as Stored[];
}

function pick(cells: readonly Cell[], places: readonly number[]): Stored[] {
  const values = new Array<Stored>(places.length);
  for (let index = 0; index < places.length; index++) values[index] = settled(cells[places[index]]) ?? null;
  return values;
}

function takeResult({ action, rows }: Batch, { affected, generated }: WriteResult): void {
  generated?.forEach((value, index) => ((rows[index].pendingIdentity as PendingValue).value = value));
  if (action !== 'insert' && affected < rows.length && !rows[0].mayBeMissing) throw new ShortBatch(rows);
}
