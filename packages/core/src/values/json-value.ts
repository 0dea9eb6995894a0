import { textProblem } from './text-rules';

/** MySQL's own limit. It also ends the walk of a value that holds itself. */
const MAX_DEPTH = 100;

export type JsonObject = Record<string, unknown>;

/** Also true of one from another realm, or with no prototype. */
export function isPlainObject(value: unknown): value is JsonObject {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Why a value would not come back from JSON as it went in. */
export function jsonProblem(value: unknown, depth: number = 0): string | undefined {
  if (value === null || typeof value === 'boolean') return undefined;
  if (typeof value === 'string') return textProblem(value);
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : 'must hold only finite numbers';
  if (!Array.isArray(value) && !isPlainObject(value)) {
    return 'must hold only plain objects, arrays, strings, numbers, booleans and null';
  }
  if (depth >= MAX_DEPTH) return `must not hold itself, or nest more than ${MAX_DEPTH} levels deep`;
  if (Array.isArray(value)) {
    for (const element of value) {
      const problem = jsonProblem(element, depth + 1);
      if (problem) return problem;
    }
    return undefined;
  }
  for (const key of Object.keys(value)) {
    // A member that is undefined is left out, and so reads back as undefined.
    if (value[key] === undefined) continue;
    const problem = textProblem(key) ?? jsonProblem(value[key], depth + 1);
    if (problem) return problem;
  }
  return undefined;
}

/** Compares a value with parsed JSON, whatever the order of their keys. */
export function sameJson(value: unknown, parsed: unknown): boolean {
  if (typeof parsed !== 'object' || parsed === null) return value === parsed;
  if (Array.isArray(parsed)) {
    return (
      Array.isArray(value) &&
      value.length === parsed.length &&
      parsed.every((element, index) => sameJson(value[index], element))
    );
  }
  if (!isPlainObject(value)) return false;
  const keys = Object.keys(value).filter((key) => value[key] !== undefined);
  return (
    keys.length === Object.keys(parsed).length &&
    keys.every((key) => Object.hasOwn(parsed, key) && sameJson(value[key], (parsed as JsonObject)[key]))
  );
}
