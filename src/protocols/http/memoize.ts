const MOST_KEYS = 512;
const LONGEST_KEY = 256;

/** Remembers results for text that peers send again and again. It is bounded, since they choose the text. */
export function memoize<T extends object | null>(compute: (key: string) => T): (key: string) => T {
  const known = new Map<string, T>();
  return (key) => {
    let value = known.get(key);
    if (value !== undefined) return value;
    value = compute(key);
    if (known.size >= MOST_KEYS) known.clear();
    if (key.length <= LONGEST_KEY) known.set(key, value);
    return value;
  };
}
