/** Items with their principals before them, as far as cycles allow, and otherwise in the order given. */
export function creationOrder<T>(items: readonly T[], principalsOf: (item: T) => readonly T[]): T[] {
  const order: T[] = [];
  const seen = new Set<T>();
  const path: { item?: T; rest: Iterator<T, undefined> }[] = [{ rest: items.values() }];
  while (path.length > 0) {
    const { item, rest } = path[path.length - 1];
    const next = rest.next();
    if (next.done) {
      path.pop();
      if (item !== undefined) order.push(item);
    } else if (!seen.has(next.value)) {
      seen.add(next.value);
      path.push({ item: next.value, rest: principalsOf(next.value).values() });
    }
  }
  return order;
}
