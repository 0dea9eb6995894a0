import type { DraftModel, DraftNavigation } from '../draft';
import { findProperty } from '../draft-types';
import { endsOf } from './pairing';

/** Finds the properties that each collection's `orderBy` names. */
export function orderCollections(model: DraftModel): void {
  for (const end of endsOf(model)) {
    const given = end.settings.get('orderBy');
    if (given === undefined || !end.relationship) continue;
    const terms = [given]
      .flat()
      .flatMap((term) => (typeof term === 'string' ? [[term, 'asc']] : Object.entries(term)));
    end.orderBy = terms.flatMap(([name, direction]) => orderTerm(model, end, name, direction === 'desc'));
  }
}

function orderTerm(
  { problems }: DraftModel,
  end: DraftNavigation,
  name: string,
  descending: boolean,
): NonNullable<DraftNavigation['orderBy']> {
  const link = end.onward?.dependent;
  const holders = link?.kind === 'entity' ? [link, end.target] : [end.target];
  const property = holders
    .map((holder) => findProperty(holder, name))
    .find((found) => found && !found.document);
  if (property) return [{ property, descending }];
  problems.report(
    'unknownMember',
    end,
    `is ordered by '${name}', which is no scalar of ${holders.map((holder) => holder.name).join(' or ')}.`,
  );
  return [];
}
