// Publish and subscribe. Redis keeps nothing: a message reaches only those who are subscribed at that moment.
import { required } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { element } from '../../config/element.js';
import { bean, expression, integer, list, text } from '../../config/kinds.js';
import { runsUnsharedSources } from '../../config/options.js';
import { consumer } from '../../container/build/consumer.js';
import { Inlet, type Route } from '../../container/build/inlet.js';
import { addInterceptors, channelChildren } from '../../container/build/interceptors.js';
import { Listening } from '../../container/build/listening.js';
import { namedMethod } from '../../container/build/methods.js';
import { pushSource } from '../../container/build/push-source.js';
import { executor } from '../../container/build/scheduling.js';
import { noSubscribers } from '../../messaging/direct-channel.js';
import { SubscribableChannel } from '../../messaging/channel.js';
import { MessageConversionException, MessageDeliveryException } from '../../messaging/exceptions.js';
import { withFailedMessage } from '../../messaging/failures.js';
import { Managed } from '../../messaging/managed.js';
import { type HeaderValues, Message, NO_HEADERS } from '../../messaging/message.js';
import { after, inTurn, type MaybePromise, type Pending } from '../../messaging/pending.js';
import { arrive, toMessage } from '../../protocols/arriving.js';
import { connection } from './factories.js';
import { HEADERS } from './headers.js';
import { naming } from './naming.js';
import { asBuffer, type Serializer, serializer, TEXT } from './serializers.js';
import { listenTo, type Take } from './subscriber.js';

interface Conversion {
  readonly serializer: Serializer | undefined;
  readonly 'message-converter': unknown;
}

const taskExecutor = executor(
  'Its size is how many messages are handled at once; by default 256. With 1, they keep their order.',
);

function reader(
  { serializer = TEXT, 'message-converter': converter }: Conversion,
  { definition, runtime }: BuildContext,
): (bytes: Buffer, headers: HeaderValues) => MaybePromise<Message | undefined> {
  const convert = converter !== undefined && namedMethod(converter, 'toMessage', definition.at('message-converter'));
  return (bytes, headers) =>
    after(serializer.deserialize(bytes), (value) => {
      if (!convert) return toMessage(value, false, runtime)?.withHeaders(headers);
      return after(convert(value, headers), (made) => toMessage(made, made instanceof Message, runtime));
    });
}

function writer(
  { serializer = TEXT, 'message-converter': converter }: Conversion,
  { definition }: BuildContext,
  isReady: (value: unknown) => value is string | Uint8Array,
): (message: Message) => MaybePromise<Buffer | string> {
  const convert = converter !== undefined && namedMethod(converter, 'fromMessage', definition.at('message-converter'));
  return (sent) =>
    after(convert ? convert(sent) : sent.payload, (value): MaybePromise<Buffer | string> => {
      if (value == null) throw new MessageConversionException('the message-converter gave nothing to publish');
      if (!isReady(value)) return serializer.serialize(value);
      return typeof value === 'string' ? value : asBuffer(value);
    });
}

export const inboundChannelAdapter = pushSource('inbound-channel-adapter', {
  summary: 'Sends what is published to some topics. What is published while it is away is missed.',
  without: ['send-timeout'],
  attributes: {
    ...connection,
    topics: list('The topics.'),
    'topic-patterns': list('Patterns for more topics, with *, ? and […].'),
    serializer: serializer('Reads the payload; by default as text.', { mayBeEmpty: true }),
    'message-converter': bean('Has toMessage(payload, headers), which gives the message.'),
    'task-executor': taskExecutor,
  },
  flow: { caption: 'topics' },
  check(definition) {
    if (definition.has('topics') || definition.has('topic-patterns')) return;
    throw new Problem('SI2005', 'this adapter has no topic', 'Add "topics", "topic-patterns" or both.');
  },
  listener(values, inlet, context) {
    const read = reader(values, context);
    const take: Take = ({ source, bytes }, settle) =>
      void arrive(bytes, () => read(bytes, { [HEADERS.MESSAGE_SOURCE]: source }), { settle }, inlet, context);
    const topics = { names: values.topics ?? [], patterns: values['topic-patterns'] ?? [] };
    return listenTo(values['connection-factory'], topics, values['task-executor'], take, context);
  },
});

export const outboundChannelAdapter = consumer('outbound-channel-adapter', {
  summary: 'Publishes the payload to a topic.',
  shape: 'adapter',
  advised: true,
  attributes: {
    ...connection,
    topic: text('The topic.'),
    'topic-expression': expression('Gives the topic.'),
    serializer: serializer('Writes a payload that is not bytes; by default it must be text.'),
    'message-converter': bean('Has fromMessage(message), which gives what to publish.'),
  },
  oneOf: [['topic', 'topic-expression']],
  handler(values, handling, context) {
    const topicOf = naming(values.topic, values['topic-expression'], 'the topic-expression gave no topic');
    const write = writer(values, context, (value) => value instanceof Uint8Array);
    return handling.consuming((sent) =>
      after(topicOf(sent), (topic) =>
        after(write(sent), (bytes) => values['connection-factory'].call('PUBLISH', topic, bytes)),
      ),
    );
  },
});

class RedisChannel extends SubscribableChannel {
  constructor(
    name: string,
    origin: string,
    private readonly publish: (message: Message) => Promise<void>,
  ) {
    super(name, origin);
  }

  protected deliver(sent: Message): Pending {
    return this.publish(sent).catch((error: unknown) => {
      throw withFailedMessage(error, sent, this.label, MessageDeliveryException);
    });
  }

  dispatch(received: Message): Pending {
    if (this.handlers.length === 0) throw noSubscribers(this, received);
    return inTurn(this.handlers, (handler) => handler(received));
  }
}

export const publishSubscribeChannel = element('publish-subscribe-channel', {
  summary: 'Carries each payload, without headers, to the subscribers in every process that has this channel.',
  attributes: {
    id: required(text('Its name.')),
    'topic-name': required(text('The topic that carries it.')),
    ...connection,
    serializer: serializer('Reads what arrives, and writes a payload that is neither text nor bytes.'),
    'message-converter': bean('Has fromMessage(message) and toMessage(payload).'),
    'task-executor': taskExecutor,
    'max-subscribers': integer('The most subscribers that it takes in this process.', { min: 1 }),
  },
  children: channelChildren,
  flow: { pattern: 'publish-subscribe', buffers: true, external: true, forgets: true },
  outermost: true,
  check: (definition) => void (definition.kind = 'channel'),
  build(values, context) {
    const { definition, runtime } = context;
    const { 'connection-factory': server, 'topic-name': topic } = values;
    const read = reader(values, context);
    const write = writer(values, context, (value) => typeof value === 'string' || value instanceof Uint8Array);
    const channel = new RedisChannel(values.id, definition.origin, async (sent) => {
      const bytes = await write(sent);
      // A flow test has no server, and starts no subscription.
      if (!context.options.storesInMemory) await server.call('PUBLISH', topic, bytes);
      // The subscription ends when a shutdown begins, but the flows that are finishing still have subscribers here.
      const hasLeft = runtime.standing === 'serving' && !managed.isRunning() && runsUnsharedSources(context.options);
      if (hasLeft) take({ source: topic, bytes: Buffer.from(bytes) }, () => undefined);
    });
    channel.maxSubscribers = values['max-subscribers'] ?? Infinity;
    const route: Route = {
      send: (received) => channel.dispatch(received) as MaybePromise<undefined>,
      recover: (error, received) => runtime.publishFailure(error, received) as MaybePromise<undefined>,
    };
    const inlet = new Inlet(context, route);
    const take: Take = ({ bytes }, settle) =>
      void arrive(bytes, () => read(bytes, NO_HEADERS), { settle }, inlet, context);
    const listener = listenTo(server, { names: [topic], patterns: [] }, values['task-executor'], take, context);
    // It starts before the sources that may send to it, and stops after them.
    const timing = { stage: 'source', phase: -(2 ** 31) } as const;
    const managed = context.manage(new Managed(definition.label, timing, new Listening(context, inlet, listener)));
    return addInterceptors(channel, values, context);
  },
});
