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

/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<K, V>(values: Iterable<V>, keyOf: (value: V) => K): Map<K, V[]> {
  const groups = new Map<K, V[]>();
  let lastKey: K | undefined;
  let group: V[] | undefined;
  (Array.isArray(values) ? (values as V[]) : [...values]).forEach((value) => {
    const key = keyOf(value);
    if (!group || key !== lastKey) group = ensure(groups, (lastKey = key), newList<V>);
    group.push(value);
  });
  return groups;
}

export function newList<T>(): T[] {
  return [];
}
