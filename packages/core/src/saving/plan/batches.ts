import { isPending } from '../../tracking/changes/cell';
import { groupBy } from '../../tracking/collections';
import type { Batch } from './plan';
import { NO_PLACES, type RowWrite, union } from './row-write';

/** Updates with more column sets than this share one statement, so that statements do not grow with rows. */
const MOST_SHAPES = 3;

export type BatchSettings = Pick<Batch, 'purpose' | 'generates' | 'unchecked'>;

/** Splits rows of one group, which may go in any order unless they are inserts, into statements. */
export function toBatches(rows: readonly RowWrite[], settings: BatchSettings): Batch[] {
  const { layout, action, after } = rows[0];
  const batch = (members: readonly RowWrite[], places: readonly number[], sparse = false): Batch => ({
    ...settings,
    layout,
    action,
    rows: members,
    places,
    sparse,
  });
  if (action === 'insert') {
    const omitted = (place: number): boolean =>
      layout.table.columns[place].computedSql !== undefined ||
      (settings.generates && place === layout.identity) ||
      (layout.defaulted.includes(place) && after[place] === undefined);
    return [
      batch(
        rows,
        [...layout.table.columns.keys()].filter((place) => !omitted(place)),
      ),
    ];
  }

  const written = rows
    .filter((row) => action === 'delete' || row.set.length + row.increment.length > 0)
    .sort(byKey);
  const matchOf = (row: RowWrite): string =>
    `${row.tokens.join()};${row.increment.join()};${row.mayBeMissing}`;
  return [...groupBy(written, matchOf).values()].flatMap((alike) => {
    const shapes = [...groupBy(alike, (row) => row.set.join()).values()];
    if (shapes.length <= MOST_SHAPES) return shapes.map((members) => batch(members, members[0].set));
    return [
      batch(
        alike,
        shapes.reduce((places, [row]) => union(places, row.set), NO_PLACES),
        true,
      ),
    ];
  });
}

/** Saves that lock rows in the same order seldom deadlock. */
function byKey(left: RowWrite, right: RowWrite): number {
  for (const place of left.layout.key) {
    const [a, b] = [left.before[place] ?? 0, right.before[place] ?? 0];
    if (a !== b && !isPending(a) && !isPending(b)) return a < b ? -1 : 1;
  }
  return 0;
}
