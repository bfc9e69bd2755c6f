import { Problem } from './diagnostics.js';
import type { LoadOptions } from './options.js';
import { suggest } from './suggest.js';
import { predefinedProperties } from './system-properties.js';

const LONGEST_VALUE = 1_000_000;
const DEEPEST = 100;

/** Resolves `${key:default}`. `-D` wins over the environment, which wins over properties files. */
export class Placeholders {
  readonly env: Readonly<Record<string, string | undefined>>;
  /** What Java would have as system properties: the predefined ones, and `-D`. */
  readonly system: Readonly<Record<string, string>>;
  /** From properties files, the first to have a key winning. */
  readonly sources: ReadonlyMap<string, string>[] = [];
  /** Sources that asked to win over the environment. */
  readonly overrides: ReadonlyMap<string, string>[] = [];
  /** Whether a placeholder with no value stays as it is written. */
  ignoreUnresolvable = false;
  readonly #defines: ReadonlyMap<string, string>;
  readonly #resolved = new Map<string, string>();

  constructor({ defines = {}, env = process.env }: LoadOptions) {
    this.env = env;
    this.system = { ...predefinedProperties(env), ...defines };
    this.#defines = new Map(Object.entries(defines));
  }

  /** A key's value as written. In the environment `db.url` may also be spelt `db_url` or `DB_URL`. */
  lookup(key: string): string | undefined {
    const own = (values: Readonly<Record<string, string | undefined>>, name: string): string | undefined =>
      Object.hasOwn(values, name) ? values[name] : undefined;
    const from = (sources: ReadonlyMap<string, string>[]): string | undefined =>
      sources.find((source) => source.has(key))?.get(key);
    const underscored = key.replace(/[.-]/g, '_');
    return (
      this.#defines.get(key) ??
      from(this.overrides) ??
      own(this.env, key) ??
      own(this.system, key) ??
      own(this.env, underscored) ??
      own(this.env, underscored.toUpperCase()) ??
      from(this.sources)
    );
  }

  /** @throws Problem */
  resolve(text: string): string {
    if (!text.includes('${')) return text;
    this.#resolved.clear();
    return this.#expand(text, [], 0);
  }

  #expand(text: string, within: readonly string[], depth: number): string {
    let result = '';
    let from = 0;
    for (let open = text.indexOf('${'); open >= 0; open = text.indexOf('${', from)) {
      const { colon, close } = extent(text, open);
      if (close < 0) break;
      const escaped = open > from && text[open - 1] === '\\';
      const written = text.slice(open, close + 1);
      result += text.slice(from, escaped ? open - 1 : open);
      result += escaped ? written : this.#value(written, colon - open, within, depth + 1);
      from = close + 1;
      if (result.length > LONGEST_VALUE) throw tooLarge();
    }
    return result + text.slice(from);
  }

  #value(written: string, colon: number, within: readonly string[], depth: number): string {
    if (depth > DEEPEST) throw tooLarge();
    // The whole text may be a key, as in ${urn:port}.
    const end = colon < 0 || this.lookup(written.slice(2, -1)) !== undefined ? -1 : colon;
    const key = this.#expand(written.slice(2, end), within, depth).replaceAll('\\:', ':');
    if (within.includes(key)) {
      const circle = [...within, key].join(' → ');
      throw new Problem('SI1010', `the placeholder "${key}" refers to itself: ${circle}`, 'Give one a plain value.');
    }
    const value = this.lookup(key);
    if (value !== undefined) {
      if (!this.#resolved.has(key)) this.#resolved.set(key, this.#expand(value, [...within, key], depth));
      return this.#resolved.get(key) as string;
    }
    if (colon >= 0) return this.#expand(written.slice(colon + 1, -1), within, depth);
    if (this.ignoreUnresolvable) return written;
    const known = [this.#defines, ...this.overrides, ...this.sources].flatMap((source) => [...source.keys()]);
    const fix = `Set it with -D ${key}=…, in the environment or in a properties file, or write \${${key}:default}.`;
    throw new Problem('SI1010', `no value for the placeholder "${key}"`, suggest(key, known, fix));
  }
}

function tooLarge(): Problem {
  const limits = `nest more than ${DEEPEST} deep, or grow past ${LONGEST_VALUE} characters`;
  return new Problem('SI1009', `placeholders ${limits}`, 'Simplify the properties that this one refers to.');
}

/** Where the placeholder that opens here ends, and where its default starts; -1 for none. */
function extent(text: string, open: number): { colon: number; close: number } {
  let [depth, colon] = [0, -1];
  for (let index = open + 1; index < text.length; index++) {
    const character = text[index];
    if (character === '{') depth++;
    else if (character === '}' && --depth === 0) return { colon, close: index };
    else if (character === ':' && depth === 1 && colon < 0 && text[index - 1] !== '\\') colon = index;
  }
  return { colon: -1, close: -1 };
}
