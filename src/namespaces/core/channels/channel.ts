import { required, withDefault } from '../../../config/attribute.js';
import { Problem } from '../../../config/diagnostics.js';
import { element, optional } from '../../../config/element.js';
import { choice, flag, integer, text } from '../../../config/kinds.js';
import { executor } from '../../../container/build/scheduling.js';
import { DirectChannel, ExecutorChannel } from '../../../messaging/direct-channel.js';
import { PublishSubscribeChannel } from '../../../messaging/publish-subscribe-channel.js';
import { QueueChannel } from '../../../messaging/queue-channel.js';

const id = required(text('Its name.'));
const maxSubscribers = integer('How many endpoints may subscribe.', { min: 0 });

const queue = element('queue', {
  summary: 'Buffers messages until a poller takes them.',
  attributes: { capacity: integer('How many it holds before senders wait; by default, any number.', { min: 1 }) },
});

const dispatcher = element('dispatcher', {
  summary: 'Says how a message finds its subscriber.',
  attributes: {
    'task-executor': executor('Runs the subscriber, so that the sender goes on at once.'),
    failover: flag(true, 'Tries the next subscriber when one fails.'),
    'load-balancer': withDefault('round-robin', choice(['round-robin', 'none'], 'Whether subscribers take turns.')),
    'max-subscribers': maxSubscribers,
  },
});

export const channel = element('channel', {
  summary: 'Carries each message to one consumer.',
  attributes: { id },
  children: { queue: optional(queue), dispatcher: optional(dispatcher) },
  exclusive: [['queue', 'dispatcher']],
  check(definition) {
    if (definition.has('queue')) definition.kind = 'pollable channel';
    if (definition.parent !== undefined) throw new Problem('SI2001', 'a channel cannot be nested', 'Move it out.');
  },
  build({ id: name, queue: buffer, dispatcher: dispatch }, { definition: { origin }, runtime }) {
    if (buffer !== undefined) return new QueueChannel(name, origin, runtime, buffer.capacity);
    const pool = dispatch?.['task-executor'];
    const direct = pool === undefined ? new DirectChannel(name, origin) : new ExecutorChannel(name, origin, pool);
    direct.failover = dispatch?.failover ?? true;
    direct.maxSubscribers = dispatch?.['max-subscribers'] ?? Infinity;
    if (dispatch?.['load-balancer'] === 'none') direct.balancer = (handlers) => handlers;
    return direct;
  },
});

export const publishSubscribeChannel = element('publish-subscribe-channel', {
  summary: 'Carries each message to every subscriber.',
  attributes: {
    id,
    'task-executor': executor('Runs the subscribers, so that the sender goes on at once.'),
    'apply-sequence': flag(false, 'Numbers the copies, so that an aggregator can join the results.'),
    'ignore-failures': flag(false, 'Logs the failure of a subscriber, and goes on to the next.'),
    'min-subscribers': integer('Fails the sender if fewer subscribers than this take the message.', { min: 0 }),
    'max-subscribers': maxSubscribers,
    'require-subscribers': flag(false, 'Fails the sender if there is no subscriber.'),
  },
  check(definition) {
    definition.kind = 'channel';
  },
  build(values, { definition, runtime }) {
    const built = new PublishSubscribeChannel(values.id, definition.origin, runtime, {
      executor: values['task-executor'],
      applySequence: values['apply-sequence'],
      ignoreFailures: values['ignore-failures'],
      minSubscribers: values['min-subscribers'],
      requireSubscribers: values['require-subscribers'],
    });
    built.maxSubscribers = values['max-subscribers'] ?? Infinity;
    return built;
  },
});
