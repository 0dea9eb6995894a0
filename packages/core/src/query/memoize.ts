/** Remembers each result by the identity of its argument, for as long as that lives. */
export function memoize<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const results = new WeakMap<Key, Value>();
  return (key) => remember(results, key, compute);
}

interface Store<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

export function remember<Key, Value>(
  store: Store<Key, Value>,
  key: Key,
  compute: (key: Key) => Value,
): Value {
  let value = store.get(key);
  if (value === undefined) store.set(key, (value = compute(key)));
  return value;
}
