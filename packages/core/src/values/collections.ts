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

/** A save asks about a few keys again and again, and this many are found faster in a list than in a map. */
const KEYS_AT_HAND = 4;

/** Computes once for each key. */
export function cached<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const known = new WeakMap<K, V>();
  const keys: K[] = [];
  const values: V[] = [];
  let oldest = 0;
  return (key) => {
    for (let place = 0; place < keys.length; place++) if (keys[place] === key) return values[place];
    const value = ensure(known, key, compute);
    keys[oldest] = key;
    values[oldest] = value;
    oldest = (oldest + 1) % KEYS_AT_HAND;
    return value;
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
