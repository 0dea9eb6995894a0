import type { Annotation } from '../annotations/annotation';
import { EntityBuilder } from '../annotations/entity-builder';
import type { Class } from '../annotations/options';
import { type Convention, type ConventionName, REMOVABLE_CONVENTIONS } from './convention';
import type { Problems } from './problems';

/** What `configure` gets. */
export interface ModelBuilder {
  /** Puts a class in the model and configures it. With a set name, maps the class once more under that name. */
  entity<T extends object>(entityClass: Class<T>, setName?: string): EntityBuilder<T>;
  /** Configures an owned value or a base class without making it an entity. */
  shape<T extends object>(shapeClass: Class<T>): EntityBuilder<T>;
  /** Adds conventions of your own, and removes built-in ones. */
  readonly conventions: Conventions;
}

/** The conventions of one model. */
export interface Conventions {
  /** It runs after those that were added before it, and beats them. */
  add(convention: Convention): Conventions;
  /** Takes the name of a built-in convention, or of one that was added. */
  remove(name: ConventionName | (string & {})): Conventions;
}

/** What `configure` said. */
export interface Configuration {
  readonly entities: Set<Class>;
  readonly annotations: Map<Class, Annotation[]>;
  readonly namedSets: Map<Class, Map<string, Annotation[]>>;
  readonly added: Convention[];
  readonly removed: Set<string>;
}

export function isClass(value: unknown): value is Class {
  return typeof value === 'function' && typeof value.prototype === 'object';
}

export function readConfiguration(
  entities: readonly Class[],
  configure: ((model: ModelBuilder) => void) | undefined,
  problems: Problems,
): Configuration {
  const configuration: Configuration = {
    entities: new Set(),
    annotations: new Map(),
    namedSets: new Map(),
    added: [],
    removed: new Set(),
  };
  const refuse = (message: string): undefined => problems.add({ code: 'invalidConfiguration', message });
  const accepts = (value: unknown, place: string): boolean => {
    if (!isClass(value)) refuse(`${place} is no class. If it is undefined, look for a circular import.`);
    return isClass(value);
  };

  if (!Array.isArray(entities)) refuse('entities must be an array of classes.');
  for (const [position, listed] of (Array.isArray(entities) ? (entities as Class[]) : []).entries()) {
    if (accepts(listed, `entities[${position}]`)) configuration.entities.add(listed);
  }

  const model: ModelBuilder = {
    entity<T extends object>(entityClass: Class<T>, setName?: string): EntityBuilder<T> {
      if (!accepts(entityClass, 'The argument of model.entity()')) return new EntityBuilder([]);
      if (setName === undefined) {
        configuration.entities.add(entityClass);
        return model.shape(entityClass);
      }
      if (typeof setName !== 'string' || setName === '') {
        refuse(`The set name given for ${entityClass.name} must be a string that is not empty.`);
        return new EntityBuilder([]);
      }
      const sets = ensure(configuration.namedSets, entityClass, new Map<string, Annotation[]>());
      return new EntityBuilder(ensure(sets, setName, []));
    },
    shape<T extends object>(shapeClass: Class<T>): EntityBuilder<T> {
      const accepted = accepts(shapeClass, 'The argument of model.shape()');
      return new EntityBuilder(accepted ? ensure(configuration.annotations, shapeClass, []) : []);
    },
    conventions: editConventions(configuration, refuse),
  };
  const result: unknown = configure?.(model);
  if (typeof (result as PromiseLike<unknown> | undefined)?.then === 'function') {
    refuse('configure cannot be async: the model is built as soon as it returns.');
  }
  return configuration;
}

function editConventions({ added, removed }: Configuration, refuse: (message: string) => void): Conventions {
  const builtIn: readonly string[] = REMOVABLE_CONVENTIONS;
  const conventions: Conventions = {
    add(convention: Convention): Conventions {
      const hooks = [convention?.entity, convention?.property, convention?.relationship].filter(Boolean);
      const valid = hooks.length > 0 && hooks.every((hook) => typeof hook === 'function');
      if (valid && typeof convention.name === 'string') added.push(convention);
      else refuse('A convention needs a name, and an entity, property or relationship method.');
      return conventions;
    },
    remove(name: string): Conventions {
      const position = added.findIndex((convention) => convention.name === name);
      if (position >= 0) added.splice(position, 1);
      else if (builtIn.includes(name)) removed.add(name);
      else refuse(`There is no convention '${name}' to remove. The built-in ones are ${builtIn.join(', ')}.`);
      return conventions;
    },
  };
  return conventions;
}

function ensure<Key, Value>(map: Map<Key, Value>, key: Key, initial: Value): Value {
  const value = map.get(key) ?? initial;
  map.set(key, value);
  return value;
}
