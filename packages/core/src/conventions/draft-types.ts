import type { DraftModel, DraftNavigation, DraftOwned, DraftProperty, DraftType } from './draft';
import { type MemberSettings, noRules } from './setting-types';
import { Settings } from './settings';

type TypeFacts = Pick<DraftType, 'name' | 'kind'> &
  Partial<Pick<DraftType, 'entityClass' | 'setName' | 'base' | 'strategy' | 'declaration'>>;

export function addType(model: DraftModel, facts: TypeFacts): DraftType {
  const type: DraftType = {
    ...facts,
    get root(): DraftType {
      return root;
    },
    subtypes: [],
    concreteTypes: [],
    settings: facts.declaration?.settings ?? new Settings(),
    rules: facts.declaration?.rules ?? noRules(),
    properties: new Map(),
    navigations: new Map(),
    unnamedEnds: [],
    ownedValues: new Map(),
    ignored: new Set(),
    foreignKeys: [],
    referencedBy: [],
    layout: [],
    fragments: [],
    spreadUniques: [],
  };
  const root = facts.base?.root ?? type;
  facts.base?.subtypes.push(type);
  if (!type.settings.get('abstract')) for (const above of lineage(type)) above.concreteTypes.push(type);
  model.types.push(type);
  model.typeNames.add(type.name);
  return type;
}

type PropertyFacts = Pick<
  DraftProperty,
  'path' | 'settings' | 'hidden' | 'hints' | 'prefix' | 'owner' | 'split'
>;

export function addProperty(declaringType: DraftType, facts: PropertyFacts): DraftProperty {
  const property: DraftProperty = { ...facts, name: facts.path.join('.'), declaringType, follows: [] };
  declaringType.properties.set(property.name, property);
  for (let owner = facts.owner; owner; owner = owner.owner) owner.properties.push(property);
  return property;
}

/** A column with no member. Its property takes the first name that no member of the hierarchy has. */
export function addHiddenProperty(
  type: DraftType,
  wanted: string,
  settings = new Settings<MemberSettings>(),
): DraftProperty {
  const relatives = [...lineage(type), ...descendants(type)];
  let name = wanted;
  while (relatives.some((relative) => declaresMember(relative, name))) name = `_${name}`;
  return addProperty(type, { path: [name], settings, hidden: true, hints: {}, prefix: '' });
}

/** The type and its bases, the root first. */
export function lineage(type: DraftType): DraftType[] {
  const types: DraftType[] = [];
  for (let current: DraftType | undefined = type; current; current = current.base) types.push(current);
  return types.reverse();
}

export function descendants(type: DraftType): DraftType[] {
  const found = [...type.subtypes];
  for (const subtype of found) found.push(...subtype.subtypes);
  return found;
}

/** Whether `type` is `base` or lies below it. */
export function isWithin(type: DraftType, base: DraftType): boolean {
  return type.root === base.root && lineage(type).includes(base);
}

export function areRelated(left: DraftType, right: DraftType): boolean {
  return isWithin(left, right) || isWithin(right, left);
}

export function declaresMember(type: DraftType, name: string): boolean {
  return (
    type.properties.has(name) ||
    type.navigations.has(name) ||
    type.ownedValues.has(name) ||
    type.ignored.has(name)
  );
}

export function propertiesOf(type: DraftType): DraftProperty[] {
  return lineage(type).flatMap((above) => [...above.properties.values()]);
}

export function findProperty(type: DraftType, name: string): DraftProperty | undefined {
  return findUpwards(type, (above) => above.properties.get(name));
}

export function findOwned(type: DraftType, name: string): DraftOwned | undefined {
  return findUpwards(type, (above) => above.ownedValues.get(name));
}

/** The navigation as it was first declared, however a subtype narrows it. */
export function findNavigation(type: DraftType, name: string): DraftNavigation | undefined {
  const navigation = findUpwards(type, (above) => above.navigations.get(name));
  return navigation?.narrows ?? navigation;
}

/** The properties that a name stands for: a scalar, an owned value's members or a reference's foreign key. */
export function propertiesNamed(type: DraftType, name: string): readonly DraftProperty[] | undefined {
  const property = findProperty(type, name);
  if (property) return [property];
  const navigation = findNavigation(type, name);
  if (navigation?.kind === 'principal') return navigation.relationship?.foreignKey;
  return findOwned(type, name)?.properties;
}

export function findUpwards<Found>(
  type: DraftType,
  find: (type: DraftType) => Found | undefined,
): Found | undefined {
  for (let current: DraftType | undefined = type; current; current = current.base) {
    const found = find(current);
    if (found !== undefined) return found;
  }
  return undefined;
}

export function keyOf(type: DraftType): DraftProperty[] {
  return type.root.key ?? [];
}

export function isKeyPart(property: DraftProperty): boolean {
  return keyOf(property.declaringType).includes(property);
}

export function isNullable(property: DraftProperty): boolean {
  return property.settings.get('nullable') === true;
}

export function isView(type: DraftType): boolean {
  return type.root.settings.get('view') === true;
}

/** A partial class copies what these decide, so the passes in between leave it alone. */
export function wholeTypes(model: DraftModel): DraftType[] {
  return model.types.filter((type) => type.kind !== 'partial');
}
