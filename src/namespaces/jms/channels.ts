// Channels whose messages wait at a broker.
import { required, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { element } from '../../config/element.js';
import { flag, integer, text } from '../../config/kinds.js';
import { BrokerChannel, PolledBrokerChannel } from '../../container/build/broker-channel.js';
import { lifecycle } from '../../container/build/endpoint.js';
import { Inlet } from '../../container/build/inlet.js';
import { addInterceptors, channelChildren } from '../../container/build/interceptors.js';
import { type MessageHandler, SubscribableChannel } from '../../messaging/channel.js';
import { DirectChannel } from '../../messaging/direct-channel.js';
import { MessageDeliveryException } from '../../messaging/exceptions.js';
import { withFailedMessage } from '../../messaging/failures.js';
import { Message } from '../../messaging/message.js';
import { after } from '../../messaging/pending.js';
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
import { Container, type ContainerSettings } from './container.js';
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

/** @param local Gets what comes from the broker. */
function listeningChannel(
  local: SubscribableChannel,
  backing: Backing,
  values: Values<typeof common>,
  context: BuildContext,
): BrokerChannel {
  const { settings, send } = backing;
  local.maxSubscribers = values['max-subscribers'] ?? Infinity;
  const inlet = new Inlet(context, {
    send: (message) => after(local.send(message), () => undefined),
    recover: (error) => Promise.reject(error),
  });
  const listener = new Container(settings, backing, inlet, context);
  const listensAlways = settings.destination.isTopic() && !settings.durable && !settings.shared;
  return new BrokerChannel(local, { send, listener, inlet, listensAlways }, values, context);
}

function polledChannel(name: string, origin: string, { settings, send, read }: Backing): PolledBrokerChannel {
  const interest = { destination: settings.destination, selector: settings.selector };
  return new PolledBrokerChannel(
    name,
    origin,
    send,
    (consumer, wait) => new PolledSource(settings, interest, wait, read, consumer),
  );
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
  flow: { buffers: true, external: true, acknowledges: true, inEveryWorker: true },
  outermost: true,
  check(definition, diagnostics) {
    const isPolled = definition.parsed('message-driven') === false;
    definition.kind = isPolled ? 'pollable channel' : 'channel';
    definition.flow.pattern = isPolled ? 'queue' : 'channel';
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
    const built = values['message-driven']
      ? listeningChannel(new DirectChannel(values.id, origin), backing, values, context)
      : polledChannel(values.id, origin, backing);
    return addInterceptors(built, values, context);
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
  flow: { pattern: 'publish-subscribe', buffers: true, external: true, inEveryWorker: true },
  outermost: true,
  check(definition, diagnostics) {
    definition.kind = 'channel';
    definition.flow.forgets = !definition.has('durable') || definition.parsed('durable') === false;
    definition.flow.acknowledges = !definition.flow.forgets;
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
    const subscribers = new PublishSubscribeChannel(values.id, definition.origin, runtime, {
      requireSubscribers: durable || shared,
    });
    return addInterceptors(listeningChannel(subscribers, { ...backing, settings }, values, context), values, context);
  },
});
