// Channels whose messages pass through a topic, and so between processes.
import { required, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { element, type ElementDefinition } from '../../config/element.js';
import { beanOf, instanceOf, text } from '../../config/kinds.js';
import { BrokerChannel } from '../../container/build/broker-channel.js';
import { lifecycle, timing } from '../../container/build/endpoint.js';
import { Inlet, oneWay } from '../../container/build/inlet.js';
import { addInterceptors, channelChildren } from '../../container/build/interceptors.js';
import { Listening } from '../../container/build/listening.js';
import { type MessageSource, SourceChannel } from '../../container/build/source.js';
import type { MessageHandler, SubscribableChannel } from '../../messaging/channel.js';
import { DirectChannel } from '../../messaging/direct-channel.js';
import { MessageDeliveryException } from '../../messaging/exceptions.js';
import { withFailedMessage } from '../../messaging/failures.js';
import { Managed } from '../../messaging/managed.js';
import type { Message } from '../../messaging/message.js';
import { PublishSubscribeChannel } from '../../messaging/publish-subscribe-channel.js';
import { ContainerFactory } from './containers.js';
import { reading } from './converters.js';
import { HEADERS } from './headers.js';
import { ContainerListener, type Work } from './listener.js';
import { KafkaMessageSource } from './polled.js';
import { Reader } from './reader.js';
import { type KafkaTemplate, template } from './template.js';

const common = {
  id: required(text('Its name.')),
  'kafka-template': template,
  'group-id': text('The group that shares its messages; by default, its id.'),
};

function sendingTo(topic: string, sender: KafkaTemplate, { definition }: BuildContext): MessageHandler {
  return (sent) =>
    sender.send(sent.withHeaders({ [HEADERS.TOPIC]: topic })).then(
      () => undefined,
      (error: unknown) => {
        throw withFailedMessage(error, sent, definition.label, MessageDeliveryException);
      },
    );
}

const subscribable = {
  ...lifecycle,
  ...common,
  topic: required(text('The topic that carries it.')),
  'container-factory': required(
    beanOf('a ConcurrentKafkaListenerContainerFactory', instanceOf(ContainerFactory), 'Says how the topic is read.'),
  ),
};

async function listening(
  local: SubscribableChannel,
  values: Values<typeof subscribable>,
  context: BuildContext,
): Promise<BrokerChannel> {
  const { definition } = context;
  const channel = new BrokerChannel(
    local,
    definition.origin,
    sendingTo(values.topic, values['kafka-template'], context),
  );
  const container = values['container-factory'].containerFor(values.topic, values['group-id'] ?? values.id);
  const reader = await Reader.of(container.factory, container.properties, {}, context);
  const read = reading(undefined, undefined, false, context);
  const work: Work = {
    most: 1,
    attempt: async (at) => at.flow(async () => (await read(at.records)).withHeaders(at.headers)),
    // A process may only send to it.
    isWanted: () => local.subscriberCount > 0,
  };
  const inlet = new Inlet(context, oneWay(context, local, undefined, -1));
  const listener = new ContainerListener(container, reader, work, inlet, context);
  channel.onSubscribe = () => listener.wake();
  const source = new Listening(context, inlet, listener);
  const component = { bean: channel, start: () => source.start(), stop: () => source.stop() };
  const managed = context.manage(new Managed(definition.label, timing('source', values), component));
  return Object.assign(channel, {
    start: () => managed.start(),
    stop: () => managed.stop(),
    isRunning: () => managed.isRunning(),
  });
}

const flow = { buffers: true, external: true, inEveryWorker: true };

function listeningChannel(
  name: string,
  pattern: 'channel' | 'publish-subscribe',
  summary: string,
  local: (id: string, context: BuildContext) => SubscribableChannel,
): ElementDefinition {
  return element(name, {
    summary,
    attributes: subscribable,
    children: channelChildren,
    flow: { ...flow, pattern },
    outermost: true,
    check: (definition) => void (definition.kind = 'channel'),
    build: async (values, context) =>
      addInterceptors(await listening(local(values.id, context), values, context), values, context),
  });
}

export const channel = listeningChannel(
  'channel',
  'channel',
  'Carries each message through a topic, to one subscriber in one process of its group.',
  (id, { definition }) => new DirectChannel(id, definition.origin),
);

export const publishSubscribeChannel = listeningChannel(
  'publish-subscribe-channel',
  'publish-subscribe',
  'Carries each message through a topic, to every subscriber in one process of each group.',
  (id, { definition, runtime }) =>
    new PublishSubscribeChannel(id, definition.origin, runtime, { requireSubscribers: true }),
);

class PollableChannel extends SourceChannel {
  constructor(
    name: string,
    origin: string,
    protected readonly deliver: MessageHandler,
    private readonly open: (consumer: BuildContext) => MessageSource,
  ) {
    super(name, origin);
  }

  sourceFor(consumer: BuildContext): MessageSource {
    const source = this.open(consumer);
    const originals = new WeakMap<Message, Message>();
    const receive = async (): Promise<Message | undefined> => {
      for (const each of this.interceptors) if ((await each.preReceive?.(this)) === false) return undefined;
      const original = await source.receive();
      let message = original;
      try {
        for (const each of this.interceptors) {
          if (message && each.postReceive) message = (await each.postReceive(message, this)) ?? undefined;
        }
      } catch (error) {
        await source.settle?.(original as Message, true, true);
        throw error;
      }
      if (message !== undefined) originals.set(message, original as Message);
      else if (original !== undefined) await source.settle?.(original, false);
      for (const each of this.interceptors.toReversed()) await each.afterReceiveCompletion?.(message, this);
      return message;
    };
    return {
      receive,
      settle: (message, ...outcome) => source.settle?.(originals.get(message) as Message, ...outcome),
      isExhausted: () => source.isExhausted?.() ?? true,
      start: () => source.start?.(),
      stop: () => source.stop?.(),
    };
  }
}

export const pollableChannel = element('pollable-channel', {
  summary: 'Keeps its messages in a topic, until a consumer polls for them.',
  attributes: {
    ...common,
    'message-source': required(
      beanOf('a KafkaMessageSource', instanceOf(KafkaMessageSource), 'Names and reads the topic.'),
    ),
  },
  children: channelChildren,
  flow: { buffers: true, external: true, pattern: 'queue' },
  outermost: true,
  check: (definition) => void (definition.kind = 'pollable channel'),
  build(values, context) {
    const { definition } = context;
    const { topics } = values['message-source'].properties;
    const [topic, more] = topics instanceof RegExp ? [] : topics;
    if (typeof topic !== 'string' || more !== undefined) {
      throw new Problem(
        'SI2003',
        'a channel has one topic',
        'Give its source one topic, by name.',
        definition.at('message-source'),
      );
    }
    const send = sendingTo(topic, values['kafka-template'], context);
    const open = (consumer: BuildContext): MessageSource =>
      values['message-source'].open(values['group-id'] ?? values.id, consumer);
    return addInterceptors(new PollableChannel(values.id, definition.origin, send, open), values, context);
  },
});
