/** A system flag is its name in IMAP. */
export const Flag = {
  ANSWERED: '\\Answered',
  DELETED: '\\Deleted',
  DRAFT: '\\Draft',
  FLAGGED: '\\Flagged',
  RECENT: '\\Recent',
  SEEN: '\\Seen',
  USER: '\\*',
} as const;

type Given = string | Flags | Iterable<string>;

const namesOf = (given: Given): string[] => (typeof given === 'string' ? [given] : [...given]);

export class Flags {
  /** By their lower case, since IMAP ignores case. */
  readonly #names = new Map<string, string>();

  constructor(given: Given = []) {
    this.add(given);
  }

  get systemFlags(): string[] {
    return [...this].filter((name) => name.startsWith('\\'));
  }

  get userFlags(): string[] {
    return [...this].filter((name) => !name.startsWith('\\'));
  }

  add(given: Given): void {
    for (const name of namesOf(given)) this.#names.set(name.toLowerCase(), name);
  }

  remove(given: Given): void {
    for (const name of namesOf(given)) this.#names.delete(name.toLowerCase());
  }

  contains(given: Given): boolean {
    return namesOf(given).every((name) => this.#names.has(name.toLowerCase()));
  }

  [Symbol.iterator](): Iterator<string> {
    return this.#names.values();
  }

  toString(): string {
    return [...this.systemFlags.sort(), ...this.userFlags].join(' ');
  }

  toJSON(): string[] {
    return [...this];
  }

  static fromJSON(names: string[]): Flags {
    return new Flags(names);
  }
}
