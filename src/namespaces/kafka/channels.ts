// Channels whose messages pass through a topic, and so between processes.
import { required, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { element, type ElementDefinition } from '../../config/element.js';
import { beanOf, instanceOf, text } from '../../config/kinds.js';
import { BrokerChannel, PolledBrokerChannel } from '../../container/build/broker-channel.js';
import { lifecycle } from '../../container/build/endpoint.js';
import { Inlet, oneWay } from '../../container/build/inlet.js';
import { addInterceptors, channelChildren } from '../../container/build/interceptors.js';
import type { MessageSource } from '../../container/build/source.js';
import type { MessageHandler, SubscribableChannel } from '../../messaging/channel.js';
import { DirectChannel } from '../../messaging/direct-channel.js';
import { MessageDeliveryException } from '../../messaging/exceptions.js';
import { withFailedMessage } from '../../messaging/failures.js';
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
  const container = values['container-factory'].containerFor(values.topic, values['group-id'] ?? values.id);
  const reader = await Reader.of(container.factory, container.properties, {}, context);
  const read = reading(undefined, undefined, false, context);
  const work: Work = {
    most: 1,
    attempt: async (at) => at.flow(async () => (await read(at.records)).withHeaders(at.headers)),
  };
  const inlet = new Inlet(context, oneWay(context, local, undefined, -1));
  const listener = new ContainerListener(container, reader, work, inlet, context);
  const send = sendingTo(values.topic, values['kafka-template'], context);
  return new BrokerChannel(local, { send, listener, inlet }, values, context);
}

const flow = { buffers: true, external: true, acknowledges: true };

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
    flow: { ...flow, pattern, inEveryWorker: true },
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

export const pollableChannel = element('pollable-channel', {
  summary: 'Keeps its messages in a topic, until a consumer polls for them.',
  attributes: {
    ...common,
    'message-source': required(
      beanOf('a KafkaMessageSource', instanceOf(KafkaMessageSource), 'Names and reads the topic.'),
    ),
  },
  children: channelChildren,
  flow: { ...flow, pattern: 'queue' },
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
    return addInterceptors(new PolledBrokerChannel(values.id, definition.origin, send, open), values, context);
  },
});
