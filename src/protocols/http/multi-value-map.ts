/** A map from a name to a list of values, such as a query or a form. */
export class MultiValueMap<V = string> extends Map<string, V[]> {
  getFirst(name: string): V | null {
    return this.get(name)?.[0] ?? null;
  }

  add(name: string, value: V): void {
    const values = this.get(name);
    if (values === undefined) this.set(name, [value]);
    else values.push(value);
  }

  /** Each name with its first value. */
  toSingleValueMap(): Record<string, V> {
    return Object.fromEntries([...this].flatMap(([name, [first]]) => (first === undefined ? [] : [[name, first]])));
  }
}
