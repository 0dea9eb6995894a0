import type { ValidationProblem } from '../errors/errors';
import type { AnyClass, EntityType, Model } from '../model/entity-model';
import { problemWith } from './changes/change';
import { isUnset, readPath } from './members';

/** Nothing for an object literal. Read from the prototype, since data may have a key named `constructor`. */
export function classOf(entity: object): AnyClass | undefined {
  const prototype = Object.getPrototypeOf(entity) as object | null;
  return prototype && Object.getPrototypeOf(prototype) ? (prototype.constructor as AnyClass) : undefined;
}

/** The concrete type of an object found where a `target` belongs. A literal serves where only one is possible. */
export function typeWithin(model: Model, target: EntityType, entity: object): EntityType | undefined {
  const entityClass = classOf(entity);
  const { concreteTypes } = target;
  if (!entityClass) return concreteTypes.length === 1 ? concreteTypes[0] : undefined;
  for (const type of concreteTypes) if (type.entityClass === entityClass) return type;
  const mapped = model.mappedClassOf(entityClass);
  return concreteTypes.find((type) => type.entityClass === mapped);
}

/** The objects that were made to name a row by its key, and so are never taken for new entities. */
export const keyLinks = new WeakSet<object>();

/** Whether an untracked object claims to be an existing row. */
export function hasGeneratedKey({ key }: EntityType, entity: object): boolean {
  let generated = false;
  for (const property of key) {
    if (!property.generated) continue;
    if (property.hidden || isUnset(readPath(entity, property.path))) return false;
    generated = true;
  }
  return generated;
}

export function unknownClass(entity: object, setName?: string): ValidationProblem {
  const isObject = typeof entity === 'object' && entity !== null;
  const name = isObject ? (classOf(entity)?.name ?? 'An object literal') : `A value of type ${typeof entity}`;
  const message =
    setName === undefined
      ? 'is not an entity of this model. Use an instance of a class listed in entities; mark a subclass ' +
        '@NotMapped() to save it as its base; or name the set of a class that is mapped several times.'
      : `is not mapped under the name "${setName}". Map it with model.entity(${name}, name).`;
  return problemWith({ name }, 'unknownEntity', undefined, message, entity);
}
