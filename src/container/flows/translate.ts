// From the builder's steps to the elements that XML would have had: an endpoint for each, with channels between.
import { required } from '../../config/attribute.js';
import type { Diagnostics } from '../../config/diagnostics.js';
import { element } from '../../config/element.js';
import { fromOptions, type Options, POSITIONS } from '../../config/from-options.js';
import { text } from '../../config/kinds.js';
import type { Position } from '../../config/source.js';
import type { Vocabulary } from '../../config/vocabulary.js';
import { BEANS, camelCase, type XmlElement } from '../../config/xml.js';
import type { Step } from '../../flow/parts.js';
import { type Found, findElement } from './find-element.js';

type Settings = Record<string, unknown> & { [POSITIONS]?: Options[typeof POSITIONS] };

/** A place that messages leave, and that has yet to be told where they go. */
interface Outlet {
  /** @param namer The step that named the channel, where a mistake in the name is to be shown. */
  connect(channel: string, namer?: Step): void;
  /** Set if it must have a channel, since it cannot reply to the replyChannel header itself. */
  readonly owner?: Step;
}

/** How far a flow has come. With no channel and no outlets, it has ended. */
interface Point {
  /** What the channels that have no name of their own are named after. */
  readonly base: string;
  /** The channel that messages are on, for the next step to read. */
  readonly channel?: string | undefined;
  readonly namer?: Step;
  readonly outlets: readonly Outlet[];
}

export class Translator {
  /** Their options are complete only once the whole flow is known. */
  #drafts: (() => XmlElement)[] = [];
  readonly #counts = new Map<string, number>();

  constructor(
    private readonly vocabulary: Vocabulary,
    private readonly diagnostics: Diagnostics,
    private readonly locate: (step: Step) => Position,
  ) {}

  /** @throws Problem */
  async elementsOf(steps: readonly Step[]): Promise<XmlElement[]> {
    this.#drafts = [];
    const end = await this.#run(steps, { base: '', outlets: [] }, true);
    const needy = end.outlets.filter(({ owner }) => owner !== undefined);
    if (needy[0]?.owner !== undefined)
      await this.#consume(needy[0].owner, 'int:bridge', {}, { ...end, outlets: needy });
    return this.#drafts.map((make) => make());
  }

  async #run(steps: readonly Step[], start: Point, isWhole = false): Promise<Point> {
    let at = start;
    for (const [index, step] of steps.entries()) {
      if (at.channel === undefined && at.outlets.length === 0 && !(isWhole && index === 0)) {
        const message = `no message can reach ${step.method}(), since the flow has ended`;
        this.diagnostics.error('SI2662', this.locate(step), message, 'Remove it, or move it before the end.');
        break;
      }
      at = await this.#step(step, at);
    }
    return at;
  }

  async #step(step: Step, at: Point): Promise<Point> {
    const { base } = at;
    switch (step.kind) {
      case 'source': {
        const found = await this.#find(step, step.element, 'from');
        const settings = this.#draft(step, found, step.options);
        const outlet = { ...this.#outlet(step, settings, found.output as string), owner: step };
        return { base: typeof settings.id === 'string' ? settings.id : step.element, outlets: [outlet] };
      }
      case 'via':
      case 'to':
        return (await this.#consume(step, step.element, step.options, at, step.kind)).next;
      case 'channel':
      case 'exit': {
        const name = step.name ?? this.#name(base, 'channel');
        if (step.declares) this.#draft(step, await this.#find(step, 'int:channel'), { ...step.options, id: name });
        await this.#lead(step, at, name);
        return { base: step.name ?? base, channel: step.kind === 'exit' ? undefined : name, namer: step, outlets: [] };
      }
      case 'route': {
        const mapping: Settings[] = [];
        const { settings } = await this.#consume(step, 'int:router', { ...step.options, mapping }, at);
        const branches = Array.from(step.branches ?? [], ([value, steps]) => {
          if (value === 'default')
            return [steps, value, this.#outlet(step, settings, 'default-output-channel')] as const;
          return [steps, value, { connect: (channel: string): void => void mapping.push({ value, channel }) }] as const;
        });
        const outlets: Outlet[] = [];
        for (const [steps, key, outlet] of branches) {
          const start = { base: `${base}.${key.replace(/[^\w-]/g, '_')}`, outlets: [{ ...outlet, owner: step }] };
          outlets.push(...(await this.#leave(step, await this.#run(steps, start))));
        }
        return { base, outlets };
      }
      case 'publish': {
        const channel = this.#name(base, 'publish');
        this.#draft(step, await this.#find(step, 'int:publish-subscribe-channel'), { ...step.options, id: channel });
        await this.#lead(step, at, channel);
        const outlets: Outlet[] = [];
        for (const steps of step.branches) {
          outlets.push(...(await this.#leave(step, await this.#run(steps, { base, channel, outlets: [] }))));
        }
        return { base, outlets };
      }
      case 'tap': {
        const id = this.#name(base, 'tapped');
        const wireTap: Settings = {};
        this.#draft(step, await this.#find(step, 'int:channel'), { id, interceptors: { wireTap } });
        await this.#lead(step, at, id);
        const start = { base: `${base}.tap`, outlets: [this.#outlet(step, wireTap, 'channel')] };
        // A result must not be taken for the reply to the message that was tapped.
        const end = await this.#run(step.branches[0] ?? [], start);
        if (end.channel === undefined) await this.#lead(step, end, 'nullChannel');
        return { base, channel: id, outlets: [] };
      }
      case 'define':
        this.#draft(step, await this.#find(step, step.element, 'define'), step.options);
        return at;
      case 'bean':
        this.#draft(step, { element: objectBean(step.value), namespace: BEANS }, { id: step.name });
        return at;
    }
  }

  /** Adds an endpoint that takes the messages at a point. */
  async #consume(
    step: Step,
    name: string,
    options: Step['options'],
    at: Point,
    method?: 'via' | 'to',
  ): Promise<{ settings: Settings; next: Point }> {
    const found = await this.#find(step, name, method);
    const channel = at.channel ?? this.#name(at.base, found.element.name);
    for (const outlet of at.outlets) outlet.connect(channel);
    const settings = this.#draft(step, found, options);
    this.#outlet(step, settings, found.input as string).connect(channel, at.namer);
    const outlets = found.output === undefined ? [] : [this.#outlet(step, settings, found.output)];
    return { settings, next: { base: at.base, outlets } };
  }

  /** The outlets at a point. Messages leave a channel by a bridge. */
  async #leave(step: Step, at: Point): Promise<readonly Outlet[]> {
    return at.channel === undefined ? at.outlets : (await this.#consume(step, 'int:bridge', {}, at)).next.outlets;
  }

  async #lead(step: Step, at: Point, channel: string): Promise<void> {
    for (const outlet of await this.#leave(step, at)) outlet.connect(channel, step);
  }

  #outlet(step: Step, settings: Settings, attribute: string): Outlet {
    const option = camelCase(attribute);
    if (settings[option] !== undefined) {
      const fix = 'Remove it. To go by a channel of that name, use channel() or toChannel().';
      this.diagnostics.error('SI2006', this.locate(step), `the flow sets "${option}" itself`, fix);
    }
    return {
      connect: (channel, namer) => {
        settings[option] = channel;
        if (namer !== undefined) settings[POSITIONS] = { ...settings[POSITIONS], [option]: this.locate(namer) };
      },
    };
  }

  /** After what reads it, not its place, so that a reload still knows an aggregator when a step is added before it. */
  #name(base: string, kind: string): string {
    const stem = `${base}.${kind}`;
    const count = (this.#counts.get(stem) ?? 0) + 1;
    this.#counts.set(stem, count);
    return `${stem}#${count}`;
  }

  #find(step: Step, name: string, method?: Found['method']): Promise<Found> {
    return findElement(this.vocabulary, name, method, this.locate(step));
  }

  #draft(step: Step, { element, namespace }: Pick<Found, 'element' | 'namespace'>, given: Step['options']): Settings {
    const options = { ...given };
    const isGeneral = 'element' in step && ['from', 'via', 'to', 'define'].includes(step.method);
    const tag = `${step.method}(${isGeneral ? `'${step.element}'` : ''})`;
    const written = { element, namespace, tag, position: this.locate(step), options };
    this.#drafts.push(() => ({
      ...fromOptions(written, this.diagnostics),
      ...(step.kind === 'bean' && { name: 'bean' }),
    }));
    return options;
  }
}

function objectBean(value: unknown): Found['element'] {
  return element('object', {
    summary: 'An object that code made.',
    attributes: { id: required(text('Its name.')) },
    flow: { pattern: 'bean' },
    check: (definition) => void (definition.kind = 'bean'),
    build: () => value,
  });
}
