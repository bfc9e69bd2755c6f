import type { Attributes, Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import {
  type Built,
  element,
  type ElementDefinition,
  type ElementSpec,
  type Linker,
  type NoSlots,
  optional,
  role,
  type Slots,
} from '../../config/element.js';
import { type Pattern, patternInName } from '../../config/flow.js';
import { inputChannel, integer, outputChannel, timeout } from '../../config/kinds.js';
import type { MessageChannel, MessageHandler } from '../../messaging/channel.js';
import { type Component, Managed } from '../../messaging/managed.js';
import { exposeOperations } from '../../messaging/operations.js';
import { Output } from '../../messaging/output.js';
import type { MaybePromise } from '../../messaging/pending.js';
import type { PollerSettings } from '../../messaging/poller.js';
import { QueueChannel } from '../../messaging/queue-channel.js';
import { DEFAULT_TIMEOUT } from '../../messaging/runtime.js';
import { type Advice, requestHandlerAdviceChain } from './advice.js';
import { ConsumerEndpoint, guarded, polling, subscription, together } from './consumer-endpoint.js';
import { adapterChannel, lifecycle, nameAdapter, timing } from './endpoint.js';
import { Handling } from './handling.js';
import { componentName, historyStamp } from './history.js';
import { poller, pollerFor, requirePoller } from './poller.js';
import { siteOf } from './site.js';
import { pollingOf, SourceChannel } from './source.js';
import { handlerIn, type Transactional, transactional } from './transactional.js';

const input = inputChannel('Where it takes messages from.');
const replies = outputChannel('Where replies go; by default, to the replyChannel header.');
const sendTimeout = timeout('How long to wait for room in a full queue.');

/** The four ways in which Spring's consumers name their channels. */
const SHAPES = {
  step: { 'input-channel': input, 'output-channel': replies, 'send-timeout': sendTimeout },
  router: { 'input-channel': input, 'send-timeout': sendTimeout },
  gateway: { 'request-channel': input, 'reply-channel': replies, 'reply-timeout': sendTimeout },
  adapter: { channel: inputChannel('Where it takes messages from; by default, a channel named by its id.') },
};

const PATTERNS: Partial<Record<keyof typeof SHAPES, Pattern>> = {
  router: 'router',
  gateway: 'outbound gateway',
  adapter: 'outbound adapter',
};

/** What a consumer builds into when it stands inside another element, such as a chain. */
export interface Step {
  /** Gives the handler, once it is known where its replies go. */
  connect(channel: MessageChannel | undefined, timeout: number): Promise<MessageHandler>;
}

export const STEP = role<Step>('step');

/** Handlers that a test puts in place of consumers' own. The channels, poller, advice and transaction stay. */
export const standIns = new WeakMap<Definition, (handling: Handling) => MessageHandler>();

export interface ConsumerSpec<A extends Attributes, C extends Slots> extends ElementSpec<A, C> {
  /** Which channel attributes it has; `step` by default. */
  readonly shape?: keyof typeof SHAPES;
  /** Whether it takes a `<request-handler-advice-chain>` and a `<transactional>`. */
  readonly advised?: boolean;
  handler(values: Values<A> & Built<C>, handling: Handling, context: BuildContext): MaybePromise<MessageHandler>;
}

type Common = Values<typeof lifecycle> &
  Partial<Record<string, unknown>> & {
    readonly order: number | undefined;
    readonly channel: MessageChannel | undefined;
    readonly poller: PollerSettings | undefined;
    readonly advice?: Advice[] | undefined;
    readonly transaction?: Transactional | undefined;
  };

/** Declares an endpoint that consumes a channel, or is a step of a chain. The spec says only what is its own. */
export function consumer<A extends Attributes, C extends Slots = NoSlots>(
  name: string,
  spec: ConsumerSpec<A, C>,
): ElementDefinition {
  const { shape = 'step' } = spec;
  const [inputName = '', outputName, timeoutName] =
    shape === 'router' ? ['input-channel', undefined, 'send-timeout'] : Object.keys(SHAPES[shape]);
  return element(name, {
    ...spec,
    roles: [STEP, ...(spec.roles ?? [])],
    flow: { pattern: PATTERNS[shape] ?? patternInName(name) ?? 'endpoint', output: outputName, ...spec.flow },
    attributes: {
      ...lifecycle,
      ...SHAPES[shape],
      order: integer('Its place among the subscribers of its channel; lower comes first.'),
      ...spec.attributes,
    } as Attributes,
    children: {
      poller: optional(poller),
      ...(spec.advised && { advice: optional(requestHandlerAdviceChain), transaction: optional(transactional) }),
      ...spec.children,
    } as Slots,
    check(definition, diagnostics) {
      diagnostics.guard(definition.position, () => checkPlace(definition, inputName, outputName));
      spec.check?.(definition, diagnostics);
    },
    link(definition, linker) {
      linker.diagnostics.guard(definition.position, () => linkPoller(definition, inputName, linker));
      return spec.link?.(definition, linker);
    },
    async build(given, context): Promise<unknown> {
      const values = given as Common;
      const { definition, runtime } = context;
      const ownTimeout = (timeoutName && (values[timeoutName] as number)) ?? DEFAULT_TIMEOUT;
      const connect = async (
        channel: MessageChannel | undefined,
        wait: number,
      ): Promise<[MessageHandler, Handling]> => {
        const handling = new Handling(definition.label, new Output(runtime, channel, wait), values.advice ?? []);
        const standIn = standIns.get(definition)?.(handling);
        const { label } = definition;
        const own = standIn ?? (await spec.handler(given as never, handling, context));
        const whole =
          values.transaction === undefined ? own : handlerIn(values.transaction, guarded(own, label), label);
        const handler = guarded(whole, label, siteOf('handler', context));
        const stamp = historyStamp(context);
        return [stamp === undefined ? handler : (message) => handler(stamp(message)), handling];
      };
      if (definition.parent !== undefined) {
        const step: Step = {
          async connect(channel, wait) {
            const [handler, { operations, companions }] = await connect(
              channel,
              definition.has(timeoutName ?? '') ? Number(ownTimeout) : wait,
            );
            withOperations(step, operations);
            for (const each of companions) context.manage(new Managed(definition.label, { stage: 'consumer' }, each));
            return handler;
          },
        };
        return step;
      }
      const output = outputName === undefined ? undefined : (values[outputName] as MessageChannel | undefined);
      const [handler, { operations, companions }] = await connect(output, Number(ownTimeout));
      const channel =
        shape === 'adapter' ? await adapterChannel(values, context) : (values[inputName] as MessageChannel);
      return context.manage(
        withOperations(await endpointOn(channel, handler, companions, values, context), operations),
      );
    },
  });
}

export function withOperations<T extends object>(bean: T, operations: Handling['operations']): T {
  return exposeOperations(Object.assign(bean, operations), Object.keys(operations));
}

async function endpointOn(
  channel: MessageChannel,
  handler: MessageHandler,
  companions: readonly Component[],
  values: Common,
  context: BuildContext,
): Promise<ConsumerEndpoint> {
  const { definition } = context;
  if (channel instanceof QueueChannel) {
    const settings = await pollerFor(values.poller, context);
    return new ConsumerEndpoint(definition.label, timing('service', values), handler, (current) =>
      together(companions, polling(channel, current, settings, context)),
    );
  }
  if (channel instanceof SourceChannel) {
    const settings = await pollerFor(values.poller, context);
    return new ConsumerEndpoint(definition.label, timing('source', values), handler, (current) => {
      const messages = channel.sourceFor(context, settings.receiveTimeout);
      const polls = pollingOf(messages, (message) => current()(message), settings, context, -1);
      // Like any source, it stops at a reload.
      return { ...together(companions, polls), handOver: undefined };
    });
  }
  if (values.poller !== undefined) throw uselessPoller(definition, channel.name);
  return new ConsumerEndpoint(definition.label, timing('consumer', values), handler, (current) =>
    together(companions, subscription(channel, current, values.order)),
  );
}

function checkPlace(definition: Definition, inputName: string, outputName: string | undefined): void {
  const { parent } = definition;
  if (parent !== undefined) {
    const name = definition.has('id') ? componentName(definition) : undefined;
    if (name !== undefined) definition.names.push(`${name}.handler`);
    const names = [inputName, outputName ?? '', 'poller', 'order', 'auto-startup', 'phase', 'role'];
    const misplaced = names.find((name) => definition.has(name));
    if (misplaced === undefined) return;
    const message = `"${misplaced}" does not apply inside <${parent.element.name}>`;
    throw new Problem(
      'SI2006',
      message,
      `Remove it, or set it on the <${parent.element.name}>.`,
      definition.at(misplaced),
    );
  }
  definition.kind = 'endpoint';
  if (inputName === 'channel') nameAdapter(definition, 'input');
  if (definition.has('id')) definition.names.push(`${definition.text('id')}.handler`);
  if (inputName !== 'channel' && !definition.has(inputName)) {
    throw new Problem('SI2005', `<${definition.element.name}> needs "${inputName}"`, 'Add it, or put this in a chain.');
  }
}

function linkPoller(definition: Definition, inputName: string, linker: Linker): void {
  if (definition.parent !== undefined) return;
  const name = definition.text(inputName) ?? definition.text('id') ?? '';
  const kind = linker.find(name)?.kind;
  if (kind === 'pollable channel') requirePoller(definition, linker);
  else if (kind === 'channel' && definition.has('poller')) throw uselessPoller(definition, name);
}

function uselessPoller(definition: Definition, channel: string): Problem {
  const fix = 'Remove the poller, or put <int:queue/> in the channel.';
  return new Problem('SI2013', `the channel "${channel}" cannot be polled`, fix, definition.at('poller'));
}
