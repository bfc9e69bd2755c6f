import { refused } from '../../../config/attribute.js';
import { element } from '../../../config/element.js';
import { bean, flag, integer } from '../../../config/kinds.js';
import type { Position } from '../../../config/source.js';
import { chooseMethod } from '../../../container/build/methods.js';
import { executor } from '../../../container/build/scheduling.js';
import { after } from '../../../messaging/pending.js';
import { type Broadcast, PublishSubscribeChannel } from '../../../messaging/publish-subscribe-channel.js';
import { maxSubscribers } from './channel.js';
import { channelAttributes, channelChildren, completeChannel } from './common.js';

export const broadcastAttributes = {
  'task-executor': executor('Runs the subscribers, so that the sender goes on at once.'),
  'error-handler': bean('Has handleError(error), which takes failures on the executor in place of the error channel.'),
  'apply-sequence': flag(false, 'Numbers the copies, so that an aggregator can join the results.'),
  'ignore-failures': flag(false, 'Logs the failure of a subscriber, and goes on to the next.'),
  'min-subscribers': integer('Fails the sender if fewer subscribers than this take the message.', { min: 0 }),
  'max-subscribers': maxSubscribers,
  'require-subscribers': flag(false, 'Fails the sender if there is no subscriber.'),
};

export function errorHandlerOf(given: unknown, position: Position): Broadcast['onError'] {
  if (given === undefined) return undefined;
  const handle = chooseMethod(given, undefined, position, ['handleError']);
  return (error) => after(handle(error), () => undefined);
}

export const publishSubscribeChannel = element('publish-subscribe-channel', {
  summary: 'Carries each message to every subscriber.',
  attributes: {
    ...channelAttributes,
    ...broadcastAttributes,
    dispatcher: refused('Every subscriber gets the message, so there is none to fail over to. Use ignore-failures.'),
  },
  children: channelChildren,
  flow: { pattern: 'publish-subscribe' },
  outermost: true,
  check(definition, diagnostics) {
    definition.kind = 'channel';
    definition.flow.buffers = definition.has('task-executor');
    if (!definition.has('error-handler') || definition.has('task-executor')) return;
    const message = 'with no task-executor, failures reach the sender and not the error-handler';
    diagnostics.warning('SI5020', definition.at('error-handler'), message, 'Add a task-executor, or remove this.');
  },
  build(values, context) {
    const { definition, runtime } = context;
    const built = new PublishSubscribeChannel(values.id, definition.origin, runtime, {
      executor: values['task-executor'],
      onError: errorHandlerOf(values['error-handler'], definition.at('error-handler')),
      applySequence: values['apply-sequence'],
      ignoreFailures: values['ignore-failures'],
      minSubscribers: values['min-subscribers'],
      requireSubscribers: values['require-subscribers'],
    });
    built.maxSubscribers = values['max-subscribers'] ?? Infinity;
    return completeChannel(built, values, context);
  },
});
