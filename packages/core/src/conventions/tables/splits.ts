import type { DraftModel, DraftProperty, DraftType } from '../draft';
import { findOwned, isKeyPart, propertiesNamed, wholeTypes } from '../draft-types';
import { isVersion } from '../properties/generation';
import type { SplitRule } from '../setting-types';
import type { Store } from './draft-table';

/** Adds the further tables of entity splitting and of owned values to the layouts. */
export function layOutSplits(model: DraftModel): void {
  for (const owner of wholeTypes(model)) {
    // By name, so that the order of the decorators does not count.
    for (const split of owner.rules.splits.toSorted((left, right) => (left.name < right.name ? -1 : 1))) {
      for (const name of split.properties) moveToSplit(model, owner, split, name);
      if (owner.concreteTypes.length === 0) continue;
      const schema = split.schema ?? owner.layout.findLast(({ store }) => !store.split)?.store.schema;
      const store: Store = {
        owner,
        split,
        name: split.name,
        schema,
        concreteTypes: owner.concreteTypes,
        keyColumns: [],
      };
      model.stores.push(store);
      for (const type of owner.concreteTypes) type.layout.push({ store, types: [] });
    }
  }
}

function moveToSplit({ problems }: DraftModel, type: DraftType, split: SplitRule, name: string): void {
  const refuse = (reason: string): undefined =>
    problems.report('invalidSplit', type, `puts '${name}' in the table '${split.name}', but ${reason}.`);
  const named = propertiesNamed(type, name);
  if (!named) {
    const unmapped = type.navigations.has(name) && !type.navigations.get(name)?.kind;
    if (!unmapped) refuse('it is no property, owned value or reference with a foreign key');
    return;
  }
  // A reference may share parts of its foreign key with the key, which every table has anyway.
  const moved = named.filter((property) => !isKeyPart(property));
  if (moved.length === 0) refuse('it is part of the key, which every table of the entity has. Leave it out');
  for (const property of moved) {
    const fault = faultOf(property, type, split);
    if (fault) refuse(fault);
    else if (!property.split || !findOwned(type, name)) property.split = split;
  }
}

function faultOf(property: DraftProperty, type: DraftType, split: SplitRule): string | undefined {
  if (property.declaringType !== type)
    return `it is inherited. Split it off in ${property.declaringType.name}`;
  if (property.split && property.split !== split)
    return `${property.name} is already in '${property.split.name}'`;
  const alwaysThere = isVersion(property) || (property.settings.get('generated') ?? 'none') !== 'none';
  return split.optional && alwaysThere
    ? 'it always has a value, and that row is optional. Keep it in the main table'
    : undefined;
}
