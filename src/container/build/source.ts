import type { Feed } from '../../messaging/activity.js';
import type { Attributes, Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import {
  type Built,
  element,
  type ElementDefinition,
  type ElementSpec,
  type NoSlots,
  optional,
  type Slots,
} from '../../config/element.js';
import { outputChannel, timeout } from '../../config/kinds.js';
import { runsUnsharedSources } from '../../config/options.js';
import { MessageChannel, type MessageHandler } from '../../messaging/channel.js';
import { MessagingException } from '../../messaging/exceptions.js';
import { explanation, toError } from '../../messaging/failures.js';
import { type Component, Managed } from '../../messaging/managed.js';
import type { Message } from '../../messaging/message.js';
import { observed } from '../../messaging/observation.js';
import { after, attempt, type MaybePromise, type Pending } from '../../messaging/pending.js';
import { type Polled, Poller, type PollerSettings } from '../../messaging/poller.js';
import { Cadence } from '../../messaging/schedule.js';
import { adapterChannel, lifecycle, nameAdapter, timing } from './endpoint.js';
import { historyStamp } from './history.js';
import { poller, pollerFor, requirePoller } from './poller.js';
import { siteOf } from './site.js';

/** Something that a poller asks for messages. */
export interface MessageSource {
  /** The next message, or undefined if there is none now. */
  receive(): MaybePromise<Message | undefined>;
  /**
   * Acknowledges a message once its flow has ended, or has handed it to a channel that buffers it.
   * @param unhandled Whether it failed, and no error flow of the context's dealt with that.
   */
  settle?(message: Message, failed: boolean, unhandled?: boolean): Pending;
  /** Runs the flow of a message, for a source that has to know what happens in it. */
  around?(flow: () => Pending, message: Message): Pending;
  /** Whether finding nothing means that it is empty. False for a stream that has yet to end. By default true. */
  isExhausted?(): boolean;
  /** Whether it will never give another message, so that idleness need not wait for one more poll. */
  hasEnded?(): boolean;
  /** For one whose `receive` may wait long: whether it has found nothing meanwhile. See `Feed`. */
  emptySince?(epoch: number): boolean;
  start?(): Pending;
  stop?(): Pending;
}

/** A built-in bean that is a source in full. The adapter that names it starts it, stops it and acknowledges to it. */
export class SourceBean {
  constructor(readonly source: MessageSource) {}

  receive(): MaybePromise<Message | undefined> {
    return this.source.receive();
  }
}

const common = {
  ...lifecycle,
  channel: outputChannel('Where its messages go; by default, a channel named by its id.'),
  'send-timeout': timeout('How long to wait for room in a full queue; by default, until there is room.', -1),
};
const commonChildren = { poller: optional(poller) };

export interface SourceSpec<A extends Attributes, C extends Slots> extends ElementSpec<A, C> {
  source(values: Values<A> & Built<C>, context: BuildContext): MaybePromise<MessageSource>;
}

/** Declares an inbound adapter that is polled. The spec says only what is its own. */
export function source<A extends Attributes, C extends Slots = NoSlots>(
  name: string,
  spec: SourceSpec<A, C>,
): ElementDefinition {
  return element(name, {
    ...spec,
    flow: { pattern: 'inbound adapter', ...spec.flow },
    attributes: { ...common, ...spec.attributes } as typeof common,
    children: { ...commonChildren, ...spec.children } as typeof commonChildren,
    check(definition, diagnostics) {
      diagnostics.guard(definition.position, () => nameAdapter(definition, 'output'));
      spec.check?.(definition, diagnostics);
    },
    link(definition, linker) {
      linker.diagnostics.guard(definition.position, () => requirePoller(definition, linker));
      return spec.link?.(definition, linker);
    },
    async build(values, context): Promise<unknown> {
      const channel = await adapterChannel(values, context);
      const messages = await spec.source(values as never, context);
      const stamp = historyStamp(context);
      const site = siteOf('polled source', context);
      const pass: MessageHandler = (message) => channel.send(stamp?.(message) ?? message, values['send-timeout']);
      const send: MessageHandler = (message) => observed(site, message, pass, undefined);
      const around = messages.around?.bind(messages);
      const handle: MessageHandler = around === undefined ? send : (message) => around(() => send(message), message);
      const component = pollingOf(messages, handle, await pollerFor(values.poller, context), context);
      return context.manage(new Managed(context.definition.label, timing('source', values), component));
    },
  });
}

/** A channel that a broker keeps, and that each consumer polls as an adapter would, acknowledging after the flow. */
export abstract class SourceChannel extends MessageChannel {
  abstract sourceFor(consumer: BuildContext, receiveTimeout: number): MessageSource;
}

export function pollingOf(
  messages: MessageSource,
  handle: MessageHandler,
  settings: PollerSettings,
  context: BuildContext,
  defaultMaxMessages = 1,
): Component {
  const { runtime, definition } = context;
  const { activity } = runtime;
  let emptyAt = -1;
  const receive = (): MaybePromise<Message | undefined> => {
    const { epoch } = activity;
    const note = (message: Message | undefined): Message | undefined => {
      emptyAt = message === undefined && messages.isExhausted?.() !== false ? epoch : -1;
      return message;
    };
    const received = attempt(
      () => after(messages.receive(), note),
      (error) => {
        // A source that fails has brought nothing; waiting for it to succeed would keep --until-idle from ending.
        emptyAt = messages.isExhausted?.() === false ? -1 : epoch;
        runtime.observation.failed(siteOf('polled source', context), error);
        throw new MessagingException(`${definition.label} failed: ${explanation(toError(error))}`, undefined, error);
      },
    );
    // What is being fetched at shutdown must still be delivered.
    if (!(received instanceof Promise)) return received;
    activity.inFlight++;
    return received.finally(() => activity.inFlight--);
  };
  const polled: Polled = {
    defaultMaxMessages,
    source: messages,
    receive,
    handle,
    settle: messages.settle?.bind(messages),
    cameToNothing: () => void (emptyAt = messages.isExhausted?.() === false ? -1 : activity.epoch),
  };
  const cadence = context.carry('cadence', () => new Cadence()).state;
  const polls = new Poller(runtime, settings, polled, cadence);
  const feed: Feed = {
    emptySince: (epoch) =>
      emptyAt === epoch || !polls.active || messages.hasEnded?.() === true || messages.emptySince?.(epoch) === true,
  };
  activity.feeds.add(feed);
  return runsUnsharedSources(context.options)
    ? {
        start: () => after(messages.start?.(), () => polls.start()),
        stop: () => (polls.stop(), messages.stop?.()),
      }
    : { start() {}, stop() {} };
}
