import type { Class } from '../../annotations/options';
import { ModelError } from '../../errors/errors';
import { isRecord } from '../classes/option-rules';
import { isClass } from '../model-builder';
import { type ReflectedClass, type Reflection, REFLECTION_VERSION } from './reflection';
import { REFLECT_AGAIN, STALE } from './staleness';

export type ReflectedClasses = ReadonlyMap<Class, ReflectedClass>;

/** Throws at once, since every other problem would only follow from a file that cannot be read. */
export function readReflection(reflection: Reflection): ReflectedClasses {
  const version: unknown = isRecord(reflection) ? reflection.version : undefined;
  if (typeof version === 'number' && version > REFLECTION_VERSION) {
    refuse(
      'reflectionVersion',
      `The reflection file has version ${version}, and this @keyweave/core reads up to ${REFLECTION_VERSION}. ` +
        'Upgrade @keyweave/core, or write the file with the @keyweave/cli of the same version.',
    );
  }
  const classes = version === REFLECTION_VERSION ? listClasses(reflection) : undefined;
  if (!Array.isArray(classes) || !classes.every(isWellFormed)) {
    refuse(
      'invalidReflection',
      `reflection must be the export named reflection of the file that keyweave reflect writes. ${REFLECT_AGAIN}`,
    );
  }
  const lost = classes.find((entry) => !isClass(entry.class));
  if (lost) {
    refuse(
      STALE,
      `The reflection file imports ${lost.name}, which is undefined. If the class was moved or removed, run ` +
        'keyweave reflect again. Otherwise it is not loaded yet: look for a circular import.',
    );
  }
  return new Map(classes.map((entry) => [entry.class, entry]));
}

function listClasses({ classes }: Reflection): unknown {
  try {
    return typeof classes === 'function' ? classes() : undefined;
  } catch (error) {
    return refuse(
      'invalidReflection',
      `The classes of the reflection file are not all loaded yet (${String(error)}). Look for a circular import.`,
    );
  }
}

function isWellFormed(entry: unknown): entry is ReflectedClass {
  return isNamed(entry) && Array.isArray(entry.members) && entry.members.every(isNamed);
}

function isNamed(value: unknown): value is Record<string, unknown> {
  return isRecord(value) && typeof value.name === 'string';
}

function refuse(code: string, message: string): never {
  throw new ModelError([{ code, message }]);
}
