/** A `MetadataStore` of 'si-run/plugin'. Each method may also return a promise. */
export class RecentMetadataStore {
  #capacity;
  #entries;

  constructor(capacity, entries) {
    this.#capacity = capacity;
    this.#entries = entries;
  }

  get(key) {
    return this.#entries.get(key) ?? null;
  }

  put(key, value) {
    this.#entries.delete(key);
    this.#entries.set(key, value);
    for (const oldest of this.#entries.keys()) {
      if (this.#entries.size <= this.#capacity) break;
      this.#entries.delete(oldest);
    }
  }

  putIfAbsent(key, value) {
    const existing = this.get(key);
    if (existing === null) this.put(key, value);
    return existing;
  }

  replace(key, expected, value) {
    if (this.get(key) !== expected) return false;
    this.put(key, value);
    return true;
  }

  remove(key) {
    const existing = this.get(key);
    this.#entries.delete(key);
    return existing;
  }
}
