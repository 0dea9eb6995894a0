import type { DraftModel } from '../draft';
import { distinct } from '../lists';
import { listNames, type Subject } from '../problems';
import type { MemberSettings } from '../setting-types';
import type { Settings } from '../settings';

interface Rankable {
  readonly name: string;
  readonly settings: Settings<MemberSettings>;
}

export function hasRank(part: Rankable): boolean {
  return part.settings.get('order') !== undefined;
}

/** Sorts the parts of a key or foreign key by `order`. With none given, they stay as they were declared. */
export function ranked<Part extends Rankable>(
  { problems }: DraftModel,
  subject: Subject,
  what: string,
  parts: readonly Part[],
): readonly Part[] {
  if (!parts.some(hasRank)) return parts;
  const rank = (part: Part): number => part.settings.get('order') ?? 0;
  if (!parts.every(hasRank)) {
    problems.report(
      'ambiguousOrder',
      subject,
      `has an order on only some parts of its ${what} ${listNames(parts)}. Give one to all, or to none.`,
    );
  } else if (distinct(parts.map(rank)).length < parts.length) {
    problems.report(
      'ambiguousOrder',
      subject,
      `has parts of equal order in its ${what} ${listNames(parts)}. Give each its own.`,
    );
  }
  return parts.toSorted((left, right) => rank(left) - rank(right));
}
