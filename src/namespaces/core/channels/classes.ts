// The channels and interceptors as beans.
import { type Attribute, required, type Values, withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { builtin } from '../../../config/builtin.js';
import { Problem } from '../../../config/diagnostics.js';
import { anyValue, listOf, outputChannel } from '../../../config/kinds.js';
import { properties } from '../../../container/build/properties.js';
import { type MessageChannel, type MessageHandler, NullChannel } from '../../../messaging/channel.js';
import { roundRobin } from '../../../messaging/direct-channel.js';
import { MessageDeliveryException } from '../../../messaging/exceptions.js';
import type { Message } from '../../../messaging/message.js';
import { after, inTurn } from '../../../messaging/pending.js';
import { PublishSubscribeChannel } from '../../../messaging/publish-subscribe-channel.js';
import { selectorBean } from '../../../container/build/selectors.js';
import { balancerOf, buffering, dispatching, failover, inOrder, loadBalancerBean, maxSubscribers } from './channel.js';
import { channelAttributes, restrictTypes } from './common.js';
import { interceptorBean } from '../../../container/build/interceptors.js';
import { broadcastAttributes as broadcast, errorHandlerOf } from './publish-subscribe-channel.js';
import { capacity, comparator, priorityCapacity, priorityOrder, Queue } from './queues.js';
import { WireTap, wireTapAttributes } from '../../../container/build/wire-tap.js';

const common = {
  datatypes: channelAttributes.datatype,
  messageConverter: channelAttributes['message-converter'],
  interceptors: listOf(interceptorBean('What sees each message, in turn.')),
};

const nameOf = ({ definition }: BuildContext): string => definition.names[0] ?? definition.text('id') ?? '(inner bean)';

function complete(channel: MessageChannel, values: Values<typeof common>, context: BuildContext): MessageChannel {
  restrictTypes(channel, values.datatypes, values.messageConverter, context);
  for (const each of values.interceptors ?? []) channel.intercept(each);
  return channel;
}

const isText = (value: unknown): boolean => typeof value === 'string' || typeof value === 'number';

/** Spring's constructors take a capacity or an object in the same place. */
const either = (summary: string): Attribute<unknown> => anyValue(`A capacity, or ${summary}.`);

const dispatchingChannel = (name: string, summary: string, pooled: boolean): ReturnType<typeof builtin> =>
  builtin(name, {
    summary,
    kind: 'channel',
    flow: { pattern: 'channel', buffers: pooled },
    arguments: {
      ...(pooled && { executor: required(broadcast['task-executor']) }),
      loadBalancingStrategy: loadBalancerBean,
    } as { executor: (typeof broadcast)['task-executor']; loadBalancingStrategy: typeof loadBalancerBean },
    properties: { ...common, failover, maxSubscribers },
    create(values, context) {
      const own = values.loadBalancingStrategy;
      // An explicit <null/> is how Spring says that subscribers do not take turns.
      const standard = 'loadBalancingStrategy' in values ? inOrder : undefined;
      const balancer = own == null ? standard : balancerOf(own, context.definition.position);
      return complete(dispatching(nameOf(context), context, { ...values, balancer }), values, context);
    },
  });

export const channelClasses = [
  dispatchingChannel('DirectChannel', 'Gives each message to one subscriber.', false),
  dispatchingChannel('ExecutorChannel', 'Gives each message to one subscriber, on an executor.', true),
  builtin('QueueChannel', {
    summary: 'Buffers messages until a poller takes them.',
    kind: 'pollable channel',
    flow: { pattern: 'queue', buffers: true },
    arguments: { capacity: either('a queue') },
    properties: common,
    async create(values, context) {
      const given = values.capacity;
      const queue =
        given instanceof Queue ? given : new Queue(await context.convert(capacity, given, context.definition.position));
      return complete(await buffering(nameOf(context), context, queue), values, context);
    },
  }),
  builtin('PriorityChannel', {
    summary: 'Buffers messages, and gives up the one with the highest priority first.',
    kind: 'pollable channel',
    flow: { pattern: 'queue', buffers: true },
    arguments: { capacity: either('a comparator'), comparator },
    properties: common,
    async create(values, context) {
      const { position } = context.definition;
      const [limit, order] = isText(values.capacity) ? [values.capacity] : [undefined, values.capacity];
      const queue = priorityOrder(
        await context.convert(priorityCapacity, limit, position),
        values.comparator ?? (await context.convert(comparator, order, position)),
      );
      return complete(await buffering(nameOf(context), context, queue), values, context);
    },
  }),
  builtin('RendezvousChannel', {
    summary: 'Makes each sender wait until a poller takes its message.',
    kind: 'pollable channel',
    flow: { pattern: 'queue' },
    properties: common,
    create: async (values, context) =>
      complete(await buffering(nameOf(context), context, new Queue(0)), values, context),
  }),
  builtin('PublishSubscribeChannel', {
    summary: 'Gives each message to every subscriber.',
    kind: 'channel',
    flow: { pattern: 'publish-subscribe' },
    arguments: { executor: broadcast['task-executor'], requireSubscribers: broadcast['require-subscribers'] },
    properties: {
      ...common,
      errorHandler: broadcast['error-handler'],
      applySequence: broadcast['apply-sequence'],
      ignoreFailures: broadcast['ignore-failures'],
      minSubscribers: broadcast['min-subscribers'],
      maxSubscribers,
    },
    create(values, context) {
      const { definition, runtime } = context;
      const onError = errorHandlerOf(values.errorHandler, definition.position);
      const built = new PublishSubscribeChannel(nameOf(context), definition.origin, runtime, { ...values, onError });
      built.maxSubscribers = values.maxSubscribers ?? Infinity;
      return complete(built, values, context);
    },
  }),
  builtin('NullChannel', {
    summary: 'Discards what it is sent.',
    kind: 'channel',
    flow: { pattern: 'null channel' },
    create: (_, context) => new NullChannel(nameOf(context)),
  }),
  builtin('RoundRobinLoadBalancingStrategy', {
    summary: 'Has subscribers take turns.',
    create() {
      const rotate = roundRobin();
      return { getHandlerIterator: (message: Message, handlers: MessageHandler[]) => rotate(handlers, message) };
    },
  }),
  builtin('WireTap', {
    summary: 'An interceptor that copies each message to another channel.',
    arguments: { channel: wireTapAttributes.channel, selector: wireTapAttributes.selector },
    properties: { timeout: wireTapAttributes.timeout },
    create: (values, { runtime }) => new WireTap(values.channel, values.selector, values.timeout, runtime.log),
  }),
  builtin('MessageSelectingInterceptor', {
    summary: 'An interceptor that fails the sender of a message that any of its selectors rejects.',
    arguments: { selectors: required(listOf(selectorBean('The selectors.'))) },
    create: ({ selectors }, { definition }) => ({
      preSend(message: Message) {
        const check = (accepted: boolean): void => {
          if (!accepted) throw new MessageDeliveryException(`${definition.label} rejected it`, message);
        };
        return after(
          inTurn(selectors, (each) => after(each(message), check)),
          () => message,
        );
      },
    }),
  }),
  builtin('MessagePublishingErrorHandler', {
    summary: 'An error handler that sends each failure to the errorChannel header, else to a channel of its own.',
    properties: {
      defaultErrorChannel: withDefault('errorChannel', outputChannel('Receives the failures.')),
      defaultErrorChannelName: outputChannel('Receives the failures.'),
    },
    create: (values, { runtime }) => ({
      handleError: (error: unknown) =>
        runtime.publishFailure(error, undefined, values.defaultErrorChannelName ?? values.defaultErrorChannel),
    }),
  }),
  builtin('CustomScopeConfigurer', {
    summary: 'Declares the scope "thread", for channels.',
    properties: { scopes: properties('Only "thread", as SimpleThreadScope.') },
    create({ scopes = {} }) {
      const other = Object.keys(scopes).find((name) => name !== 'thread');
      if (other !== undefined) throw new Problem('SI2007', `the scope "${other}" is not supported`, 'Remove it.');
      return scopes;
    },
  }),
  builtin('SimpleThreadScope', { summary: 'The scope "thread".', create: () => 'thread' }),
];
