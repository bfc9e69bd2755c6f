import { findJavaType, type JavaType } from '../expression/index.js';
import type { BuildContext } from './build-context.js';
import type { Builtin } from './builtin.js';
import type { ElementDefinition } from './element.js';

/** What a namespace's folder exports. */
export interface Namespace {
  readonly elements: readonly ElementDefinition[];
  readonly classes?: readonly Builtin[];
  /** For `T(…)`, `new` and attributes that take a class name. Found by simple name, under any package of the namespace. */
  readonly types?: readonly JavaType[];
  /** Beans that exist unless the context declares its own. They are made only if named. A function `#f` is the bean "#f". */
  readonly beans?: Readonly<Record<string, (context: BuildContext) => unknown>>;
}

/** A line of the registry: enough to know when a namespace must be loaded. */
export interface NamespaceEntry {
  readonly uri: string;
  /** The prefix that the docs use. */
  readonly prefix: string;
  /** Java packages whose classes it may have. */
  readonly packages?: readonly string[];
  /** Those of its beans that a context may name without using any of its elements. */
  readonly beans?: readonly string[];
  load(): Promise<{ namespace: Namespace }>;
}

const simpleName = (name: string): string => name.slice(name.lastIndexOf('.') + 1);

/** The namespaces, each loaded when a context first names something of it. */
export class Vocabulary {
  readonly #loaded = new Map<string, Namespace>();

  constructor(readonly entries: readonly NamespaceEntry[]) {}

  async load(uri: string): Promise<Namespace | undefined> {
    const entry = this.entries.find((each) => each.uri === uri);
    if (entry !== undefined && !this.#loaded.has(uri)) this.#loaded.set(uri, (await entry.load()).namespace);
    return this.#loaded.get(uri);
  }

  get loaded(): ReadonlyMap<string, Namespace> {
    return this.#loaded;
  }

  builtin(className: string): Promise<Builtin | undefined> {
    return this.#search(className, ({ classes }) => classes?.find(({ name }) => name === simpleName(className)));
  }

  async type(className: string): Promise<JavaType | undefined> {
    const matches = ({ name }: JavaType): boolean => simpleName(name) === simpleName(className);
    return findJavaType(className) ?? this.#search(className, ({ types }) => types?.find(matches));
  }

  async bean(name: string): Promise<((context: BuildContext) => unknown) | undefined> {
    for (const entry of this.entries) if (entry.beans?.includes(name)) await this.load(entry.uri);
    return [...this.#loaded.values()].find(({ beans = {} }) => Object.hasOwn(beans, name))?.beans?.[name];
  }

  /** Asks the namespaces whose packages hold this class, the closest package first. */
  async #search<T>(className: string, find: (namespace: Namespace) => T | undefined): Promise<T | undefined> {
    // Spring's own samples keep their application classes under its package.
    if (className.includes('.samples.')) return undefined;
    const candidates = this.entries
      .flatMap(({ uri, packages = [] }) => packages.map((prefix) => ({ uri, prefix })))
      .filter(({ prefix }) => className.startsWith(`${prefix}.`))
      .sort((a, b) => b.prefix.length - a.prefix.length);
    for (const { uri } of candidates) {
      const found = find((await this.load(uri)) as Namespace);
      if (found !== undefined) return found;
    }
    return undefined;
  }
}
