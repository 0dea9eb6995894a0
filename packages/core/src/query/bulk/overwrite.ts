import type { Property } from '../../model/entity-model';
import { assignProperties } from '../../tracking/members';
import type { StoredEntity } from '../../tracking/snapshot';
import type { Tracker } from '../../tracking/tracker';
import type { Stored } from '../../values/value-type';

/** Makes a locked row an entity of a scratch tracker, whose save writes these values whether or not they differ. */
export function overwrite(
  tracker: Tracker,
  { type, snapshot }: StoredEntity,
  values: ReadonlyMap<Property, Stored>,
): void {
  const entry = tracker.resolve(type, snapshot, 'all');
  const after = snapshot.slice();
  for (const [{ index }, value] of values) after[index] = value;
  assignProperties(type, entry.entity, after, () => true);
  for (const [{ index, hidden, concurrency }, value] of values) {
    if (!hidden && !concurrency && value === snapshot[index]) snapshot[index] = undefined;
  }
  // A hidden foreign key is written through its reference.
  for (const { kind, name, target, relationship } of type.navigations) {
    const { foreignKey, principalKey } = relationship;
    if (kind !== 'principal' || !foreignKey.some((property) => property.hidden && values.has(property)))
      continue;
    const key: typeof snapshot = target.properties.map(() => undefined);
    principalKey.forEach(({ index }, part) => (key[index] = after[foreignKey[part].index]));
    const principal = key.includes(null) ? null : tracker.resolve(target, key, 'all').entity;
    Object.assign(entry.entity, { [name]: principal });
  }
}
