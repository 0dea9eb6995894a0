import { openingWith } from '../../errors/articles';
import { ConcurrencyError } from '../../errors/errors';
import type { Session } from '../../sql/driver';
import type { RowMatch, RowWriter } from '../../sql/row-writer';
import { settled, tokenAt } from '../../tracking/changes/cell';
import { keyToken } from '../../values/key-token';
import type { Stored } from '../../values/value-type';
import { NO_PLACES, type RowOrigin, type RowWrite } from '../plan/row-write';
import { columnsAt } from '../plan/table-layout';

/** A batch matched too few rows. Which ones can be told only after its other writes are rolled back. */
export class ShortBatch extends Error {
  constructor(readonly rows: readonly RowWrite[]) {
    super('A batch matched fewer rows than it held.');
  }
}

export function staleError(origins: readonly RowOrigin[]): ConcurrencyError {
  const names = [...new Set(origins.map(({ type }) => type.name))].join(' and ');
  const entities = [...new Set(origins.flatMap(({ entity }) => (entity ? [entity] : [])))];
  const subject =
    origins.length === 1 ? `${openingWith(names)} was` : `${origins.length} ${names} entities were`;
  return new ConcurrencyError(
    `${subject} changed or deleted by someone else, or hidden by a filter, so nothing was saved. ` +
      "See this error's entities: reload them with entry(entity).reload(), and try again.",
    entities,
  );
}

/** Rows of one table that check the same tokens. */
export function matchOf(rows: readonly RowWrite[], tokens: readonly number[] = NO_PLACES): RowMatch {
  const { layout } = rows[0];
  const places = [...layout.key, ...tokens];
  return {
    table: layout.table,
    key: columnsAt(layout, layout.key),
    tokens: columnsAt(layout, tokens),
    rows: rows.map(({ key }) => places.map((place) => settled(key[place]) as Stored)),
  };
}

/** Those of a batch's rows that no longer exist as they were read. Locks the others. */
export async function findStale(
  writer: RowWriter,
  session: Session,
  rows: readonly RowWrite[],
): Promise<RowWrite[]> {
  const match = matchOf(rows, rows[0].tokens);
  const found = await writer.find(session, { ...match, select: match.key, lock: true });
  const current = new Set<unknown>(found.map((key) => keyToken(key)));
  return rows.filter(({ key, layout }) => !current.has(tokenAt(key.map(settled), layout.key)));
}
