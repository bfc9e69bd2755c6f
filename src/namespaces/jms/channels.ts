// Channels whose messages wait at a broker.
import { required, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { element } from '../../config/element.js';
import { flag, integer, text } from '../../config/kinds.js';
import { lifecycle } from '../../container/build/endpoint.js';
import { addInterceptors, channelChildren } from '../../container/build/interceptors.js';
import { type MessageSource, SourceChannel } from '../../container/build/source.js';
import { type MessageHandler, SubscribableChannel } from '../../messaging/channel.js';
import { DirectChannel } from '../../messaging/direct-channel.js';
import { MessageDeliveryException } from '../../messaging/exceptions.js';
import { withFailedMessage } from '../../messaging/failures.js';
import type { Managed } from '../../messaging/managed.js';
import { Message } from '../../messaging/message.js';
import { exposeOperations } from '../../messaging/operations.js';
import { after, inTurn, type Pending } from '../../messaging/pending.js';
import { PublishSubscribeChannel } from '../../messaging/publish-subscribe-channel.js';
import {
  acknowledge,
  connecting,
  destination,
  factoryOf,
  linkFactory,
  needFactory,
  qualityAttributes,
  qualityOf,
  selector,
  translating,
  warnOfUnusedQuality,
  withPriority,
} from './attributes.js';
import type { ContainerSettings } from './container.js';
import { listenFor } from './container-bean.js';
import type { Destination } from './destination.js';
import { withoutEffect } from './factory-beans.js';
import type { JmsMessage } from './jms-message.js';
import {
  concurrency,
  containerAttributes,
  containerClass,
  errorHandler,
  NO_THREADS,
  transactionManager,
  warnOfCopies,
} from './listener-settings.js';
import { PolledSource } from './polled.js';
import { post } from './template.js';
import { Translator } from './translator.js';

/** The broker's side of a channel. */
interface Backing {
  readonly settings: ContainerSettings;
  readonly send: MessageHandler;
  readonly read: (received: JmsMessage) => Promise<Message>;
}

class JmsChannel extends SubscribableChannel {
  readonly #listener: Managed;

  /** @param subscribers Gets what comes from the broker. */
  constructor(
    private readonly subscribers: SubscribableChannel,
    private readonly backing: Backing,
    when: Values<typeof lifecycle>,
    context: BuildContext,
  ) {
    super(subscribers.name, context.definition.origin);
    const dispatch = (message: Message): Pending => subscribers.send(message);
    this.#listener = listenFor(
      (message) => after(dispatch(message), () => undefined),
      backing.settings,
      backing,
      when,
      context,
    );
    exposeOperations(this, ['start', 'stop', 'isRunning']);
  }

  override get subscriberCount(): number {
    return this.subscribers.subscriberCount;
  }

  override subscribe(handler: MessageHandler, order?: number): () => void {
    return this.subscribers.subscribe(handler, order);
  }

  start(): Pending {
    return this.#listener.start();
  }

  stop(): Pending {
    return this.#listener.stop();
  }

  isRunning(): boolean {
    return this.#listener.isRunning();
  }

  protected deliver(message: Message): Pending {
    return this.backing.send(message);
  }
}

class PollableJmsChannel extends SourceChannel {
  constructor(
    name: string,
    origin: string,
    private readonly backing: Backing,
  ) {
    super(name, origin);
  }

  sourceFor(consumer: BuildContext, receiveTimeout: number): MessageSource {
    const { settings, read } = this.backing;
    const seen = async (received: JmsMessage): Promise<Message> => {
      let message = await read(received);
      for (const each of this.interceptors) {
        const next = each.postReceive === undefined ? message : await each.postReceive(message, this);
        if (!(next instanceof Message))
          throw new MessageDeliveryException(`An interceptor of ${this.label} refused it`, message);
        message = next;
      }
      return message;
    };
    const interest = { destination: settings.destination, selector: settings.selector };
    const source = new PolledSource(settings, interest, receiveTimeout, seen, consumer);
    const take = source.receive.bind(source);
    const receive = async (): Promise<Message | undefined> => {
      for (const each of this.interceptors) if ((await each.preReceive?.(this)) === false) return undefined;
      const complete = (message?: Message, error?: Error): Pending =>
        inTurn(this.interceptors.toReversed(), (each) => each.afterReceiveCompletion?.(message, this, error));
      return take().then(
        (message) => after(complete(message), () => message),
        (error: Error) => after(complete(undefined, error), () => Promise.reject(error)),
      );
    };
    return Object.assign(source, { receive });
  }

  protected deliver(message: Message): Pending {
    return this.backing.send(message);
  }
}

const common = {
  ...lifecycle,
  id: required(text('Its name.')),
  ...connecting,
  ...translating,
  ...qualityAttributes,
  selector,
  acknowledge: acknowledge('transacted'),
  concurrency,
  'transaction-manager': transactionManager,
  'error-handler': errorHandler,
  'max-subscribers': integer('The most subscribers that it may have.', { min: 1 }),
  'container-class': containerClass,
  ...withoutEffect(NO_THREADS, 'container-type cache prefetch receive-timeout task-executor'),
};

async function backingOf(
  values: Values<typeof common>,
  place: Destination | string | undefined,
  isTopic: boolean,
  context: BuildContext,
): Promise<Backing> {
  const factory = await factoryOf(values, context);
  const translator = new Translator(factory, values, context);
  const destination = await translator.destination(place, isTopic);
  const quality = qualityOf(values);
  const label = `channel "${values.id}" (${context.definition.origin})`;
  factory.hasSenders = true;
  return {
    settings: {
      factory,
      destination,
      selector: values.selector,
      acknowledge: values.acknowledge ?? 'transacted',
      ...values.concurrency,
      transactionManager: values['transaction-manager'],
      errorHandler: values['error-handler'],
    },
    async send(message) {
      try {
        const stamped = factory.stamp(
          await translator.write(message, false),
          destination,
          withPriority(quality, message),
        );
        await post(stamped, { factory, acknowledge: 'auto' });
      } catch (error) {
        throw withFailedMessage(error, message, label, MessageDeliveryException);
      }
    },
    read: (received) => translator.read(received, true, true),
  };
}

export const channel = element('channel', {
  summary: 'Carries each message through a JMS queue, to one subscriber in this process or another.',
  attributes: {
    ...common,
    queue: destination('The queue.'),
    'queue-name': text('The same, by name.'),
    'message-driven': flag(true, 'With false, its consumers poll it.'),
  },
  children: channelChildren,
  oneOf: [['queue', 'queue-name']],
  flow: { inEveryWorker: true },
  outermost: true,
  check(definition, diagnostics) {
    const isPolled = definition.parsed('message-driven') === false;
    definition.kind = isPolled ? 'pollable channel' : 'channel';
    needFactory(definition);
    warnOfUnusedQuality(definition, diagnostics);
    const misplaced = [
      'concurrency',
      'transaction-manager',
      'error-handler',
      'max-subscribers',
      'auto-startup',
      'phase',
      'role',
    ].find((name) => definition.has(name));
    if (!isPolled || misplaced === undefined) return;
    const fix = 'Remove it; each consumer and its poller have such settings.';
    diagnostics.error(
      'SI2006',
      definition.at(misplaced),
      `"${misplaced}" does not apply to a channel that is polled`,
      fix,
    );
  },
  link: linkFactory,
  async build(values, context) {
    const { origin } = context.definition;
    const backing = await backingOf(values, values.queue ?? values['queue-name'], false, context);
    if (!values['message-driven'])
      return addInterceptors(new PollableJmsChannel(values.id, origin, backing), values, context);
    const subscribers = new DirectChannel(values.id, origin);
    subscribers.maxSubscribers = values['max-subscribers'] ?? Infinity;
    return addInterceptors(new JmsChannel(subscribers, backing, values, context), values, context);
  },
});

export const publishSubscribeChannel = element('publish-subscribe-channel', {
  summary: 'Carries each message through a JMS topic, to every subscriber in this process and in others.',
  attributes: {
    ...common,
    topic: destination('The topic.'),
    'topic-name': text('The same, by name.'),
    durable: containerAttributes['subscription-durable'],
    subscription: containerAttributes['subscription-name'],
    'subscription-shared': containerAttributes['subscription-shared'],
    'client-id': containerAttributes['client-id'],
  },
  children: channelChildren,
  oneOf: [['topic', 'topic-name']],
  flow: { inEveryWorker: true },
  outermost: true,
  check(definition, diagnostics) {
    definition.kind = 'channel';
    needFactory(definition);
    warnOfUnusedQuality(definition, diagnostics);
    const range = definition.parsed('concurrency') as { consumers: number } | undefined;
    warnOfCopies(definition, diagnostics, 'concurrency', range?.consumers);
  },
  link: linkFactory,
  async build(values, context) {
    const { definition, runtime } = context;
    const backing = await backingOf(values, values.topic ?? values['topic-name'], true, context);
    const { durable, subscription, 'subscription-shared': shared, 'client-id': clientId } = values;
    const settings = { ...backing.settings, durable, subscription, shared, clientId };
    const subscribers = new PublishSubscribeChannel(values.id, definition.origin, runtime);
    subscribers.maxSubscribers = values['max-subscribers'] ?? Infinity;
    return addInterceptors(new JmsChannel(subscribers, { ...backing, settings }, values, context), values, context);
  },
});
