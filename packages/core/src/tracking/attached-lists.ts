// The rows of an owned list have hidden keys, so the elements of an attached list cannot stand for them.
// All that can be told is whether the list still holds what it held.
import type { EntityType, Navigation } from '../model/entity-model';
import { ensure } from '../values/collections';
import { snapshotOf } from './changes/capture';
import type { Entry } from './entry';
import { readNavigation } from './members';

const attachedValues = new WeakMap<Entry, Map<Navigation, unknown[]>>();

export function noteAttachedLists(owner: Entry): void {
  for (const navigation of owner.type.navigations) {
    const list = navigation.position && readNavigation(owner.entity, navigation);
    if (!list) continue;
    ensure(attachedValues, owner, () => new Map<Navigation, unknown[]>()).set(
      navigation,
      valuesOf(navigation, list),
    );
  }
}

export function forgetAttachedLists(owner: Entry): void {
  attachedValues.delete(owner);
}

export function isAsAttached(owner: Entry, navigation: Navigation): boolean {
  const attached = attachedValues.get(owner)?.get(navigation);
  if (!attached) return false;
  const values = valuesOf(navigation, readNavigation(owner.entity, navigation));
  return values.length === attached.length && values.every((value, index) => value === attached[index]);
}

function valuesOf({ position, target }: Navigation, held: unknown): unknown[] {
  if (!Array.isArray(held)) return [held];
  const members = held as unknown[];
  return [members.length, ...(position ? members.flatMap((member) => valuesIn(target, member)) : members)];
}

function valuesIn(type: EntityType, element: unknown): unknown[] {
  if (typeof element !== 'object' || element === null) return [element];
  const below = type.navigations.flatMap((navigation) =>
    valuesOf(navigation, readNavigation(element, navigation)),
  );
  return [...snapshotOf(type, element), ...below];
}
