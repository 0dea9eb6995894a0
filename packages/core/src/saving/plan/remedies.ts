import type { WriteCapabilities } from '../../sql/row-writer';
import type { Remedy } from './plan';
import { NO_PLACES } from './row-write';
import { isMovable, type TableLayout } from './table-layout';
import type { Tie } from './ties';

/** The database's cascade has a depth limit, so it serves only where rows truly hold each other by their keys. */
export const LAST_RESORT = 1000;

const plain = (method: Remedy['method'], cost: number): Remedy => ({
  method,
  places: NO_PLACES,
  spare: false,
  dangles: false,
  cost,
});
const TOGETHER = plain('together', 1);
const UNCHECKED = plain('unchecked', 8);
const CASCADE = plain('cascade', LAST_RESORT);

/** The cheapest safe way to go against a tie on this database, if there is one. */
export function remedyFor(tie: Tie, { cycles }: WriteCapabilities): Remedy | undefined {
  const { layout, places, handedOver } = tie;
  switch (tie.kind) {
    case 'reference':
      // Written too early, the row would belong to the value's old holder and share its fate.
      if (handedOver) return withNull('withhold', layout, places);
      return cycles === 'suspendedChecks' ? (withNull('withhold', layout, places) ?? UNCHECKED) : TOGETHER;
    case 'generatedValue':
      return withNull('withhold', layout, places) ?? withSpare('withhold', layout, places);
    case 'unique':
      return withNull('park', layout, places) ?? withSpare('park', layout, places);
    case 'release':
      return releaseRemedy(tie, cycles);
  }
}

function releaseRemedy(tie: Tie, cycles: WriteCapabilities['cycles']): Remedy | undefined {
  const { layout, places, handedOver, from, to } = tie;
  const action = tie.reference?.foreignKey.onDelete;
  if (cycles !== 'suspendedChecks' && action === 'restrict') return TOGETHER;
  // A cascade waits for the end of the statement, and then cannot tell the old holder's rows from the new one's.
  if (cycles === 'singleStatement') return handedOver ? withNull('park', layout, places) : TOGETHER;
  const cascades = action === 'cascade' && from.action === 'delete' && to.action === 'delete';
  return (
    withNull('park', layout, places) ?? withSpare('park', layout, places) ?? (cascades ? CASCADE : undefined)
  );
}

function withNull(
  method: Remedy['method'],
  layout: TableLayout,
  places: readonly number[],
): Remedy | undefined {
  const nullable = places.filter(
    (place) =>
      layout.table.columns[place].nullable && isMovable(layout, place) && !layout.conditioned.has(place),
  );
  return nullable.length > 0
    ? { method, places: nullable, spare: false, dangles: false, cost: 3 }
    : undefined;
}

function withSpare(
  method: Remedy['method'],
  layout: TableLayout,
  places: readonly number[],
): Remedy | undefined {
  const remedies = places
    .filter((place) => isMovable(layout, place))
    .map((place): Remedy => {
      const { kind, values, array } = layout.table.columns[place].type;
      const dangles = layout.references.some((reference) => reference.places.includes(place));
      const scarce = values !== undefined || array || kind === 'boolean' || kind === 'json';
      const cost = 4 + (dangles ? 6 : 0) + (layout.conditioned.has(place) ? 20 : 0) + (scarce ? 40 : 0);
      return { method, places: [place], spare: true, dangles, cost };
    });
  return remedies.sort((a, b) => a.cost - b.cost).at(0);
}
