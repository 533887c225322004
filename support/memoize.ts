import QuickLRU from 'quick-lru';

/** A cache that does not grow with its input. It is apart from the collections, which `ais --help` loads. */
export function boundedCache<K, V>(): QuickLRU<K, V> {
  return new QuickLRU({ maxSize: 50_000 });
}

/** For work that is slow and whose input keeps coming again. */
export function memoize<K, V extends {}>(make: (key: K) => V): (key: K) => V {
  const known = boundedCache<K, V>();
  let last: { key: K; value: V } | undefined;
  return (key) => {
    // Comparing a new string is quicker than hashing it.
    if (last !== undefined && last.key === key) return last.value;
    let value = known.get(key);
    if (value === undefined) {
      value = make(key);
      known.set(key, value);
    }
    last = { key, value };
    return value;
  };
}
