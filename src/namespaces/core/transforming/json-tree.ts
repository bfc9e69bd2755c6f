// Plain data that Spring would hold in a `JsonNode` is marked, since the JSON accessors treat it differently.
const marks = new WeakMap<object, 'root' | 'branch'>();

export function tree(value: unknown, mark: 'root' | 'branch' = 'root'): unknown {
  if (typeof value !== 'object' || value === null || marks.has(value)) return value;
  marks.set(value, mark);
  // The items of a list may be reached by a selection, which asks no accessor.
  if (Array.isArray(value)) for (const item of value) tree(item, 'branch');
  return value;
}

export const markOf = (value: unknown): 'root' | 'branch' | undefined => marks.get(value as object);
