// JMX's names, `domain:key=value,…`, which may be patterns.
import { MalformedObjectNameException } from './exceptions.js';

const MAX_LENGTH = 4096;
const PROPERTY = /(?:([^,=:*?"\n]+)=("(?:[^"\\\n]|\\["\\*?n])*"|[^,=:"\n]*)|\*)(?:,(?!$)|$)/y;

export class ObjectName {
  readonly domain: string;
  /** With its keys in order, so that equal names have equal texts. */
  readonly canonicalName: string;
  /** Whether it may stand for several names. */
  readonly pattern: boolean;
  readonly #text: string;
  readonly #properties = new Map<string, string>();
  #allowsMore = false;

  /** @throws MalformedObjectNameException */
  constructor(given: string) {
    const text = (this.#text = given === '' ? '*:*' : given);
    const fail = (reason: string): never => {
      throw new MalformedObjectNameException(`${JSON.stringify(text.slice(0, 200))} is not an object name: ${reason}`);
    };
    const colon = text.indexOf(':');
    if (text.length > MAX_LENGTH) fail('it is too long');
    if (colon < 0) fail('it has no colon after its domain');
    if (colon === text.length - 1) fail('it has no key');
    this.domain = text.slice(0, colon) || DEFAULT_DOMAIN;
    for (let at = colon + 1; at < text.length; at = PROPERTY.lastIndex) {
      PROPERTY.lastIndex = at;
      const [, key, value = ''] = PROPERTY.exec(text) ?? fail(`"${text.slice(at, at + 40)}" is not key=value`);
      if (key === undefined) this.#allowsMore = true;
      else if (this.#properties.has(key)) fail(`it has the key "${key}" twice`);
      else this.#properties.set(key, value);
    }
    const pairs = [...this.#properties.keys()].sort().map((key) => `${key}=${this.#properties.get(key)}`);
    this.canonicalName = `${this.domain}:${[...pairs, ...(this.#allowsMore ? ['*'] : [])].join(',')}`;
    this.pattern = /[*?]/.test(this.canonicalName.replaceAll(/\\./g, ''));
  }

  static getInstance(name: unknown): ObjectName {
    return name instanceof ObjectName ? name : new ObjectName(String(name));
  }

  static quote(value: string): string {
    return `"${value.replaceAll(/["\\*?]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  }

  getKeyProperty(key: string): string | null {
    return this.#properties.get(key) ?? null;
  }

  /** Whether a name is this one, or one that this pattern stands for. */
  apply(name: ObjectName): boolean {
    if (!fits(this.domain, name.domain)) return false;
    if (!this.#allowsMore && this.#properties.size !== name.#properties.size) return false;
    return [...this.#properties].every(([key, value]) => {
      const other = name.#properties.get(key);
      return other !== undefined && fits(value, other);
    });
  }

  equals(other: unknown): boolean {
    return other instanceof ObjectName && other.canonicalName === this.canonicalName;
  }

  toString(): string {
    return this.#text;
  }

  toJSON(): string {
    return this.#text;
  }
}

export const DEFAULT_DOMAIN = 'DefaultDomain';

/** Matches `*` and `?`. Not by a regular expression, since a pattern may come from a message. */
function fits(pattern: string, text: string): boolean {
  const characters = (each: string): string[] => each.match(/\\.|./gs) ?? [];
  const [wanted, given] = [characters(pattern), characters(text)];
  let [at, star, resumeAt] = [0, -1, 0];
  for (let index = 0; index < given.length;) {
    if (wanted[at] === '*') [star, resumeAt] = [at++, index];
    else if (wanted[at] === '?' || wanted[at] === given[index]) [at, index] = [at + 1, index + 1];
    else if (star >= 0) [at, index] = [star + 1, ++resumeAt];
    else return false;
  }
  return wanted.slice(at).every((each) => each === '*');
}
