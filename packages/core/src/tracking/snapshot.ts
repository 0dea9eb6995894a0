import type { EntityType, Property } from '../model/entity-model';
import type { Stored } from '../values/value-type';

/** An entity's stored values by property index. `undefined` marks one that was never read. */
export type Snapshot = (Stored | undefined)[];

/** Of every entity that is not stored. Shared, so never written to. */
export const NO_SNAPSHOT: Snapshot = [];

/** A stored entity that is not, or not yet, an object. */
export interface StoredEntity {
  /** Its concrete type. */
  readonly type: EntityType;
  readonly snapshot: Snapshot;
}

/** The values of these properties, or nothing when one is null or unknown. */
export function valuesAt(snapshot: Snapshot, properties: readonly Property[]): Stored[] | undefined {
  const values: Stored[] = [];
  for (const { index } of properties) {
    const value = snapshot[index];
    if (value === undefined || value === null) return undefined;
    values.push(value);
  }
  return values;
}

/** A copy, since a change or a rollback may still hold the original. */
export function withValue(snapshot: Snapshot, index: number, value: Stored | undefined): Snapshot {
  return Object.assign(snapshot.slice(), { [index]: value });
}
