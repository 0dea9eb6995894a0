import type { EntityType, Property, Relationship } from '../../model/entity-model';
import type { Fragment } from '../../model/fragment';
import type { Column, Table } from '../../model/table-model';
import type { Stored } from '../../values/value-type';
import { cached } from '../../values/collections';

/** What a save needs to know of one property, worked out once. */
export interface PropertyProfile {
  readonly property: Property;
  /** Where it is first stored. Absent on an abstract type. */
  readonly table?: Table;
  readonly column?: Column;
  readonly inForeignKey: boolean;
  /** Part of the key, or of an alternate key that a relationship references. */
  readonly identifying: boolean;
  /** The discriminator value that the class dictates. */
  readonly fixed?: Stored;
  readonly optionalFragment?: Fragment;
}

export interface TypeProfile {
  readonly properties: readonly PropertyProfile[];
  /** The visible properties whose values the save may supply. */
  readonly supplied: readonly PropertyProfile[];
  /** Mapped to a view. */
  readonly readOnly: boolean;
  readonly hasHidden: boolean;
}

export const profileOf = cached(buildProfile);

export const indexesOf = cached((properties: readonly Property[]): readonly number[] =>
  properties.map(({ index }) => index),
);

/** Whether the save may change the dependents of a relationship when their principal goes. */
export function hasWritableDependent({ dependent }: Relationship): boolean {
  return !dependent.partialOf && !profileOf(dependent).readOnly;
}

function buildProfile(type: EntityType): TypeProfile {
  const foreign = new Set(type.foreignKeys.flatMap(({ foreignKey }) => foreignKey));
  const identifying = new Set([
    ...type.key,
    ...type.referencedBy.flatMap(({ principalKey }) => principalKey),
  ]);
  const homes = new Map<Property, { fragment: Fragment; column: Column }>();
  for (const fragment of type.fragments.toReversed()) {
    fragment.keyColumns.forEach((column, part) => homes.set(type.key[part], { fragment, column }));
    for (const { property, column } of fragment.mappings) homes.set(property, { fragment, column });
  }
  const properties = type.properties.map((property): PropertyProfile => {
    const home = homes.get(property);
    return {
      property,
      table: home?.fragment.table,
      column: home?.column,
      inForeignKey: foreign.has(property),
      identifying: identifying.has(property),
      fixed: type.fragments.find(({ discriminator }) => discriminator?.property === property)?.discriminator
        ?.value,
      optionalFragment: home?.fragment.row === 'optional' ? home.fragment : undefined,
    };
  });
  return {
    properties,
    supplied: properties.filter(isSupplied),
    hasHidden: type.properties.some(({ hidden }) => hidden),
    readOnly: type.concreteTypes.some(({ fragments }) =>
      fragments.some(({ table }) => table.kind === 'view'),
    ),
  };
}

function isSupplied({ property, column, inForeignKey, fixed }: PropertyProfile): boolean {
  if (property.hidden) return false;
  return (
    inForeignKey ||
    property.concurrency === 'version' ||
    [property.generated, property.default, column?.defaultSql, fixed].some((setting) => setting !== undefined)
  );
}
