import { datetimeFromText, datetimeToIso, type Stored } from '@keyweave/core/driver';
import type Sqlite from 'better-sqlite3';

// Other programs spell an instant in other ways, and SQLite compares the text.

export const INSTANT_FUNCTION = 'kw_stored_instant';

/** Gives the same value for every spelling of an instant, at its full precision. */
export function registerInstantFunction(database: Sqlite.Database): void {
  database.function(INSTANT_FUNCTION, { deterministic: true }, (value: unknown) =>
    typeof value === 'string' ? datetimeFromText(value) : value,
  );
}

/** The usual spellings of an instant in UTC, for a search that an index must serve. */
export function spellingsOf(instant: Stored): string[] {
  const iso = datetimeToIso(instant);
  const [date, time, fraction] = [iso.slice(0, 10), iso.slice(11, 19), iso.slice(19, -1)];
  const shortest = fraction.replace(/\.?0*$/, '');
  const fractions = new Set([fraction, shortest, fraction.padEnd(7, '0')]);
  return [...fractions].flatMap((digits) =>
    ['T', ' '].flatMap((separator) =>
      ['Z', '', '+00:00', ' +00:00'].map((zone) => date + separator + time + digits + zone),
    ),
  );
}
