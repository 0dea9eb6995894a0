export function distinct<Item>(items: Iterable<Item>): Item[] {
  return [...new Set(items)];
}

export function sameList<Item>(left: readonly Item[], right: readonly Item[]): boolean {
  return left.length === right.length && startsWith(left, right);
}

export function sameSet<Item>(left: readonly Item[], right: readonly Item[]): boolean {
  return left.length === right.length && includesAll(left, right);
}

export function includesAll<Item>(list: readonly Item[], items: readonly Item[]): boolean {
  return items.every((item) => list.includes(item));
}

export function startsWith<Item>(list: readonly Item[], start: readonly Item[]): boolean {
  return start.every((item, position) => list[position] === item);
}

/** The list itself, unless something is missing from it. */
export function complete<Item>(items: readonly (Item | undefined)[]): Item[] | undefined {
  return items.includes(undefined) ? undefined : (items as Item[]);
}
