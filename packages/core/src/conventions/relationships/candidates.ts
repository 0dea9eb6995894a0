import type { DraftNavigation, DraftType } from '../draft';
import { lineage } from '../draft-types';

/** The end of a sentence that refuses a name: the navigations of `type` that would have done, if any. */
export function didYouMean(type: DraftType, fits: (navigation: DraftNavigation) => boolean): string {
  const names = lineage(type).flatMap(({ navigations }) =>
    [...navigations.values()].filter(fits).map(({ name }) => `'${name}'`),
  );
  return names.length > 0 ? ` (did you mean ${[...new Set(names)].join(' or ')}?)` : '';
}
