import type { Blank } from '../classes/blank';
import type { TypeHints } from '../classes/declaration';
import { memberOf, type Problems, type Subject } from '../problems';
import { hintedKind } from '../properties/value-types';
import type { ReflectedClass, ReflectedMember } from './reflection';

export const STALE = 'staleReflection';
export const REFLECT_AGAIN = 'Run keyweave reflect again.';

export function reportUnreflected(subject: Subject, problems: Problems): undefined {
  const remedy = subject.declaringType
    ? 'If the class does not declare it, declare it or mark it @NotMapped().'
    : 'If that does not find the class, give it the file that exports it.';
  return problems.report(STALE, subject, `is not in the reflection file. ${REFLECT_AGAIN} ${remedy}`);
}

/** Compares the file with what the running program shows of a member's type. */
export function checkType(
  subject: Subject,
  reflected: ReflectedMember,
  shown: TypeHints,
  problems: Problems,
): void {
  const [declared, actual] = [hintedKind({ reflected }), hintedKind(shown)];
  if (declared === 'json' || (!declared && !reflected.class)) return;
  // A class of the user's may extend Array.
  const listed = Array.isArray(shown.initial) && shown.initial.constructor.name === 'Array';
  const single = !listed && shown.initial !== undefined && shown.initial !== null;
  if ((actual && actual !== declared) || (reflected.array ? single : listed))
    problems.report(STALE, subject, `has another type than the reflection file says. ${REFLECT_AGAIN}`);
}

/** Reports the fields that a new instance would have, if they still existed. */
export function checkRemovals(reflected: ReflectedClass, { constructed }: Blank, problems: Problems): void {
  if (!constructed) return;
  const showsBare = reflected.members.some(({ name, field }) => field === 'bare' && name in constructed);
  for (const { name, field } of reflected.members) {
    if (name in constructed || !(field === 'initialized' || (field === 'bare' && showsBare))) continue;
    problems.report(
      STALE,
      memberOf(reflected, name),
      `is in the reflection file, but no longer in the class. ${REFLECT_AGAIN}`,
    );
  }
}
