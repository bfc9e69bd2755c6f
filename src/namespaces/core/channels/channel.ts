import { old, withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { Problem } from '../../../config/diagnostics.js';
import { element, optional } from '../../../config/element.js';
import { bean, choice, flag, integer } from '../../../config/kinds.js';
import type { Position } from '../../../config/source.js';
import { chooseMethod } from '../../../container/build/methods.js';
import { executor } from '../../../container/build/scheduling.js';
import type { MessageChannel, MessageHandler } from '../../../messaging/channel.js';
import {
  DirectChannel,
  ExecutorChannel,
  FixedSubscriberChannel,
  type LoadBalancer,
} from '../../../messaging/direct-channel.js';
import type { Executor } from '../../../messaging/executor.js';
import { after, type MaybePromise } from '../../../messaging/pending.js';
import { PriorityQueue } from '../../../messaging/priority-queue.js';
import { Line, QueueChannel } from '../../../messaging/queue-channel.js';
import { defaultStore, isDurable } from '../../../container/build/default-store.js';
import type { PersistentMessageStore } from '../../../stores/persistent/persistent-message-store.js';
import { channelAttributes, channelChildren, completeChannel } from './common.js';
import { priorityQueue, Queue, queue, rendezvousQueue } from './queues.js';

export const maxSubscribers = integer('How many endpoints may subscribe.', { min: 0 });
export const failover = flag(true, 'Tries the next subscriber when one fails.');
export const loadBalancerBean = bean(
  'A bean whose getHandlerIterator(message, handlers) returns the handlers in the order in which to try them.',
);

export const inOrder: LoadBalancer = (handlers) => handlers;

export function balancerOf(given: unknown, position: Position): LoadBalancer {
  const arrange = chooseMethod(given, undefined, position, ['getHandlerIterator']);
  return (handlers, message) => [...(arrange(message, [...handlers]) as Iterable<MessageHandler>)];
}

export interface Dispatch {
  readonly executor?: Executor | undefined;
  readonly failover?: boolean;
  readonly balancer?: LoadBalancer | undefined;
  readonly maxSubscribers?: number | undefined;
}

export function dispatching(name: string, { definition: { origin } }: BuildContext, dispatch: Dispatch): DirectChannel {
  const { executor: pool } = dispatch;
  const built = pool === undefined ? new DirectChannel(name, origin) : new ExecutorChannel(name, origin, pool);
  built.failover = dispatch.failover ?? true;
  built.maxSubscribers = dispatch.maxSubscribers ?? Infinity;
  built.balancer = dispatch.balancer ?? built.balancer;
  return built;
}

export function buffering(name: string, context: BuildContext, queue: Queue): MaybePromise<QueueChannel> {
  const { capacity, buffer } = queue;
  const { keptIn } = buffer;
  const byPriority = buffer instanceof PriorityQueue;
  const canBeStored = capacity > 0 && keptIn === undefined && !(byPriority && buffer.comparator !== undefined);
  if (queue.stored !== undefined || (canBeStored && isDurable(context)))
    return persistent(name, context, queue, byPriority);
  const line = new Line(capacity, buffer);
  const carried = context.carry(`queue in ${keptIn ?? 'memory'}`, () => line);
  return new QueueChannel(name, context.definition.origin, context.runtime, line, carried);
}

async function persistent(
  name: string,
  context: BuildContext,
  queue: Queue,
  wantsPriority: boolean,
): Promise<QueueChannel> {
  const { PersistentChannel } = await import('../../../stores/persistent/persistent-channel.js');
  const store = queue.stored?.store ?? ((await defaultStore(context)) as PersistentMessageStore);
  const byPriority = queue.stored?.byPriority ?? wantsPriority;
  const kept = store.queue(queue.stored?.name ?? name, byPriority ? 1 : undefined);
  return new PersistentChannel(name, context, kept, queue.capacity, byPriority);
}

const dispatcher = element('dispatcher', {
  summary: 'Says how a message finds its subscriber.',
  attributes: {
    'task-executor': executor('Runs the subscriber, so that the sender goes on at once.'),
    failover,
    'load-balancer': withDefault('round-robin', choice(['round-robin', 'none'], 'Whether subscribers take turns.')),
    'load-balancer-ref': loadBalancerBean,
    'max-subscribers': maxSubscribers,
  },
  exclusive: [['load-balancer', 'load-balancer-ref']],
  build(values, { definition }): Dispatch {
    const own = values['load-balancer-ref'];
    const standard = values['load-balancer'] === 'none' ? inOrder : undefined;
    return {
      executor: values['task-executor'],
      failover: values.failover,
      balancer: own === undefined ? standard : balancerOf(own, definition.at('load-balancer-ref')),
      maxSubscribers: values['max-subscribers'],
    };
  },
});

export const channel = element('channel', {
  summary: 'Carries each message to one consumer.',
  attributes: {
    ...channelAttributes,
    'fixed-subscriber': flag(false, 'Ties it to one endpoint, started or not. Global interceptors leave it alone.'),
    dispatcher: old('<dispatcher load-balancer="none"/>', choice(['failover'], 'Tries the subscribers in order.')),
  },
  children: {
    queue: optional(queue, priorityQueue, rendezvousQueue),
    dispatch: optional(dispatcher),
    ...channelChildren,
  },
  exclusive: [['queue', 'dispatch', 'dispatcher']],
  outermost: true,
  check(definition) {
    definition.kind = definition.has('queue') ? 'pollable channel' : 'channel';
    definition.flow.pattern = definition.has('queue') ? 'queue' : 'channel';
    const [inner] = [...definition.children('queue'), ...definition.children('dispatch')];
    definition.flow.buffers = inner?.flow.buffers ?? inner?.has('task-executor');
    definition.flow.failover =
      definition.has('dispatcher') || inner?.parsed('load-balancer') === 'none' || inner?.has('load-balancer-ref');
    if (definition.parsed('fixed-subscriber') !== true) return;
    const extras = ['queue', 'dispatch', 'dispatcher', 'interceptors', 'datatype', 'message-converter'];
    const extra = extras.find((name) => definition.has(name));
    if (extra === undefined) return;
    const message = 'a channel with a fixed subscriber can have nothing else';
    throw new Problem('SI2006', message, 'Remove this, or "fixed-subscriber".', definition.at(extra));
  },
  build(values, context) {
    const create = (): MaybePromise<MessageChannel> => {
      if (values.queue !== undefined) return buffering(values.id, context, values.queue);
      if (values['fixed-subscriber']) return new FixedSubscriberChannel(values.id, context.definition.origin);
      return dispatching(values.id, context, values.dispatch ?? { balancer: values.dispatcher && inOrder });
    };
    return after(create(), (built) => completeChannel(built, values, context));
  },
});

export const threadLocalChannel = element('thread-local-channel', {
  summary: 'A queue for the one thread on which every flow runs.',
  replacedBy: '<channel> with a <queue/>',
  flow: { pattern: 'queue', buffers: true },
  attributes: {
    id: channelAttributes.id,
    datatype: channelAttributes.datatype,
    'message-converter': channelAttributes['message-converter'],
  },
  children: channelChildren,
  outermost: true,
  check: (definition) => void (definition.kind = 'pollable channel'),
  build: (values, context) =>
    after(buffering(values.id, context, new Queue()), (built) => completeChannel(built, values, context)),
});
