// Which classes and beans of a context get a stub, and in which file.
import path from 'node:path';
import type { Definition } from '../config/definition.js';
import type { Position } from '../config/source.js';
import { nearest } from '../config/suggest.js';
import { capitalized, identifier, isIdentifier, Stub } from './stub.js';
import { isLibraryClass, type Survey } from './survey.js';

export class Stubs {
  readonly #byKey = new Map<string | Definition, Stub>();
  /** The classes that something needs, and that are neither built in nor in a module. */
  readonly #missing = new Map<string, Position>();

  constructor(private readonly context: Survey) {
    for (const definition of usedIn(context)) {
      for (const { kind, name, position } of definition.needs) {
        if (kind === 'type' && !context.types.has(name) && !this.#missing.has(name)) this.#missing.set(name, position);
      }
    }
    for (const name of this.#missing.keys()) this.ofClass(name);
  }

  get all(): Stub[] {
    return [...new Set(this.#byKey.values())];
  }

  ofClass(name: string): Stub | undefined {
    const position = this.#missing.get(name);
    if (position === undefined || isLibraryClass(name)) return undefined;
    const [, file, exported] = /^\.\/([^#]+?)(?:\.ts)?(?:#(.+))?$/.exec(name) ?? [];
    if (file !== undefined) return this.#inFile(file, exported, name, position);
    const parts = name.split('.');
    // With no package and a small letter it is more likely the name of an npm package.
    if (!parts.every(isIdentifier) || /^[a-z][^.]*$|\.[cm]?[jt]s$/.test(name)) return undefined;
    const simple = identifier(name.replace(/.*[.$]/, ''));
    return this.#keep(name, () => new Stub(simple, `${parts.join('/')}.ts`, name, position));
  }

  /** The class of the bean that has this name, if that is a stub. */
  ofName(name: string): Stub | undefined {
    const definition = this.context.byName.get(name);
    return definition === undefined ? this.#byKey.get(`@${name}`) : this.ofBean(definition);
  }

  /** As `ofName`; but a bean that nothing declares, as one that Spring would find by scanning, gets a module of its name. */
  calledByName(name: string, position: Position): Stub | undefined {
    const { byName, doubtfulNames, complete } = this.context;
    if (byName.has(name) || doubtfulNames.has(name) || !complete) return this.ofName(name);
    const [, file, exported] = /^\.\/([^#]+?)(?:\.ts)?(?:#(.+))?$/.exec(name) ?? [];
    if (file !== undefined) return this.#inFile(file, exported, `@${name}`, position);
    const beans = [...byName].filter(([, each]) => each.element.name === 'bean').map(([each]) => each);
    // A stub would hide a misspelling.
    if (!/^[\p{L}\d_$-]+$/u.test(name) || nearest(name, beans) !== undefined) return undefined;
    const isNamed = isIdentifier(name);
    return this.#inFile(
      isNamed ? capitalized(name) : name,
      isNamed ? capitalized(name) : undefined,
      `@${name}`,
      position,
    );
  }

  ofBean(definition: Definition, asked: readonly Definition[] = []): Stub | undefined {
    if (definition.element.name !== 'bean') return this.ofClass(definition.text('service-interface') ?? '');
    if (!definition.has('factory-bean')) return this.ofClass(definition.text('class') ?? '');
    const maker = this.context.byName.get(definition.text('factory-bean') ?? '');
    const factory = maker && !asked.includes(maker) ? this.ofBean(maker, [...asked, maker]) : undefined;
    const method = definition.text('factory-method');
    if (factory === undefined || method === undefined) return undefined;
    // The XML does not say what class a factory makes, so one is made up beside it.
    const name = capitalized(identifier(`${definition.names[0] ?? method}Product`));
    const origin = `what ${factory.name}.${method} makes`;
    return this.#keep(origin, () => new Stub(name, factory.file, origin, definition.position));
  }

  #inFile(stem: string, exported: string | undefined, key: string, position: Position): Stub | undefined {
    if (/\.[cm]?[jt]s$/.test(stem) || (exported !== undefined && !isIdentifier(exported))) return undefined;
    const file = path.posix.normalize(`${stem}.ts`);
    const name = exported ?? capitalized(identifier(path.basename(stem)));
    const origin = key.startsWith('@') ? `the bean "${key.slice(1)}", which no file declares` : key;
    const stub =
      this.all.find((each) => each.file === file && each.name === name) ?? new Stub(name, file, origin, position);
    stub.isDefaultExport ||= exported === undefined;
    return this.#keep(key, () => stub);
  }

  #keep(key: string, make: () => Stub): Stub {
    if (!this.#byKey.has(key)) this.#byKey.set(key, make());
    return this.#byKey.get(key) as Stub;
  }
}

/** Every element that can be built, inner ones too. */
export function usedIn({ definitions }: Survey): Definition[] {
  return definitions.filter(({ creation }) => creation !== 'abstract').flatMap((each) => [...each.walk()]);
}
