// Puts canned replies and failures in the place of endpoints and methods.
import type { Blueprint } from '../config/blueprint.js';
import type { BuildContext } from '../config/build-context.js';
import type { Definition } from '../config/definition.js';
import { type Diagnostics, Problem } from '../config/diagnostics.js';
import type { ElementDefinition } from '../config/element.js';
import { formatNear } from '../config/source.js';
import { suggest } from '../config/suggest.js';
import { INTEGRATION } from '../config/xml.js';
import { standIns, STEP } from '../container/build/consumer.js';
import { hasMethod, methodsOf } from '../container/build/methods.js';
import { SubscribableChannel } from '../messaging/channel.js';
import { sleep } from '../messaging/clock.js';
import type { Message } from '../messaging/message.js';
import { Output } from '../messaging/output.js';
import { adopt, after, type MaybePromise } from '../messaging/pending.js';
import { makeError, makeMessage } from './contents.js';
import type { Name, Outcome, Replacement } from './plan.js';

type Answer = (...args: unknown[]) => MaybePromise<unknown>;

export const isConsumer = ({ element }: Definition): boolean => element.roles?.includes(STEP) === true;

const inputOf = (each: Definition): string | undefined =>
  ['input-channel', 'request-channel', 'channel', 'id'].map((name) => each.text(name)).find(Boolean);

const problem = ({ position }: Name, message: string, fix: string): Problem =>
  new Problem('SI6005', message, fix, position);

export class StandIns {
  readonly #consumers: Definition[];
  readonly #chosen = new Set<Definition>();
  /** What is left to do once the context is built. */
  readonly #later: (() => MaybePromise<unknown>)[] = [];

  /** @param context Is asked only once the context is being built. */
  constructor(
    private readonly blueprint: Blueprint,
    private readonly context: () => BuildContext,
  ) {
    this.#consumers = blueprint.definitions.flatMap((each) => [...each.walk()]).filter(isConsumer);
  }

  /** Of two replacements for one thing, the later wins. */
  add(replacement: Replacement): void {
    const { target, outcomes } = replacement;
    const { byName } = this.blueprint;
    const named = byName.get(target.text);
    const consumers = this.#consumersNamed(target);
    for (const each of consumers) this.#replaceConsumer(each, replacement);
    if (consumers.length > 0) return;
    const dot = target.text.lastIndexOf('.');
    const owner = named ?? (dot < 0 ? undefined : byName.get(target.text.slice(0, dot)));
    if (owner === undefined) {
      const names = [...byName.keys(), ...this.#consumers.flatMap((each) => each.text('id') ?? [])];
      const fix = 'Name an endpoint by its id or by the channel that it reads, or a method as bean.method.';
      const near = suggest(target.text, names, dot < 0 ? fix : suggest(target.text.slice(0, dot), names, fix));
      throw problem(target, `no endpoint, channel or bean named "${target.text}"`, near);
    }
    if (owner.kind === 'endpoint') {
      throw problem(
        target,
        `${owner.label} cannot be replaced in this way`,
        'Sources do not start in a test. Name any other endpoint by its id alone.',
      );
    }
    if (outcomes === 'real') return;
    const answer = this.#answer(outcomes);
    if (named !== undefined && isChannel(named)) this.#later.push(() => this.#subscribe(target, answer));
    else replaceMethod(owner, named === undefined ? target.text.slice(dot + 1) : undefined, answer, target);
    if (owner.creation === 'lazy') owner.creation = 'eager';
  }

  /** Keeps a test from reaching another system by oversight. */
  blockOutbound(onReached: (error: Error) => void): void {
    const core = this.blueprint.vocabulary.loaded.get(INTEGRATION)?.elements ?? [];
    for (const each of this.#consumers) {
      if (this.#chosen.has(each) || !each.element.name.includes('outbound') || core.includes(each.element)) continue;
      const name = each.text('id') ?? (each.parent === undefined ? inputOf(each) : 'ITS-ID');
      const fix = `Under "replace", give "${name}" a reply or an error, or write "${name}: real".`;
      standIns.set(each, () => () => {
        const error = new Error(`a message reached ${each.label}, which would leave this process\n${fix}`);
        onReached(error);
        throw error;
      });
    }
  }

  async finish(diagnostics: Diagnostics): Promise<void> {
    for (const step of this.#later) {
      try {
        await step();
      } catch (error) {
        diagnostics.record(error, this.context().definition.position);
      }
    }
  }

  /** By id; else, for a channel, all that read it. */
  #consumersNamed(target: Name): Definition[] {
    const { byName } = this.blueprint;
    const named = byName.get(target.text);
    if (named !== undefined && isConsumer(named)) return [named];
    const own = this.#consumers.filter((each) => each.text('id') === target.text);
    if (own.length > 1) {
      const places = own.map(({ position }) => formatNear(position, target.position)).join(', ');
      throw problem(target, `several endpoints have the id "${target.text}": ${places}`, 'Give them different ids.');
    }
    if (own.length > 0 || named === undefined) return own;
    return this.#consumers.filter((each) => each.parent === undefined && byName.get(inputOf(each) ?? '') === named);
  }

  #replaceConsumer(definition: Definition, { target, outcomes }: Replacement): void {
    this.#chosen.add(definition);
    if (outcomes === 'real') return void standIns.delete(definition);
    const replies = ['output-channel', 'reply-channel'].some((name) => name in definition.element.attributes);
    if (!replies && typeof outcomes !== 'function' && outcomes.some(({ reply }) => reply !== undefined)) {
      throw problem(target, `${definition.label} gives no reply`, 'Write "reply: none", or replace its bean’s method.');
    }
    const respond = this.#answer(outcomes);
    const answer = (message: Message): MaybePromise<unknown> => respond(message.payload, message);
    const { default: fallback } = definition.element.attributes['requires-reply'] ?? {};
    const required = (definition.parsed('requires-reply') ?? fallback === 'true') === true;
    standIns.set(definition, (handling) =>
      replies ? handling.replying(answer, { required, mayBeVoid: true }) : handling.consuming(answer),
    );
  }

  /** The consumer of this channel is in a file that the test does not load. */
  async #subscribe(target: Name, answer: Answer): Promise<void> {
    const context = this.context();
    const channel = await context.bean(target.text);
    if (!(channel instanceof SubscribableChannel)) {
      throw problem(
        target,
        `no endpoint reads "${target.text}"`,
        'Remove this; "expect" sees its messages all the same.',
      );
    }
    const output = new Output(context.runtime, undefined, 0);
    channel.subscribe((request) =>
      after(answer(request.payload, request), (result) =>
        result === undefined ? undefined : output.reply(result, request),
      ),
    );
  }

  #answer(outcomes: Exclude<Replacement['outcomes'], 'real'>): Answer {
    if (typeof outcomes === 'function') return (...args) => adopt(outcomes(...(args as never[])));
    const give = ({ reply, error }: Outcome): unknown => {
      if (error !== undefined) throw makeError(error, this.context());
      if (reply === undefined) return undefined;
      const made = makeMessage(reply, this.context());
      return Object.keys(reply.headers).length > 0 ? made : made.payload;
    };
    // A payload that does not fit its type is a mistake of the test's, which the flow must not get to handle.
    for (const { reply, error } of outcomes) {
      this.#later.push(() => [reply && makeMessage(reply, this.context()), error && makeError(error, this.context())]);
    }
    let calls = 0;
    return () => {
      const outcome = outcomes[Math.min(calls++, outcomes.length - 1)] as Outcome;
      if (outcome.after === undefined) return give(outcome);
      return sleep(this.context().runtime.clock, outcome.after).then(() => give(outcome));
    };
  }
}

const isChannel = ({ kind, element }: Definition): boolean => kind.endsWith('channel') || element.name === 'channel';

/** Endpoints bind methods while they are built, and an init-method runs sooner still, so the bean is changed as it is made. */
function replaceMethod(definition: Definition, method: string | undefined, answer: Answer, target: Name): void {
  const replace = (bean: unknown): unknown => {
    if (method === undefined && typeof bean === 'function') return answer;
    if (method !== undefined && hasMethod(bean, method)) {
      return Object.defineProperty(bean, method, { value: answer, configurable: true, writable: true });
    }
    const owner = method === undefined ? target.text : target.text.slice(0, -method.length - 1);
    const names = methodsOf(bean).map((each) => `${owner}.${each}`);
    const fix = names.length === 0 ? 'Replace the endpoint or the channel that it stands for.' : undefined;
    const message =
      method === undefined ? `"${owner}" is a bean, so name its method` : `"${owner}" has no method "${method}"`;
    throw problem(target, message, suggest(target.text, names, fix));
  };
  const { element } = definition;
  const build: ElementDefinition['build'] = async (values, context) => {
    const expose = (bean: unknown): void => context.expose(replace(bean));
    return replace(await element.build(values, { ...context, expose }));
  };
  Object.assign(definition, { element: { ...element, build } });
}
