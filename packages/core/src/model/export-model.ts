import {
  type DocumentMember,
  type EntityType,
  isCollection,
  type Navigation,
  type OwnedValue,
  type Property,
} from './entity-model';
import type { EntityJson, ModelJson, NavigationJson, PropertyJson } from './model-json';

type Names = ReadonlyMap<EntityType | undefined, string>;

export function exportModel(types: readonly EntityType[]): ModelJson {
  const entities = types.filter(({ entityClass, owned }) => entityClass && !owned);
  const names = uniqueNames(entities);
  const model = { version: 1, entities: entities.map((type) => entityJson(type, names)) };
  // Drops what is undefined, and shares nothing with the frozen model.
  return JSON.parse(JSON.stringify(model)) as ModelJson;
}

function uniqueNames(types: readonly EntityType[]): Names {
  const counts = new Map<string, number>();
  return new Map(
    types.map((type) => {
      const name = type.setName === undefined ? type.name : `${type.name}:${type.setName}`;
      const count = (counts.get(name) ?? 0) + 1;
      counts.set(name, count);
      return [type, count === 1 ? name : `${name}#${count}`];
    }),
  );
}

function entityJson(type: EntityType, names: Names): EntityJson {
  const { navigations } = type;
  const holderOf = (part: Property): Navigation | undefined =>
    navigations.find(
      ({ kind, relationship }) => kind === 'principal' && relationship.foreignKey.includes(part),
    );
  return {
    name: names.get(type) as string,
    base: names.get(type.base),
    abstract: !type.concreteTypes.includes(type) || undefined,
    readOnly: type.concreteTypes[0].fragments[0].table.kind === 'view' || undefined,
    partialOf: names.get(type.partialOf),
    key: [...new Set(type.key.flatMap((part) => (part.hidden ? holderOf(part) : part)?.name ?? []))],
    properties: propertiesJson(type),
    navigations: navigations.filter(({ target }) => !target.owned).map((each) => navigationJson(each, names)),
  };
}

/** However an owned value is stored, it is one property that holds others. */
function propertiesJson(type: EntityType): PropertyJson[] {
  const lists = type.navigations.filter(({ target }) => target.owned);
  return [
    ...membersJson(type, type.properties, 0),
    ...lists.map(({ name, target }): PropertyJson => ({
      name,
      type: 'object',
      array: true,
      properties: propertiesJson(target),
    })),
  ];
}

/** `depth` is that of the owned value which holds all the properties. */
function membersJson(type: EntityType, properties: readonly Property[], depth: number): PropertyJson[] {
  const holderOf = (property: Property): Property | OwnedValue => {
    let holder: Property | OwnedValue = property;
    while (holder.owner && holder.path.length > depth + 1) holder = holder.owner;
    return holder;
  };
  const members = new Set(properties.filter(({ hidden }) => !hidden).map(holderOf));
  return Array.from(members, (member): PropertyJson => {
    const name = member.path[depth];
    if ('codec' in member) {
      const { concurrency } = member;
      return { ...valueJson({ ...member, name }), generated: generationOf(type, member), concurrency };
    }
    const nested = membersJson(type, member.properties, depth + 1);
    return { name, type: 'object', nullable: member.nullable || undefined, properties: nested };
  });
}

function valueJson(member: Omit<DocumentMember, 'jsonKey'>): PropertyJson {
  const { name, codec, document, minLength } = member;
  const nullable = member.nullable || undefined;
  if (document) {
    const properties = document.members.map(valueJson);
    return { name, type: 'object', array: document.list || undefined, nullable, properties };
  }
  const { kind, array, length, precision, scale, values } = codec.type;
  const limits = { length, minLength, precision, scale, enum: values };
  return {
    name,
    type: kind,
    array: array || undefined,
    nullable,
    ...limits,
    converted: codec.converted || undefined,
  };
}

function generationOf(type: EntityType, property: Property): PropertyJson['generated'] {
  if (property.generated) return property.generated === 'computed' ? 'computed' : 'identity';
  const [{ keyColumns }] = type.concreteTypes[0].fragments;
  const column =
    keyColumns[type.key.indexOf(property)] ??
    type.concreteTypes[0].fragments
      .flatMap(({ mappings }) => mappings)
      .find((each) => each.property === property)?.column;
  return property.default !== undefined || column?.defaultSql !== undefined ? 'default' : undefined;
}

function navigationJson(navigation: Navigation, names: Names): NavigationJson {
  const { name, kind, target, inverse, relationship } = navigation;
  const { foreignKey, principalKey, clearable, dependentRequired } = relationship;
  const isShown = kind === 'principal' && [...foreignKey, ...principalKey].every(({ hidden }) => !hidden);
  const namesOf = (parts: readonly Property[]): string[] | undefined =>
    isShown ? parts.map((part) => part.name) : undefined;
  return {
    name,
    target: names.get(target) as string,
    array: isCollection(navigation) || undefined,
    nullable:
      (kind === 'principal' ? clearable.length > 0 : kind === 'dependent' && !dependentRequired) || undefined,
    inverse: inverse?.name,
    foreignKey: namesOf(foreignKey),
    principalKey: namesOf(principalKey),
  };
}
