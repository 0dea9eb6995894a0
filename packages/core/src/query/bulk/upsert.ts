import { aOrAn } from '../../errors/articles';
import { ConstraintError, QueryError, TransactionError } from '../../errors/errors';
import type { Property } from '../../model/entity-model';
import type { Session } from '../../sql/driver';
import { valuesAt } from '../../tracking/snapshot';
import { Tracker } from '../../tracking/tracker';
import { keyToken } from '../../values/key-token';
import type { QueryDefinition } from '../definition';
import type { QueryHost } from '../query-host';
import { readStored } from '../read-stored';
import { nativeUpserts, runNative } from './native-upsert';
import { overwrite } from './overwrite';
import { requireWritable } from './targets';
import { addAsNew, conflictKey, type UpsertOptions, type UpsertRow, upsertRows } from './upsert-rows';

const ATTEMPTS = 3;

export async function upsert(
  host: QueryHost,
  definition: QueryDefinition,
  given: unknown,
  options: UpsertOptions = {},
): Promise<void> {
  const { type, steps, from } = definition;
  requireWritable(type, 'upsert');
  if (steps.length > 0 || from || type.partialOf) {
    throw new QueryError(
      'invalidQuery',
      `upsert() is called on db.set(${(type.partialOf ?? type).name}) itself, with no condition or shaping.`,
    );
  }
  const on = conflictKey(type, options);
  const rows = upsertRows(host, type, Array.isArray(given) ? given : [given], on, options);
  if (rows.length === 0) return;
  const native = nativeUpserts(host, definition, rows, on);
  if (native) {
    return host
      .atomically((session) => runNative(host, session, native))
      .catch((error: unknown) => {
        throw host.explain(error);
      });
  }

  for (let attempt = 1; ; attempt++) {
    try {
      return await host.atomically((session) => upsertBySave(host, session, definition, rows, on));
    } catch (error) {
      // Another writer may have inserted the same key since it was looked for.
      const raced =
        error instanceof ConstraintError
          ? error.kind === 'unique'
          : error instanceof TransactionError && error.code === 'deadlock' && !host.inTransaction;
      if (!raced || attempt === ATTEMPTS) throw error;
    }
  }
}

/** A row that a filter hides is not found, so its insert fails on the unique key. */
async function upsertBySave(
  host: QueryHost,
  session: Session,
  { type, ignored }: QueryDefinition,
  rows: readonly UpsertRow[],
  on: readonly Property[],
): Promise<void> {
  const values = rows.map(({ match }) => match).filter((match) => match !== undefined);
  const found = await readStored(host, session, {
    type,
    by: on,
    values,
    select: () => true,
    lock: 'update',
    ignoredFilters: ignored,
  });
  const existing = new Map(found.map((row) => [keyToken(valuesAt(row.snapshot, on) ?? []), row]));
  const tracker = new Tracker();
  for (const row of rows) {
    const stored = row.match && existing.get(keyToken(row.match));
    if (!stored) addAsNew(tracker, row);
    else if (row.type.concreteTypes.includes(stored.type)) overwrite(tracker, stored, row.updates);
    else
      throw new ConstraintError(
        'unique',
        `An upsert of ${aOrAn(row.type.name)} met ${aOrAn(stored.type.name)} with the same key. A row cannot change its class: delete it first.`,
      );
  }
  await host.saveApart(session, tracker);
}
