import { types } from 'node:util';
import type { Source, Sources } from '../model/entity-model';

/** A higher rank wins: origin first, then how far down the class chain the setting was made. */
export interface Decision {
  readonly source: Source;
  readonly rank: number;
}

export interface Setting<Value = unknown> extends Decision {
  readonly value: Value;
}

const RANK_STEP = 2 ** 20;
const ORIGINS = ['convention', 'decorator', 'fluent'];

export function rankOf(source: Source, depth = 0): number {
  return ORIGINS.indexOf(source.origin) * RANK_STEP + depth;
}

export function byConvention(name: string): Decision {
  return { source: { origin: 'convention', name }, rank: 0 };
}

/** Named values, each of which remembers who decided it. */
export class Settings<T> {
  readonly #settings = new Map<keyof T & string, Setting>();

  get<K extends keyof T & string>(name: K): T[K] | undefined {
    return this.setting(name)?.value;
  }

  setting<K extends keyof T & string>(name: K): Setting<T[K]> | undefined {
    return this.#settings.get(name) as Setting<T[K]> | undefined;
  }

  /** Whether the user said it, and no convention. */
  isStated(name: keyof T & string): boolean {
    return (this.#settings.get(name)?.source.origin ?? 'convention') !== 'convention';
  }

  /** Takes effect unless a higher rank has decided. */
  set<K extends keyof T & string>(name: K, value: T[K], { source, rank }: Decision): void {
    if (rank >= (this.#settings.get(name)?.rank ?? 0)) this.#settings.set(name, { value, source, rank });
  }

  /** A built-in convention's choice, for when nobody else has made one. */
  suggest<K extends keyof T & string>(name: K, value: T[K], convention: string): void {
    if (!this.#settings.has(name)) this.set(name, value, byConvention(convention));
  }

  delete(name: keyof T & string): void {
    this.#settings.delete(name);
  }

  entries(): [keyof T & string, Setting][] {
    return [...this.#settings];
  }

  sources(): Sources {
    return Object.fromEntries(this.entries().map(([name, { source }]) => [name, Object.freeze(source)]));
  }
}

/** Compares lists and plain options by content, and anything else by identity. */
export function sameSetting(left: unknown, right: unknown): boolean {
  if (Object.is(left, right)) return true;
  if (typeof left !== 'object' || typeof right !== 'object' || !left || !right) return false;
  if (JSON.stringify(Object.keys(left).sort()) !== JSON.stringify(Object.keys(right).sort())) return false;
  return (
    (!types.isDate(left) || Number(left) === Number(right)) &&
    Object.entries(left).every(([name, value]) => sameSetting(value, Reflect.get(right, name)))
  );
}
