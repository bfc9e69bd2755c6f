import { existsSync } from 'node:fs';
import path from 'node:path';
import type { MaybePromise } from '../messaging/pending.js';
import { type Diagnostics, Problem } from './diagnostics.js';
import type { Placeholders } from './placeholders.js';
import { matchesProfiles } from './profiles.js';
import type { Resources } from './resources.js';
import { displayPath, isModule, type Position, SourceFile } from './source.js';
import { attributeOf, BEANS, isElement, readXml, type XmlElement } from './xml.js';

const DEEPEST_IMPORT = 100;

/** Gives the elements that the flow builder's flows stand for; undefined if it has reported why it cannot. */
export interface InCode {
  /** Of a flows file. */
  file(file: string, namedAt: Position): MaybePromise<readonly XmlElement[] | undefined>;
  /** Of the flows that a program gave. */
  given(): MaybePromise<readonly XmlElement[] | undefined>;
}

/** What imports and profiles are resolved with. Without it, a file is read alone, with all its profiles. */
export interface Surroundings {
  readonly resources: Resources;
  readonly placeholders: Placeholders;
  readonly profiles: ReadonlySet<string>;
  readonly code?: InCode | undefined;
}

/** Reads context files, and flattens their imports and nested `<beans>` into one list of elements. */
export class Documents {
  /** In document order. `<beans>` and `<import>` are among them, so that their attributes get checked too. */
  readonly elements: XmlElement[] = [];
  readonly files = new Set<string>();
  /** False if a file could not be read, which makes every missing name suspect. */
  complete = true;

  constructor(
    private readonly diagnostics: Diagnostics,
    private readonly surroundings?: Surroundings,
  ) {}

  async add(file: string, importers: readonly string[] = [], from?: Position): Promise<void> {
    const absolute = path.resolve(file);
    const position = from ?? new SourceFile(absolute, '').at(0);
    await this.#guard(position, async () => {
      if (importers.includes(absolute)) {
        const circle = [...importers.slice(importers.indexOf(absolute)), absolute].map(displayPath).join(' → ');
        throw new Problem('SI1006', `files import each other in a circle: ${circle}`, 'Remove one of the imports.');
      }
      if (importers.length > DEEPEST_IMPORT) {
        throw new Problem('SI1009', `imports are nested more than ${DEEPEST_IMPORT} deep`, 'Flatten them.');
      }
      if (this.files.has(absolute)) {
        const fix = 'Load it once: each copy of an endpoint with no id takes its share of the messages.';
        this.diagnostics.warning('SI5003', position, `${displayPath(absolute)} is loaded a second time`, fix);
      }
      this.files.add(absolute);
      this.surroundings?.resources.inputs.file(absolute);
      if (isModule(absolute)) return this.#flowsFile(absolute, position);
      const root = await readXml(absolute);
      if (!isElement(root, BEANS, 'beans')) {
        const fix = `A context file starts with <beans xmlns="${BEANS}">.`;
        throw new Problem('SI1005', `the root element <${root.tag}> is not Spring's <beans>`, fix, root.position);
      }
      await this.#section(root, [...importers, absolute]);
    });
  }

  addFromCode(elements: readonly XmlElement[] | undefined): void {
    if (elements === undefined) this.complete = false;
    else this.elements.push(...elements);
  }

  async #flowsFile(file: string, position: Position): Promise<void> {
    const code = this.surroundings?.code;
    if (!existsSync(file)) throw new Problem('SI1001', `there is no file ${displayPath(file)}`, 'Check the path.');
    if (code !== undefined) return this.addFromCode(await code.file(file, position));
    const fix = 'Use "si-run validate" without --syntax-only, which runs its top level and starts nothing.';
    throw new Problem('SI2660', `${displayPath(file)} can be read only by running it`, fix);
  }

  async #section(beans: XmlElement, importers: readonly string[]): Promise<void> {
    const profile = attributeOf(beans, 'profile');
    if (profile !== undefined) {
      const active = matchesProfiles(profile, this.surroundings?.profiles ?? new Set(), this.diagnostics);
      if (!active && this.surroundings !== undefined) return;
    }
    this.elements.push({ ...beans, children: [] });
    for (const child of beans.children) {
      if (isElement(child, BEANS, 'beans')) {
        await this.#section(child, importers);
      } else {
        this.elements.push(child);
        if (isElement(child, BEANS, 'import')) await this.#import(child, importers);
      }
    }
  }

  async #import(element: XmlElement, importers: readonly string[]): Promise<void> {
    const resource = attributeOf(element, 'resource');
    if (resource === undefined || this.surroundings === undefined) return;
    const { resources, placeholders } = this.surroundings;
    await this.#guard(resource.position, async () => {
      const location = placeholders.resolve(resource.value).trim();
      for (const file of resources.requireAll(location, path.dirname(element.position.file.path))) {
        await this.add(file, importers, resource.position);
      }
    });
  }

  async #guard(position: Position, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.complete = false;
      this.diagnostics.record(error, position);
    }
  }
}
