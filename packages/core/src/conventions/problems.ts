import type { Problem } from '../errors/errors';

/** A class, or one of its members. */
export interface Subject {
  readonly name: string;
  readonly declaringType?: { readonly name: string };
}

export function labelOf({ name, declaringType }: Subject): string {
  return declaringType ? `${declaringType.name}.${name}` : name;
}

export function memberOf(declaringType: { readonly name: string }, name: string): Subject {
  return { declaringType, name };
}

export function listNames(named: readonly { readonly name: string }[]): string {
  return `(${named.map(({ name }) => name).join(', ')})`;
}

/** Passes report what is wrong and carry on, so that one error holds every problem. */
export class Problems {
  /** By message: a class that several types are made from is read several times. */
  readonly #found = new Map<string, Problem>();

  /** `predicate` continues a sentence that starts with the subject. */
  report(code: string, subject: Subject, predicate: string): undefined {
    const { name, declaringType } = subject;
    const place = declaringType ? { className: declaringType.name, property: name } : { className: name };
    return this.add({ code, message: `${labelOf(subject)} ${predicate}`, ...place });
  }

  add(problem: Problem): undefined {
    this.#found.set(problem.message, problem);
    return undefined;
  }

  list(): Problem[] {
    return [...this.#found.values()];
  }
}
