// The two calls to class-transformer. Each is for one object, whose decorators choose, rename and transform its members.
import { instanceToPlain, plainToClassFromExist, type ClassTransformOptions } from 'class-transformer';
import type { Selection } from './options';
import type { Members } from './shapes';

function optionsOf({ groups, version }: Selection): ClassTransformOptions {
  return { groups: groups && [...groups], version };
}

/** What an object's class exposes, by outside name, when `names` are its fields and `read` gives its members. */
export function exposedMembers(
  instance: object,
  names: readonly string[],
  read: (name: string | symbol) => unknown,
  selection: Selection,
): Members {
  // The library reads a member several times, and compares what it gets.
  const known = new Map<string | symbol, unknown>();
  const view = new Proxy(Object.fromEntries(names.map((name) => [name, undefined])), {
    get: (_, name): unknown => (known.has(name) ? known : known.set(name, read(name))).get(name),
    getPrototypeOf: (): object => Object.getPrototypeOf(instance) as object,
  });
  return instanceToPlain(view, optionsOf(selection));
}

/** What a class takes from these entries, by member name. No constructor or setter runs. */
export function acceptedMembers(
  prototype: object,
  entries: Members,
  selection: Selection,
): Map<string, unknown> {
  const accepted = new Map<string, unknown>();
  // A @Transform also runs for a member that is absent, and what it makes then must not overwrite anything.
  let given = false;
  const source = new Proxy(entries, {
    get(target, name): unknown {
      given ||= Object.hasOwn(target, name);
      return Reflect.get(target, name);
    },
  });
  const recorder = new Proxy(
    {},
    {
      get: (_, name): unknown => (name === 'constructor' ? prototype.constructor : undefined),
      set(_, name, value: unknown): boolean {
        if (given && value !== undefined) accepted.set(String(name), value);
        given = false;
        return true;
      },
    },
  );
  plainToClassFromExist(recorder, source, optionsOf(selection));
  return accepted;
}
