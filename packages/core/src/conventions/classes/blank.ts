import type { Class } from '../../annotations/options';
import type { Problems } from '../problems';

/** How to make an instance of a class, and what one holds before anything is assigned. */
export interface Blank {
  readonly create: () => object;
  /** An instance, if the class's own constructor made it. */
  readonly constructed?: object;
  /** Fields, then accessors that have both halves, with their initial values. */
  readonly fields: ReadonlyMap<string, unknown>;
  readonly accessors: ReadonlySet<string>;
  /** Methods, and getters without setters. */
  readonly unwritable: ReadonlySet<string>;
}

/** `chain` is the class with its bases before it. */
export function blankOf(
  chain: readonly Class[],
  factory: (() => object) | undefined,
  optionalParameters: boolean,
  problems: Problems,
): Blank {
  const made = chain[chain.length - 1];
  const needsArguments = optionalParameters ? -1 : chain.findIndex((link) => link.length > 0);
  const bare = (): object => Object.create(made.prototype as object) as object;
  const create = factory ?? (needsArguments < 0 ? constructing(made) : bare);

  let sample = bare();
  let constructed: object | undefined;
  try {
    // The bases above a constructor with parameters can still show their fields.
    sample = !factory && needsArguments > 0 ? constructing(chain[needsArguments - 1])() : create();
    if (!factory && needsArguments < 0) constructed = sample;
    if (factory && (Object.getPrototypeOf(sample ?? 0) !== made.prototype || sample === factory())) {
      problems.report(
        'invalidFactory',
        made,
        'has a factory that must return a new instance of it each time.',
      );
      sample = bare();
    }
  } catch (error) {
    problems.report(
      'constructorFailed',
      made,
      `could not be made with no arguments (${String(error)}). Give it a .factory() that makes a blank instance.`,
    );
  }

  const fields = new Map(Object.entries(sample));
  const own = new Set(fields.keys());
  const unwritable = new Set<string>();
  for (const link of chain) {
    const prototype = link.prototype as object;
    for (const [name, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      if (fields.has(name)) continue;
      if (descriptor.get !== undefined && descriptor.set !== undefined)
        fields.set(name, readQuietly(sample, name));
      else unwritable.add(name);
    }
  }
  for (const name of fields.keys()) unwritable.delete(name);
  const accessors = new Set([...fields.keys()].filter((name) => !own.has(name)));
  return { create, constructed, fields, accessors, unwritable };
}

function constructing(made: Class): () => object {
  const Concrete = made as new () => object;
  return () => new Concrete();
}

/** A getter may well fail on an instance that holds nothing yet. */
function readQuietly(sample: object, name: string): unknown {
  try {
    return Reflect.get(sample, name);
  } catch {
    return undefined;
  }
}
