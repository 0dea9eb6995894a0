import type { DraftModel, DraftProperty, DraftType } from '../draft';
import { findUpwards, isKeyPart, lineage, propertiesOf, wholeTypes } from '../draft-types';
import { columnNameOf, mapToColumn, specialColumn } from './columns';
import type { DraftColumn, DraftFragment, DraftTable, Store } from './draft-table';

/** Turns each concrete type's layout into fragments, and gives each property its column. */
export function mapFragments(model: DraftModel): void {
  const referenced = new Set(model.relationships.flatMap(({ principalKey }) => principalKey));
  const specials = new Map<Store, Map<string, DraftColumn>>(model.stores.map((store) => [store, new Map()]));
  const concrete = wholeTypes(model).filter((type) => type.concreteTypes[0] === type);
  // A host's columns come first in its table.
  const isGuest = (type: DraftType): number => Number(type.layout[0].store.sharing !== undefined);

  for (const type of concrete.sort((left, right) => isGuest(left) - isGuest(right))) {
    const properties = propertiesOf(type).filter((property) => !isKeyPart(property));
    for (const { store, types } of type.layout) {
      const row = store.sharing ? 'guest' : store.split?.optional ? 'optional' : 'required';
      const table = store.table as DraftTable;
      const fragment: DraftFragment = {
        type,
        store,
        table,
        row,
        keyColumns: store.keyColumns,
        mappings: new Map(),
      };
      const known = specials.get(store) as Map<string, DraftColumn>;
      type.fragments.push(fragment);
      addHiddenDiscriminator(model, fragment, known);
      for (const property of properties) {
        if (property.split ? property.split !== store.split : !types.includes(property.declaringType))
          continue;
        const name = referenced.has(property) ? undefined : jsonColumnOf(property, store);
        if (name === undefined) {
          mapToColumn(model, fragment, property);
        } else {
          const column = specialColumn(
            model,
            fragment,
            'JSON column',
            { name, type: { kind: 'json' }, nullable: true },
            known,
          );
          fragment.mappings.set(property, { column, jsonKey: property.name });
        }
      }
      addMappedDiscriminator(model, fragment);
    }
  }
}

/** The JSON column that a base keeps its subclasses' properties in, unless this one needs a real column. */
function jsonColumnOf(property: DraftProperty, store: Store): string | undefined {
  const { declaringType, settings, follows, split, hidden } = property;
  const stating =
    declaringType.base &&
    findUpwards(declaringType.base, (base) => (base.settings.get('inheritance') ? base : undefined));
  const name = stating?.settings.get('json');
  if (
    name === undefined ||
    hidden ||
    split ||
    follows.length > 0 ||
    store.discriminator?.property === property
  )
    return undefined;
  const columnar = (['defaultSql', 'computedSql', 'dbType', 'generated', 'concurrency'] as const).some(
    (setting) => settings.get(setting),
  );
  return columnar || settings.isStated('name') || isIndexed(property) ? undefined : name;
}

function isIndexed({ declaringType, name }: DraftProperty): boolean {
  return declaringType.concreteTypes
    .flatMap(lineage)
    .flatMap(({ rules }) => rules.indexes)
    .some(({ scope, properties }) =>
      properties.some((indexed) => `${name}.`.startsWith(`${scope}${indexed}.`)),
    );
}

function addHiddenDiscriminator(
  model: DraftModel,
  fragment: DraftFragment,
  known: Map<string, DraftColumn>,
): void {
  const { discriminator, mayBeAbsent = false } = fragment.store;
  if (!discriminator || discriminator.property) return;
  const name = discriminator.declaringType.settings.get('column') ?? model.names.column('discriminator');
  const column = specialColumn(
    model,
    fragment,
    'discriminator',
    { name, type: discriminator.type, nullable: mayBeAbsent },
    known,
  );
  fragment.discriminator = { column, value: discriminator.values.get(fragment.type) ?? null };
}

function addMappedDiscriminator(model: DraftModel, fragment: DraftFragment): void {
  const { property, values, declaringType } = fragment.store.discriminator ?? {};
  if (!property || !declaringType) return;
  const column = columnIn(fragment, property);
  if (column) fragment.discriminator = { column, property, value: values?.get(fragment.type) ?? null };
  else
    model.problems.report(
      'invalidDiscriminator',
      declaringType,
      `must keep its discriminator '${columnNameOf(model, property)}' in its own table.`,
    );
}

/** The column of a property, or of a key part, in this fragment. */
export function columnIn(fragment: DraftFragment, property: DraftProperty): DraftColumn | undefined {
  return (
    fragment.mappings.get(property)?.column ??
    fragment.keyColumns[fragment.type.root.key?.indexOf(property) ?? -1]
  );
}
