/** The value under a key, made on first use. */
export function ensure<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  create: (key: K) => V,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create(key)));
  return value;
}

/** Computes once for each key. Saves ask about one key many times in a row, so the last answer is kept at hand. */
export function cached<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const known = new WeakMap<K, V>();
  let lastKey: K | undefined;
  let last: V;
  return (key) => {
    if (key !== lastKey) {
      last = ensure(known, key, compute);
      lastKey = key;
    }
    return last;
  };
}

export function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}

/** `Map.groupBy`, which Node 20 lacks. Values tend to come in long runs of one key, which are copied whole. */
export function groupBy<K, V>(values: Iterable<V>, keyOf: (value: V) => K): Map<K, V[]> {
  const list = Array.isArray(values) ? (values as V[]) : [...values];
  const groups = new Map<K, V[]>();
  let key = list.length > 0 ? keyOf(list[0]) : undefined;
  for (let start = 0, end = 0; start < list.length; start = end) {
    const runKey = key as K;
    while (++end < list.length && (key = keyOf(list[end])) === runKey);
    const group = groups.get(runKey);
    if (!group) groups.set(runKey, list.slice(start, end));
    else for (let index = start; index < end; index++) group.push(list[index]);
  }
  return groups;
}

/** `filter` for a list that usually passes whole, which it then gives back as it is. */
export function only<T>(list: readonly T[], test: (value: T) => boolean): readonly T[] {
  return list.every(test) ? list : list.filter(test);
}

export function newList<T>(): T[] {
  return [];
}
