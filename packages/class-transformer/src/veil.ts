import { isDate } from 'node:util/types';

/**
 * class-transformer copies every object that it meets: it follows cycles without end, empties a URL, and drops
 * keys named `__proto__`. It passes functions on untouched, so objects go through it dressed as functions.
 * A `@Transform` can still read one as if it were the object.
 */
export class Veils<Note> {
  private readonly hidden = new WeakMap<object, { readonly value: object; readonly note?: Note }>();

  /** An array stays an array, of veiled elements. */
  cover(value: unknown, note?: Note): unknown {
    const one = (item: unknown): unknown =>
      typeof item === 'object' && item !== null && !isDate(item) ? this.coverWhole(item, note) : item;
    return Array.isArray(value) ? value.map(one) : one(value);
  }

  coverWhole(value: object, note?: Note): object {
    const veil = new Proxy(() => undefined, {
      get: (_, key): unknown => this.read(value, key),
      set: (): boolean => true,
      has: (_, key): boolean => key in value,
      getPrototypeOf: (): object | null => Object.getPrototypeOf(value) as object | null,
      ownKeys: (): string[] => Object.keys(value),
      getOwnPropertyDescriptor: (_, key): PropertyDescriptor | undefined =>
        Object.hasOwn(value, key) ? { enumerable: true, configurable: true } : undefined,
    });
    this.hidden.set(veil, { value, note });
    return veil;
  }

  /** A member of the real object, veiled. Getters and methods see the real object as `this`. */
  read(holder: object, key: string | symbol): unknown {
    const member: unknown = Reflect.get(holder, key);
    if (typeof member !== 'function' || key === 'constructor') return this.cover(member);
    return (...parameters: unknown[]) => this.cover(member.apply(holder, parameters));
  }

  lift(value: unknown): { readonly value: unknown; readonly note?: Note } {
    return (typeof value === 'function' && this.hidden.get(value)) || { value };
  }
}
