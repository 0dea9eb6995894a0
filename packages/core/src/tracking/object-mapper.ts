import type { EntityType, OwnedValue, Property } from '../model/entity-model';
import { cached } from '../values/collections';
import { generate } from './generate';
import { assignProperties, isSame, lastOf, type Members, readPath } from './members';
import type { Snapshot } from './snapshot';

/** Moves one type's values between objects and snapshots. */
export interface ObjectMapper {
  /** A new object with these values, and with no navigation loaded. */
  materialize(snapshot: Snapshot): object;
  differs(entity: object, snapshot: Snapshot): boolean;
  /** The object's values by property index, unchecked. */
  read(entity: object): unknown[];
  /** The paths of the values on the object that the model knows nothing of. */
  strangers(entity: object): readonly string[];
}

const NONE: readonly string[] = [];

export const mapperOf = cached((type: EntityType): ObjectMapper =>
  compileMapper(type, interpretedMapper(type)),
);

/** Defines the behaviour, and serves where generating code is forbidden. */
export function interpretedMapper(type: EntityType): ObjectMapper {
  const visible = type.properties.filter((property) => !property.hidden);
  const holders = [undefined, ...type.ownedValues].map((owner) => ({
    path: owner?.path ?? [],
    known: knownMembers(type, owner),
  }));
  return {
    materialize(snapshot: Snapshot): object {
      const entity = type.create() as Members;
      // An initializer's owned value may be shared between instances.
      for (const owned of type.ownedValues) if (!owned.owner) entity[owned.path[0]] = undefined;
      assignProperties(type, entity, snapshot, () => true);
      for (const { name } of type.navigations) if (entity[name] !== undefined) entity[name] = undefined;
      return entity;
    },
    differs: (entity, snapshot) =>
      visible.some(
        (property) => !isSame(property, readPath(entity, property.path), snapshot[property.index]),
      ),
    read: (entity) =>
      type.properties.map((property) => (property.hidden ? undefined : readPath(entity, property.path))),
    strangers(entity: object): readonly string[] {
      let found = NONE;
      for (const { path, known } of holders) {
        const holder = readPath(entity, path);
        if (typeof holder !== 'object' || holder === null) continue;
        for (const [name, value] of Object.entries(holder)) {
          if (known.has(name) || value === undefined || typeof value === 'function') continue;
          found = [...found, [...path, name].join('.')];
        }
      }
      return found;
    },
  };
}

function knownMembers(type: EntityType, owner: OwnedValue | undefined): Set<string> {
  const held = [...type.properties.filter((property) => !property.hidden), ...type.ownedValues];
  return new Set([
    ...held.filter((member) => member.owner === owner).map((member) => lastOf(member.path)),
    ...(owner ? [] : type.navigations.map((navigation) => navigation.name)),
    ...(owner ?? type).ignoredMembers,
  ]);
}

/** Straight-line code keeps every property access monomorphic, which a shared loop cannot. */
function compileMapper(type: EntityType, interpreted: ObjectMapper): ObjectMapper {
  const visible = type.properties.filter((property) => !property.hidden);
  const member = (path: readonly string[]): string =>
    `entity[${path.map((name) => JSON.stringify(name)).join(']?.[')}]`;
  const value = ({ owner, path, index }: Property): string =>
    owner ? `readPath(entity, properties[${index}].path)` : member(path);
  const assignment = ({ codec, path, index }: Property): string =>
    codec.plain
      ? `${member(path)} = snapshot[${index}];`
      : `${member(path)} = (stored = snapshot[${index}]) == null ? stored : codec${index}.read(stored);`;
  const difference = (property: Property): string => {
    const exact = `!isSame(properties[${property.index}], ${value(property)}, snapshot[${property.index}])`;
    return property.codec.plain ? `(${value(property)} !== snapshot[${property.index}] && ${exact})` : exact;
  };
  const flat = type.ownedValues.length === 0;
  const source = `
    "use strict";
    ${visible.map(({ index }) => `const codec${index} = properties[${index}].codec;`).join('\n')}
    return {
      materialize: ${
        flat
          ? `(snapshot) => {
              const entity = create();
              let stored;
              ${visible.map(assignment).join('\n')}
              ${type.navigations.map(({ name }) => `if (${member([name])} !== undefined) ${member([name])} = undefined;`).join('\n')}
              return entity;
            }`
          : 'interpreted.materialize'
      },
      differs: (entity, snapshot) => ${visible.map(difference).join(' || ') || 'false'},
      read: (entity) => [${type.properties.map((property) => (property.hidden ? 'undefined' : value(property))).join(', ')}],
      strangers: ${
        flat
          ? `(entity) => {
              for (const name in entity) {
                if (${[...knownMembers(type, undefined)].map((name) => `name !== ${JSON.stringify(name)}`).join(' && ') || 'true'}) {
                  return interpreted.strangers(entity);
                }
              }
              return NONE;
            }`
          : 'interpreted.strangers'
      },
    };`;
  const scope = { properties: type.properties, create: type.create, interpreted, isSame, readPath, NONE };
  return generate<ObjectMapper>(scope, source) ?? interpreted;
}
