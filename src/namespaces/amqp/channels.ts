// Channels whose messages pass through the broker, and so between processes.
import { required, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { element } from '../../config/element.js';
import { flag, integer, text } from '../../config/kinds.js';
import { runsUnsharedSources } from '../../config/options.js';
import { BrokerChannel, PolledBrokerChannel } from '../../container/build/broker-channel.js';
import { lifecycle } from '../../container/build/endpoint.js';
import { Inlet } from '../../container/build/inlet.js';
import { addInterceptors, channelChildren } from '../../container/build/interceptors.js';
import type { MessageSource } from '../../container/build/source.js';
import type { MessageHandler, SubscribableChannel } from '../../messaging/channel.js';
import { DirectChannel } from '../../messaging/direct-channel.js';
import { MessageDeliveryException } from '../../messaging/exceptions.js';
import { withFailedMessage } from '../../messaging/failures.js';
import type { Message } from '../../messaging/message.js';
import { attempt, type MaybePromise } from '../../messaging/pending.js';
import { PublishSubscribeChannel } from '../../messaging/publish-subscribe-channel.js';
import { DEFAULT_TIMEOUT } from '../../messaging/runtime.js';
import { type Address, type AmqpMessage, MessageProperties } from './amqp-message.js';
import type { ConnectionFactory } from './connection-factory.js';
import { endpointAttributes, endpointSettings, headerEncoding } from './container-settings.js';
import { converterBean, readMessage, simpleConverter, writeMessage } from './converters.js';
import type { Reader } from './dispatch.js';
import { headerMapper, mapperBean } from './header-mapper.js';
import { factoryOf, needFactory, reading } from './inbound.js';
import { deliveryMode, headersLast } from './outbound.js';
import { PolledQueue, type Receipt } from './polled-queue.js';
import { queueListener } from './queue-listener.js';
import { Template } from './template.js';
import { adminBean, anonymousQueue, exchangeBean, plainFanout, plainQueue } from './topology-elements.js';
import { Binding, declare } from './topology.js';

const common = {
  ...lifecycle,
  ...endpointAttributes,
  id: required(text('Its name.')),
  'max-subscribers': integer('How many endpoints may subscribe.', { min: 0 }),
  'extract-payload': flag(
    false,
    'Sends the payload as the body and maps the headers, which Java can read. Otherwise the whole message goes, in si-run’s format.',
  ),
  'message-converter': converterBean('Turns what is sent into a body, and back.'),
  'inbound-header-mapper': mapperBean('With extract-payload: maps the headers of what comes.'),
  'outbound-header-mapper': mapperBean('With extract-payload: maps the headers of what goes.'),
  'default-delivery-mode': deliveryMode,
  'headers-last': headersLast,
  'template-channel-transacted': flag(
    undefined,
    'Holds a message back until its sender’s transaction commits; by default, as channel-transacted.',
  ),
  encoding: headerEncoding,
};

type Common = Values<typeof common>;

interface Wire {
  readonly send: MessageHandler;
  readonly read: Reader['read'];
}

/** A send ends only when the broker has the message, since the sender's own source is then acknowledged. */
function wire(values: Common, factory: ConnectionFactory, address: Address, context: BuildContext): Wire {
  const { 'extract-payload': extracts, 'default-delivery-mode': mode } = values;
  const converter = values['message-converter'] ?? simpleConverter(context);
  const template = new Template(
    { factory, converter, transacted: values['template-channel-transacted'] ?? values['channel-transacted'] },
    context,
  );
  const mapper = headerMapper('outbound', { 'header-mapper': values['outbound-header-mapper'] }, context);
  const writing = { converter, mapper, direction: 'Request', headersLast: values['headers-last'] } as const;
  const write = (message: Message): AmqpMessage =>
    extracts
      ? writeMessage(message, writing, mode)
      : converter.toMessage(message, Object.assign(new MessageProperties(), mode && { deliveryMode: mode }));
  // A message for a queue that has been deleted would vanish.
  const sending = { waits: true, timeout: DEFAULT_TIMEOUT, mandatory: address.exchange === '' };
  return {
    send: (message) =>
      attempt(
        () => template.publish(address, write(message), { ...sending, original: message }),
        (error) => {
          throw withFailedMessage(error, message, context.definition.label, MessageDeliveryException);
        },
      ),
    read: extracts
      ? reading(converter, headerMapper('inbound', { 'header-mapper': values['inbound-header-mapper'] }, context))
      : ([source], manual) => readMessage(source as AmqpMessage, converter, manual ?? {}),
  };
}

function listeningChannel(
  local: SubscribableChannel,
  { send, read }: Wire,
  source: { factory: ConnectionFactory; queue: string; isHere: boolean },
  values: Common,
  context: BuildContext,
): BrokerChannel {
  local.maxSubscribers = values['max-subscribers'] ?? Infinity;
  const inlet = new Inlet(context, {
    send: (message) => local.send(message) as MaybePromise<undefined>,
    recover(error) {
      throw error;
    },
  });
  const listener = queueListener(endpointSettings(values, source.factory, [source.queue]), { read }, inlet, context);
  return new BrokerChannel(local, { send, listener, inlet, isHere: source.isHere }, values, context);
}

function polled(queue: PolledQueue, { read }: Wire): MessageSource {
  const receipts = new WeakMap<Message, Receipt>();
  return {
    receive: () =>
      queue.take((source, receipt) => {
        const message = read([source], undefined);
        receipts.set(message, receipt);
        return message;
      }),
    settle: (message, _failed, unhandled) => receipts.get(message)?.acknowledge(unhandled ? 'REQUEUE' : 'ACCEPT'),
  };
}

const shape = {
  children: channelChildren,
  exclusive: [['concurrent-consumers', 'consumers-per-queue']],
  outermost: true,
};

export const channel = element('channel', {
  ...shape,
  summary: 'Carries each message through a queue on the broker, to one consumer in any process.',
  flow: { pattern: 'channel', buffers: true, external: true, acknowledges: true },
  attributes: {
    ...common,
    'queue-name': text('The queue, which is declared if it does not exist; by default, the id.'),
    'message-driven': flag(true, 'With false, its consumers poll it.'),
    'amqp-admin': adminBean('Declares the queue, by its own connection.'),
  },
  check(definition) {
    const isPolled = definition.parsed('message-driven') === false;
    definition.kind = isPolled ? 'pollable channel' : 'channel';
    definition.flow.pattern = isPolled ? 'queue' : 'channel';
    needFactory(definition);
    const unused = ['acknowledge-mode', 'advice-chain', 'error-handler', 'transaction-manager'].find((name) =>
      definition.has(name),
    );
    if (!isPolled || unused === undefined) return;
    throw new Problem(
      'SI2006',
      `"${unused}" does not apply to a channel that is polled`,
      'Say it on the consumer’s poller.',
      definition.at(unused),
    );
  },
  async build(values, context) {
    const { origin } = context.definition;
    const factory = await factoryOf(values['connection-factory'], context);
    const queue = values['queue-name'] ?? values.id;
    const declaring = values['amqp-admin']?.factory ?? factory;
    // After the admins, any of which may declare it with settings of its own.
    context.wire(() => {
      factory.declarers.add(async (own) => {
        const connection = declaring === factory ? own : await declaring.connect();
        if ((await connection.inspect(queue)) === undefined) await declare(connection, plainQueue(queue, context));
      });
    });
    const wired = wire(values, factory, { exchange: '', routingKey: queue }, context);
    if (!values['message-driven']) {
      const source = polled(new PolledQueue(factory, queue, context), wired);
      return addInterceptors(new PolledBrokerChannel(values.id, origin, wired.send, () => source), values, context);
    }
    const built = listeningChannel(
      new DirectChannel(values.id, origin),
      wired,
      { factory, queue, isHere: true },
      values,
      context,
    );
    return addInterceptors(built, values, context);
  },
});

export const publishSubscribeChannel = element('publish-subscribe-channel', {
  ...shape,
  summary: 'Carries each message through a fanout exchange, to every subscriber in every process that is connected.',
  flow: { pattern: 'publish-subscribe', buffers: true, external: true, forgets: true },
  attributes: { ...common, exchange: exchangeBean('The fanout exchange; by default, si.fanout. followed by the id.') },
  check(definition) {
    definition.kind = 'channel';
    needFactory(definition);
  },
  async build(values, context) {
    const { runtime, definition, options } = context;
    const factory = await factoryOf(values['connection-factory'], context);
    const exchange = values.exchange ?? plainFanout(`si.fanout.${values.id}`, context);
    if (exchange.type !== 'fanout')
      throw new Problem(
        'SI2012',
        `the ${String(exchange)} is not a fanout exchange`,
        'Name one that is.',
        definition.at('exchange'),
      );
    const queue = anonymousQueue(context);
    const binding = new Binding(exchange.name, { name: queue.name, isQueue: true }, '', {}, queue.control);
    const local = new PublishSubscribeChannel(values.id, definition.origin, runtime, { requireSubscribers: true });
    // The workers of one context are one subscriber, and a queue that nothing reads would only grow.
    const isHere = runsUnsharedSources(options);
    const own = (): (typeof queue | Binding)[] => (isHere && local.subscriberCount > 0 ? [queue, binding] : []);
    factory.declarers.add(async (connection) => {
      for (const each of [exchange, ...own()]) await declare(connection, each);
    });
    const wired = wire(values, factory, { exchange: exchange.name, routingKey: '' }, context);
    const settings = { ...values, 'missing-queues-fatal': false };
    return addInterceptors(
      listeningChannel(local, wired, { factory, queue: queue.name, isHere }, settings, context),
      values,
      context,
    );
  },
});
