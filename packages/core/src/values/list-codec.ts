import type { Codec } from './codec';
import { jsonToStored, parseJson, storedToJsonText } from './json-form';
import { unreadable } from './unreadable';
import type { Stored, ValueType } from './value-type';

/** A list as a JSON array of its elements' JSON forms. A null that others stored is read, but none is written. */
export function listCodec(type: ValueType, element: Codec): Codec {
  function storedElements(stored: Stored): Stored[] {
    const list = parseJson(stored);
    if (!Array.isArray(list)) throw unreadable('a list');
    return list.map((json) => jsonToStored(element.type, json));
  }

  return {
    type,
    plain: false,
    problem(value: unknown): string | undefined {
      if (!Array.isArray(value)) return 'must be an array';
      for (let index = 0; index < value.length; index++) {
        const item: unknown = value[index];
        const problem = item === null || item === undefined ? 'must have a value' : element.problem(item);
        if (problem) return `has an element at index ${index} that ${problem}`;
      }
      return undefined;
    },
    write: (value) =>
      `[${(value as unknown[]).map((item) => storedToJsonText(element.type, element.write(item))).join(',')}]`,
    read: (stored) => storedElements(stored).map((item) => (item === null ? null : element.read(item))),
    same(value: unknown, stored: Stored): boolean {
      if (!Array.isArray(value)) return false;
      const items = storedElements(stored);
      return (
        items.length === value.length &&
        items.every((item, index) =>
          item === null ? value[index] === null : element.same(value[index], item),
        )
      );
    },
  };
}
