import type { JavaType } from '../expression/index.js';
import type { Definition } from './definition.js';
import { type Diagnostics, Problem } from './diagnostics.js';
import type { Linker } from './element.js';
import { impliedBean, impliedChannel, moduleBean, standardChannels } from './implied.js';
import { findBeanModule, findClass, formatTried, type ModuleExport } from './modules.js';
import { addAliases, assignNames } from './names.js';
import type { Resources } from './resources.js';
import { formatNear, type Position } from './source.js';
import { nearest } from './suggest.js';
import type { Vocabulary } from './vocabulary.js';

const MAY_BE_CHANNELS = new Set(['channel', 'pollable channel', 'bean']);
const LIBRARY_CLASS = /^(java|javax|jakarta|org\.springframework)\.(?!.*\.samples\.)/;

/** Finds everything that the definitions name: channels, beans, types, modules and resources. */
export class References implements Linker {
  readonly definitions: Definition[];
  /** Channels that were only named, predefined beans, and modules that stand in for beans. */
  readonly implied: Definition[] = [];
  readonly byName: Map<string, Definition>;
  readonly types = new Map<string, JavaType | ModuleExport>();
  /** Each module, with the first place that names it. */
  readonly modules = new Map<string, Position>();
  readonly beanFolders: string[] = [];

  constructor(
    all: readonly Definition[],
    readonly vocabulary: Vocabulary,
    readonly resources: Resources,
    readonly diagnostics: Diagnostics,
    private readonly doubtfulNames: ReadonlySet<string>,
  ) {
    ({ definitions: this.definitions, byName: this.byName } = assignNames(all, diagnostics));
  }

  get roots(): readonly string[] {
    return this.resources.roots;
  }

  find(name: string): Definition | undefined {
    return this.byName.get(name);
  }

  async link(start: Position): Promise<void> {
    const used = this.definitions.filter(({ creation }) => creation !== 'abstract').flatMap((each) => [...each.walk()]);
    const aliases = new Set(this.definitions.map((each) => (each.kind === 'alias' ? each.text('alias') : undefined)));
    const isFree = (name: string): boolean => !this.byName.has(name) && !aliases.has(name);
    for (const channel of standardChannels(start)) if (isFree(channel.names[0] as string)) this.#imply(channel);
    for (const need of used.flatMap(({ needs }) => needs)) {
      if (need.kind === 'channel' && need.creates && isFree(need.name)) {
        this.#imply(impliedChannel(need.name, need.position));
      }
    }
    addAliases(this.definitions, this.byName, this.diagnostics);
    for (const each of used) await this.#guard(each.position, () => each.element.link?.(each, this));
    for (const need of used.flatMap(({ needs }) => needs)) {
      await this.#guard(need.position, () => {
        if (need.kind === 'channel' && need.optional && !this.byName.has(need.name)) return;
        if (need.kind === 'channel') return this.#channel(need.name, need.position);
        if (need.kind === 'bean') return this.#bean(need.name, need.position, need.optional ?? false);
        if (need.kind === 'type') return this.#type(need.name, need.position, need.optional ?? false);
        this.resources.require(need.name);
      });
    }
  }

  async #guard(position: Position, work: () => unknown): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.diagnostics.record(error, position);
    }
  }

  #imply(definition: Definition): void {
    this.implied.push(definition);
    this.byName.set(definition.names[0] as string, definition);
  }

  #nearName(name: string, from: Position, fits: (definition: Definition) => boolean): string | undefined {
    const near = nearest(
      name,
      [...this.byName].filter(([, each]) => fits(each)).map(([each]) => each),
    );
    const definition = this.byName.get(near ?? '');
    if (definition === undefined) return undefined;
    const isStandard = definition.position.offset === 0;
    return `Did you mean "${near}"${isStandard ? '' : ` (${formatNear(definition.position, from)})`}?`;
  }

  #channel(name: string, position: Position): void {
    const found = this.byName.get(name);
    if (found === undefined && !this.doubtfulNames.has(name)) {
      const near = this.#nearName(name, position, ({ kind }) => kind.endsWith('channel'));
      const fix = `Declare it with <int:channel id="${name}"/>, or make it the input-channel of an endpoint.`;
      throw new Problem('SI2004', `no channel named "${name}"`, near ?? fix);
    }
    if (found !== undefined && !MAY_BE_CHANNELS.has(found.kind)) {
      const what = `<${found.element.name}> (${formatNear(found.position, position)})`;
      throw new Problem('SI2012', `"${name}" is not a channel, but ${what}`, 'Name a channel here.');
    }
  }

  async #bean(name: string, position: Position, optional: boolean): Promise<void> {
    if (this.byName.get(name)?.creation === 'abstract') {
      throw new Problem('SI2012', `the bean "${name}" is abstract`, 'Refer to a bean that has it as its parent.');
    }
    if (this.byName.has(name) || this.doubtfulNames.has(name)) return;
    const predefined = await this.vocabulary.bean(name);
    if (predefined !== undefined) return this.#imply(impliedBean(name, position, predefined));
    if (optional) return;
    if (name.startsWith('#')) {
      const fix = this.#nearName(name, position, () => true) ?? 'Declare it with <int:spel-function>.';
      throw new Problem('SI2009', `no function named "${name}"`, fix);
    }
    const found = findBeanModule(name, [...this.roots, ...this.beanFolders], this.resources.inputs);
    if ('tried' in found) {
      const fix = this.#nearName(name, position, () => true) ?? 'Declare the bean, or write the module.';
      throw new Problem('SI2009', `no bean or module named "${name}"`, `${fix}\n${formatTried(found.tried)}`);
    }
    this.#useModule(found, position);
    this.#imply(moduleBean(name, position, found));
  }

  async #type(name: string, position: Position, optional: boolean): Promise<void> {
    if (this.types.has(name)) return;
    const builtIn = await this.vocabulary.type(name);
    if (builtIn !== undefined) return void this.types.set(name, builtIn);
    const found = findClass(name, this.resources.roots, this.resources.inputs);
    if ('tried' in found) {
      if (optional) return;
      const [message, fix] = LIBRARY_CLASS.test(name)
        ? [`the class "${name}" is not built in`, 'Check its name, or write a module to stand in for it.']
        : [`no module for the class "${name}"`, 'Write the module, or add its root with --classpath.'];
      throw new Problem('SI3001', message, `${fix}\n${formatTried(found.tried)}`);
    }
    this.#useModule(found, position);
    this.types.set(name, found);
  }

  #useModule({ specifier }: ModuleExport, position: Position): void {
    if (!this.modules.has(specifier)) this.modules.set(specifier, position);
  }
}
