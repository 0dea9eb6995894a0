import type { EntityType, Model, Property } from '../../model/entity-model';
import type { Fragment } from '../../model/fragment';
import type { Table } from '../../model/table-model';
import type { Cell } from '../../tracking/changes/cell';
import { append, cached, groupBy } from '../../values/collections';
import { layoutOf, type TableLayout } from '../plan/table-layout';

/** A property and the place of its column. */
export interface Slot {
  readonly property: Property;
  readonly index: number;
  readonly place: number;
}

/** How one type's cells become one table's row. */
export interface FragmentLayout {
  readonly fragment: Fragment;
  readonly layout: TableLayout;
  readonly key: readonly Slot[];
  /** The properties that have a column to themselves, by place. */
  readonly slots: readonly Slot[];
  readonly documents: readonly { readonly place: number; readonly members: readonly DocumentSlot[] }[];
  readonly tokens: readonly Slot[];
  readonly version: Slot | undefined;
  /** A new row before any property is put in: nulls, and the discriminator. */
  readonly blank: readonly Cell[];
  /** The entity's cells are the row, place for place, and no other entity writes to it. */
  readonly direct: boolean;
}

export interface DocumentSlot {
  readonly property: Property;
  readonly jsonKey: string;
}

const layoutsIn = cached((model: Model) =>
  cached((type: EntityType) => type.fragments.map((fragment) => layOut(model, type, fragment))),
);
const sharersIn = cached(findSharers);

export function fragmentLayoutsOf(model: Model, type: EntityType): readonly FragmentLayout[] {
  return layoutsIn(model)(type);
}

/** The types that live in a table which several entities share a row of; otherwise nothing. */
export function sharersOf(model: Model, table: Table): readonly EntityType[] | undefined {
  const sharers = sharersIn(model);
  return sharers.size > 0 ? sharers.get(table) : undefined;
}

function findSharers({ entityTypes }: Model): Map<Table, EntityType[]> {
  const shared = new Set(
    entityTypes
      .flatMap(({ fragments }) => fragments.filter(({ row }) => row === 'guest'))
      .map(({ table }) => table),
  );
  const found = new Map<Table, EntityType[]>();
  for (const type of entityTypes) {
    for (const { table } of type.fragments) if (shared.has(table)) append(found, table, type);
  }
  return found;
}

function layOut(model: Model, type: EntityType, fragment: Fragment): FragmentLayout {
  const { table, keyColumns, mappings, discriminator } = fragment;
  const layout = layoutOf(model, table);
  const slot = (property: Property, name: string): Slot => ({
    property,
    index: property.index,
    place: layout.placeOf(name),
  });
  const slots = mappings
    .filter(({ jsonKey }) => jsonKey === undefined)
    .map(({ property, column }) => slot(property, column.name))
    .sort((a, b) => a.place - b.place);
  const documented = mappings.filter(({ jsonKey }) => jsonKey !== undefined);
  const blank = table.columns.map((column): Cell =>
    column.nullable && !column.computedSql ? null : undefined,
  );
  if (discriminator) blank[layout.placeOf(discriminator.column.name)] = discriminator.value;
  const key = keyColumns.map((column, part) => slot(type.key[part], column.name));
  const inPlace = [...key, ...slots].filter(({ index, place }) => index === place).length;
  return {
    fragment,
    layout,
    key,
    slots,
    documents: [...groupBy(documented, ({ column }) => layout.placeOf(column.name))].map(
      ([place, members]) => ({
        place,
        members: members as DocumentSlot[],
      }),
    ),
    tokens: slots.filter(({ property }) => property.concurrency),
    version: slots.find(({ property }) => property.concurrency === 'version'),
    blank,
    direct: inPlace === blank.length && inPlace === type.properties.length && !sharersOf(model, table),
  };
}
