// Edits of the navigations that hold a dependent, for when its principal is settled in some other way.
import { isCollection, isSubtype, type Navigation, type Relationship } from '../model/entity-model';
import type { Entry } from './entry';
import { replaceMembers } from './journal';
import { type Members, readNavigation } from './members';
import type { StoredEntity } from './snapshot';

type Typed = Pick<StoredEntity, 'type'>;

/** The principal's navigations that can hold such a dependent. */
export function holdersOn(principal: Typed, relationship: Relationship, dependent: Typed): Navigation[] {
  return principal.type.navigations.filter(
    (navigation) =>
      navigation.relationship === relationship &&
      (navigation.kind === 'dependent' || navigation.kind === 'dependents') &&
      isSubtype(dependent.type, navigation.target),
  );
}

/** Puts a member into the object's navigation or takes it out. One that is not loaded stays so. */
export function setHeld(holder: object, navigation: Navigation, member: object, held: boolean): void {
  const value = readNavigation(holder, navigation);
  const edited = withMember(navigation, value, member, held);
  if (edited === value) return;
  if (Array.isArray(value)) replaceMembers(value, edited as object[]);
  else (holder as Members)[navigation.name] = edited;
}

/** Likewise for what the navigation is known to hold in the database. */
export function setStoredHeld(holder: Entry, navigation: Navigation, member: object, held: boolean): void {
  const { related } = holder;
  if (related) related[navigation.index] = withMember(navigation, related[navigation.index], member, held);
}

function withMember<T>(navigation: Navigation, value: T, member: object, held: boolean): T | object | null {
  if (!isCollection(navigation)) {
    if (held) return value === null ? member : value;
    return value === member ? null : value;
  }
  if (!Array.isArray(value) || value.includes(member) === held) return value;
  return held ? [...(value as object[]), member] : (value as object[]).filter((other) => other !== member);
}
