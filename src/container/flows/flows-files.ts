// Runs flows files, and gives the elements that they stand for.
import type { Diagnostics } from '../../config/diagnostics.js';
import type { InCode } from '../../config/documents.js';
import { displayPath, formatPosition, type Position, SourceFile } from '../../config/source.js';
import type { Vocabulary } from '../../config/vocabulary.js';
import type { XmlElement } from '../../config/xml.js';
import { observers, type Step, stepsOf } from '../../flow/parts.js';
import { type LoadedModules, loadModules } from '../load-modules.js';
import { thrownAt } from '../user-code.js';
import { Translator } from './translate.js';

type Steps = readonly Step[];

const partsIn = (values: readonly unknown[]): Steps[] =>
  values.flat().flatMap((value) => {
    const steps = stepsOf(value);
    return steps === undefined ? [] : [steps];
  });

/** One reading of a context's flows. */
export class FlowsFiles implements InCode {
  modules: LoadedModules = { exports: new Map() };
  readonly #translator: Translator;
  readonly #begun: Steps[] = [];
  /** Several files may export one flow, as when one passes on the exports of another. */
  readonly #taken = new Set<Steps>();
  readonly #files = new Map<string, SourceFile>();
  readonly #positions = new Map<Step, Position>();
  /** For a step whose own place is not known, such as one in a package. */
  #fallback = new SourceFile('', '', 'the program').at(0);

  /** @param parts Those that a program gave. */
  constructor(
    vocabulary: Vocabulary,
    private readonly diagnostics: Diagnostics,
    private readonly parts: readonly unknown[],
  ) {
    this.#translator = new Translator(vocabulary, diagnostics, (step) => this.#locate(step));
  }

  async run(modules: ReadonlyMap<string, Position>, running: LoadedModules | undefined): Promise<void> {
    const observe = (steps: Steps): void => void this.#begun.push(steps);
    observers.add(observe);
    try {
      this.modules = await loadModules(modules, this.diagnostics, running);
    } finally {
      observers.delete(observe);
    }
  }

  async file(file: string, position: Position): Promise<XmlElement[] | undefined> {
    const exported = this.modules.exports.get(file);
    if (exported === undefined) return undefined;
    const parts = partsIn(Object.values(exported));
    if (parts.length === 0) {
      const fix = `Export one, as in: export const orders = flow('orders').handle(…), with flow from 'si-run/flow'.`;
      this.diagnostics.error('SI2661', position, `${displayPath(file)} exports no flow`, fix);
      return undefined;
    }
    this.#fallback = position;
    // Exports come in the order of the alphabet, but subscribers are to be in the order in which they are written.
    const place = (steps: Steps): Position => this.#locate(steps[0] as Step);
    const inOrder = (a: Position, b: Position): number => a.file.path.localeCompare(b.file.path) || a.offset - b.offset;
    return this.#translate(parts.sort((a, b) => inOrder(place(a), place(b))));
  }

  given(): Promise<XmlElement[] | undefined> {
    return this.#translate(partsIn(this.parts));
  }

  /** By position, since another context may have been running the same file at the same time. */
  reportUnexported(): void {
    const place = (steps: Steps): Position => this.#locate(steps[0] as Step);
    const taken = new Set(Array.from(this.#taken, (steps) => formatPosition(place(steps))));
    for (const steps of this.#begun) {
      const position = place(steps);
      if (taken.has(formatPosition(position)) || !(position.file.path in (this.modules.sources?.inputs ?? {})))
        continue;
      const message = `this ${steps[0]?.method}() is not part of the context`;
      this.diagnostics.warning('SI5650', position, message, 'Export it from a flows file, or remove it.');
    }
  }

  async #translate(parts: readonly Steps[]): Promise<XmlElement[] | undefined> {
    const elements: XmlElement[] = [];
    let isWhole = true;
    for (const steps of parts) {
      if (this.#taken.has(steps)) continue;
      this.#taken.add(steps);
      try {
        elements.push(...(await this.#translator.elementsOf(steps)));
      } catch (error) {
        this.diagnostics.record(error, this.#fallback);
        isWhole = false;
      }
    }
    return isWhole ? elements : undefined;
  }

  #locate(step: Step): Position {
    let position = this.#positions.get(step);
    if (position === undefined) {
      const { file, offset } = thrownAt(step.site) ?? this.#fallback;
      if (!this.#files.has(file.path)) this.#files.set(file.path, file);
      this.#positions.set(step, (position = (this.#files.get(file.path) as SourceFile).at(offset)));
    }
    return position;
  }
}
