import { type EntityType, isSubtype, type Property } from '../../model/entity-model';
import type { Fragment } from '../../model/fragment';
import type { Column, Table } from '../../model/table-model';
import { cached, ensure } from '../../values/collections';

/** The concrete types, of those that a query reads, that have one main table. */
export interface Branch {
  /** Bases first. */
  readonly types: readonly EntityType[];
  /** Every type of the hierarchy with that main table. */
  readonly residents: readonly EntityType[];
  readonly main: Fragment;
}

export interface Place {
  readonly fragment: Fragment;
  readonly column: Column;
  readonly jsonKey?: string;
}

export const branchesOf = cached((type: EntityType): readonly Branch[] => {
  const residents = new Map<Table, EntityType[]>();
  for (const concrete of type.root.concreteTypes) {
    ensure(residents, concrete.fragments[0].table, () => []).push(concrete);
  }
  return [...residents.values()].flatMap((all) => {
    const types = all.filter((concrete) => isSubtype(concrete, type));
    return types.length === 0 ? [] : [{ types, residents: all, main: types[0].fragments[0] }];
  });
});

/** By property index. Those of the key are in the main table. */
export const placesOf = cached((concrete: EntityType): readonly Place[] => {
  const places: Place[] = [];
  for (const fragment of concrete.fragments) {
    for (const { property, column, jsonKey } of fragment.mappings)
      places[property.index] = { fragment, column, jsonKey };
    const { property, column } = fragment.discriminator ?? {};
    if (property && column) places[property.index] ??= { fragment, column };
  }
  const [main] = concrete.fragments;
  concrete.key.forEach(
    ({ index }, part) => (places[index] = { fragment: main, column: main.keyColumns[part] }),
  );
  return places;
});

export function hasProperty(type: EntityType, property: Property): boolean {
  return type.properties[property.index] === property;
}

export function alwaysIn(concrete: EntityType, table: Table): boolean {
  return concrete.fragments.some((fragment) => fragment.table === table && fragment.row !== 'optional');
}

/** A table that has a row for each of the types, and for none of the others. */
export function witnessOf(types: readonly EntityType[], among: readonly EntityType[]): Fragment | undefined {
  const chosen = new Set(types);
  return types[0].fragments.find(
    ({ table, row }) =>
      row === 'required' &&
      among.every((type) =>
        chosen.has(type)
          ? alwaysIn(type, table)
          : !type.fragments.some((fragment) => fragment.table === table),
      ),
  );
}

export interface Marking {
  readonly fragment: Fragment;
  readonly column: Column;
  readonly values: ReadonlyMap<EntityType, NonNullable<Fragment['discriminator']>['value']>;
}

/** A discriminator column that alone tells each of the types from all the others. */
export function markingOf(types: readonly EntityType[], among: readonly EntityType[]): Marking | undefined {
  for (const fragment of types[0].fragments) {
    if (!fragment.discriminator) continue;
    const { column } = fragment.discriminator;
    const values = new Map(
      among.flatMap((type) =>
        type.fragments.flatMap(({ discriminator }) =>
          discriminator?.column === column ? [[type, discriminator.value] as const] : [],
        ),
      ),
    );
    const distinct = new Set(values.values()).size === values.size;
    if (distinct && types.every((type) => values.has(type))) return { fragment, column, values };
  }
  return undefined;
}
