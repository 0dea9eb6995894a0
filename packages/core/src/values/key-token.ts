import type { Stored } from './value-type';

/** Equal for equal keys of the same types, and usable in a Map. */
export type KeyToken = Stored;

/** Each part carries its length, so that no separator inside a value can join or split two keys. */
export function keyToken(parts: readonly Stored[]): KeyToken {
  if (parts.length === 1) return parts[0];
  let token = '';
  for (const part of parts) {
    const text = String(part);
    token += part === null ? '-' : `${text.length}:${text}`;
  }
  return token;
}
