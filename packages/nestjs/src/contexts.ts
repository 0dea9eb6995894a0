import type { DbContext, DbContextOptions } from '@keyweave/core';
import { contextOf, Scope, type Source } from './scope';

/** Gives work outside an HTTP request, such as a job or a message, a context of its own. Inject it. */
export abstract class Contexts {
  /** The context that the injected one stands for now. */
  abstract readonly current: DbContext;

  /** Runs the work with a new context, which every injected context stands for until the work ends. */
  abstract run<T>(work: () => T, options?: DbContextOptions): T;
}

export function contextsOf(source: Source): Contexts {
  return {
    get current(): DbContext {
      return contextOf(source);
    },
    run: (work, options) => new Scope(source, () => options).run(work),
  };
}

/**
 * One object that stands for the current context, so that services stay singletons. Nest probes every provider
 * for hooks at start-up, so only the members that a context really has ask for one.
 */
export function forwardingContext(source: Source): DbContext {
  const sample = new source.contextClass(source.database);
  return new Proxy(Object.create(source.contextClass.prototype as object) as DbContext, {
    get(blank, name): unknown {
      const isMethod = !Object.hasOwn(sample, name) && typeof inherited(sample, name)?.value === 'function';
      if (name === 'constructor' || !(name in sample)) return Reflect.get(blank, name);
      if (!isMethod) return Reflect.get(contextOf(source), name);
      if (name in Object.prototype) return Reflect.get(blank, name);
      return (...parameters: unknown[]): unknown => {
        const context = contextOf(source);
        return Reflect.apply(Reflect.get(context, name) as () => unknown, context, parameters);
      };
    },
    set: (_, name, value) => Reflect.set(contextOf(source), name, value),
  });
}

function inherited(holder: object | null, name: string | symbol): PropertyDescriptor | undefined {
  if (!holder) return undefined;
  return (
    Object.getOwnPropertyDescriptor(holder, name) ??
    inherited(Object.getPrototypeOf(holder) as object | null, name)
  );
}
