import { isPending } from '../../tracking/changes/cell';
import { groupBy } from '../../values/collections';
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
  return [
    ...groupBy(
      written,
      namer(
        sameMatch,
        ({ tokens, increment, mayBeMissing }) => `${tokens.join()};${increment.join()};${mayBeMissing}`,
      ),
    ).values(),
  ].flatMap((alike) => {
    const shapes = [
      ...groupBy(
        alike,
        namer(sameSet, ({ set }) => set.join()),
      ).values(),
    ];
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

/** Names a row's shape, and spares the work for a row that is like the one before. */
function namer(
  alike: (left: RowWrite, right: RowWrite) => boolean,
  nameOf: (row: RowWrite) => string,
): (row: RowWrite) => string {
  let last: RowWrite | undefined;
  let name = '';
  return (row) => (last && alike(last, row) ? name : (name = nameOf((last = row))));
}

function sameMatch(left: RowWrite, right: RowWrite): boolean {
  return (
    left.mayBeMissing === right.mayBeMissing &&
    samePlaces(left.tokens, right.tokens) &&
    samePlaces(left.increment, right.increment)
  );
}

function sameSet(left: RowWrite, right: RowWrite): boolean {
  return samePlaces(left.set, right.set);
}

function samePlaces(left: readonly number[], right: readonly number[]): boolean {
  return (
    left === right || (left.length === right.length && left.every((place, index) => place === right[index]))
  );
}

/** Saves that lock rows in the same order seldom deadlock. */
function byKey(left: RowWrite, right: RowWrite): number {
  for (const place of left.layout.key) {
    const a = left.before[place] ?? 0;
    const b = right.before[place] ?? 0;
    if (a !== b && !isPending(a) && !isPending(b)) return a < b ? -1 : 1;
  }
  return 0;
}
