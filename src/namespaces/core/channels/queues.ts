// The children that make a channel buffer its messages.
import { type Attribute, attribute, noEffect, required } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { builtin } from '../../../config/builtin.js';
import { element } from '../../../config/element.js';
import { beanOf, flag, instanceOf, integer, text } from '../../../config/kinds.js';
import { asComparator } from '../../../container/build/comparator.js';
import { type Buffering, Fifo } from '../../../messaging/fifo.js';
import type { Message } from '../../../messaging/message.js';
import { after } from '../../../messaging/pending.js';
import { type Comparator, PriorityQueue } from '../../../messaging/priority-queue.js';
import { isPersistent } from '../../../container/build/default-store.js';
import type { PersistentMessageStore } from '../../../stores/persistent/persistent-message-store.js';
import { SimpleMessageStore } from '../../../stores/simple-message-store.js';
import { StoredQueue } from './stored-queue.js';

/** Where a queue channel keeps its messages, and how many. */
export class Queue {
  constructor(
    readonly capacity = Infinity,
    readonly buffer: Buffering<Message> = new Fifo(),
    /** In place of the buffer. */
    readonly stored?: { readonly store: PersistentMessageStore; readonly name: string; readonly byPriority: boolean },
  ) {}
}

export const comparator: Attribute<Comparator | undefined> = attribute(
  'bean',
  'A bean whose compare(a, b) orders two messages, in place of their priority headers. The least goes first.',
  {
    parse: (name, needs) => (needs({ kind: 'bean', name }), name),
    resolve: (name, context, position) => after(context.bean(name), (found) => asComparator(found, position)),
    accept: (value, _context, position) => asComparator(value, position),
  },
);

export const capacity = integer('How many it holds before senders wait; by default, any number.', { min: 1 });

/** For a priority queue, as in Spring, a capacity of 0 or less is none. */
export const priorityCapacity = integer('How many it holds before senders wait; by default, or at 0, any number.');

export function priorityOrder(limit: number | undefined, compare: Comparator | undefined): Queue {
  return new Queue(limit !== undefined && limit > 0 ? limit : Infinity, new PriorityQueue(compare));
}

const isQueueStore = (value: unknown): value is SimpleMessageStore | PersistentMessageStore =>
  value instanceof SimpleMessageStore || isPersistent(value);

const store = beanOf('a message store', isQueueStore, 'Keeps them, as the group "store:channel".');

function storedQueue(
  given: SimpleMessageStore | PersistentMessageStore,
  name: string,
  limit: number | undefined,
  wantsPriority: boolean,
  { runtime }: BuildContext,
): Queue {
  const byPriority = wantsPriority || given.priorityEnabled;
  if (isPersistent(given)) return new Queue(limit, undefined, { store: given, name, byPriority });
  return new Queue(limit, new StoredQueue(given, name, byPriority, runtime.clock));
}

function inStore(
  given: SimpleMessageStore | PersistentMessageStore | undefined,
  byPriority: boolean,
  context: BuildContext,
): Queue | undefined {
  const { definition } = context;
  const name = `${definition.text('message-store')}:${definition.parent?.text('id')}`;
  return given && storedQueue(given, name, undefined, byPriority, context);
}

export const queue = element('queue', {
  summary: 'Buffers messages until a poller takes them.',
  flow: { buffers: true },
  attributes: {
    capacity,
    ref: beanOf('a queue', instanceOf(Queue), 'A queue bean, such as an ArrayBlockingQueue, that holds them.'),
    'message-store': store,
  },
  exclusive: [['capacity', 'ref', 'message-store']],
  build: (values, context) =>
    values.ref ?? inStore(values['message-store'], false, context) ?? new Queue(values.capacity),
});

export const priorityQueue = element('priority-queue', {
  summary: 'Buffers messages, and gives up the one with the highest priority header first.',
  flow: { buffers: true },
  attributes: { capacity: priorityCapacity, comparator, 'message-store': store },
  exclusive: [
    ['message-store', 'capacity'],
    ['message-store', 'comparator'],
  ],
  build: (values, context) =>
    inStore(values['message-store'], true, context) ?? priorityOrder(values.capacity, values.comparator),
});

export const rendezvousQueue = element('rendezvous-queue', {
  summary: 'Makes each sender wait until a poller takes its message.',
  attributes: {},
  build: () => new Queue(0),
});

const fair = noEffect('Waiting senders are always served in turn.');

export const queueClasses = [
  ...['LinkedBlockingQueue', 'LinkedBlockingDeque', 'ConcurrentLinkedQueue'].map((name) =>
    builtin(name, {
      summary: 'A queue for a channel.',
      arguments: { capacity },
      create: (values) => new Queue(values.capacity),
    }),
  ),
  builtin('ArrayBlockingQueue', {
    summary: 'A bounded queue for a channel.',
    arguments: { capacity: required(capacity), fair },
    create: (values) => new Queue(values.capacity),
  }),
  builtin('MessageGroupQueue', {
    summary: 'A queue for a channel, kept as a group of a store.',
    arguments: { messageGroupStore: required(store), groupId: required(text('The name of the group.')), capacity },
    properties: { priority: flag(false, 'Gives up the message with the highest priority header first.') },
    create: (values, context) =>
      storedQueue(values.messageGroupStore, values.groupId, values.capacity, values.priority, context),
  }),
  builtin('SynchronousQueue', {
    summary: 'A queue that makes a channel a rendezvous.',
    arguments: { fair },
    create: () => new Queue(0),
  }),
];
