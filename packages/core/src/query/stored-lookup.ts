import type { EntityType, Property, Relationship } from '../model/entity-model';
import type { Stored } from '../values/value-type';
import { cached } from '../values/collections';

/** A read of stored entities by the values of some properties, under any mapping and for any number of values. */
export interface StoredLookup {
  readonly type: EntityType;
  readonly by: readonly Property[];
  /** Distinct and never null. */
  readonly values: readonly (readonly Stored[])[];
  /** Which properties to read, of `type` and its subtypes. The key is always read. */
  readonly select: (property: Property) => boolean;
  /** A locking read sees the latest committed rows. */
  readonly lock?: 'share' | 'update';
  /** The model's filters apply, except those named here. */
  readonly ignoredFilters: ReadonlySet<string> | 'all';
  /**
   * A ring of relationships that leads from `type` through dependents back to `type`. The rows reached by
   * going round it any number of times are read too, in the same statement.
   */
  readonly ring?: readonly Relationship[];
}

/** What the order of deletes, and further cascades, need of a row. */
export const isRelational = cached((property: Property): boolean =>
  property.declaringType.concreteTypes.some(
    ({ foreignKeys, referencedBy }) =>
      foreignKeys.some(({ foreignKey }) => foreignKey.includes(property)) ||
      referencedBy.some(({ principalKey }) => principalKey.includes(property)),
  ),
);
