import type { ScalarKind, ValueType } from '@keyweave/core/driver';
import { describeType, isNarrowing } from '../schema/type-changes';
import type { Document, Member } from '../snapshot/snapshot';
import { pairUniquely } from './pair-classes';

/** A way in which stored JSON may no longer read as it did. */
export interface Misreading {
  /** The members that lead to it. Empty for the whole value. */
  readonly path: readonly Member[];
  /** The end of a sentence that starts with the member. */
  readonly problem: string;
  /** The key under which its values are, if stating that would keep them. */
  readonly key?: string;
}

const JSON_NUMBERS: readonly ScalarKind[] = ['smallint', 'int', 'long', 'double'];

/** Nothing converts a value inside JSON, so even a wider type has to spell it in the same way. */
function readsAs(from: ValueType, to: ValueType): boolean {
  const alike = from.kind === to.kind || [from, to].every(({ kind }) => JSON_NUMBERS.includes(kind));
  return alike && !isNarrowing(from, to);
}

function compareMember(old: Member, current: Member | undefined): Misreading[] {
  if (!current)
    return [{ path: [], problem: 'is gone, so its values would no longer be read', key: old.key }];
  if (old.key !== current.key)
    return [{ path: [], problem: `would be read from the key ${current.key}`, key: old.key }];
  const problems = [
    !readsAs(old.type, current.type) &&
      `would go from ${describeType(old.type)} to ${describeType(current.type)}, and its values are not converted`,
    old.nullable && !current.nullable && 'would become required, and may hold nulls',
  ];
  return [
    ...problems.flatMap((problem) => (problem ? { path: [], problem } : [])),
    ...compareDocuments(old.document, current.document),
  ];
}

/** A new member is no concern: a document that lacks it reads as null, or as its initial value. */
export function compareDocuments(old: Document | undefined, current: Document | undefined): Misreading[] {
  if (!old || !current) return [];
  if (old.list !== current.list)
    return [{ path: [], problem: old.list ? 'would no longer be a list' : 'would become a list' }];
  const named = pairUniquely(old.members, current.members, (left, right) => left.name === right.name);
  const unnamed = current.members.filter((member) => !named.some(({ after }) => after === member));
  return old.members.flatMap((member) => {
    const successor =
      named.find(({ before }) => before === member)?.after ?? unnamed.find(({ key }) => key === member.key);
    return compareMember(member, successor).map((found) => ({ ...found, path: [member, ...found.path] }));
  });
}
