import { required, withDefault } from '../../../config/attribute.js';
import { builtin } from '../../../config/builtin.js';
import { expression, flag, integer, text } from '../../../config/kinds.js';
import type { Message } from '../../../messaging/message.js';
import { SimpleMessageGroupProcessor } from './combining.js';
import { hasWholeSequence, releaseBy, ReleaseStrategy, SequenceSizeReleaseStrategy } from './strategies.js';

const threshold = integer('How many messages make a group ready.');
const releasePartialSequences = flag(false, 'Also ready when it has the message that is next in the sequence.');

export const strategyClasses = [
  builtin('HeaderAttributeCorrelationStrategy', {
    summary: 'Groups messages by a header.',
    arguments: { attributeName: required(text('The name of the header.')) },
    create: ({ attributeName }) => ({
      getCorrelationKey: (_: unknown, message: Message) => message.header(attributeName),
    }),
  }),
  builtin('ExpressionEvaluatingCorrelationStrategy', {
    summary: 'Groups messages by an expression.',
    arguments: { expression: required(expression('Gives the key, from the message.')) },
    create: ({ expression: evaluate }) => ({ getCorrelationKey: (_: unknown, message: Message) => evaluate(message) }),
  }),
  builtin('SimpleSequenceSizeReleaseStrategy', {
    summary: 'A group is ready when it has sequenceSize messages. This is the default.',
    create: () => new ReleaseStrategy(hasWholeSequence),
  }),
  builtin('SequenceSizeReleaseStrategy', {
    summary: 'A group is ready when it has sequenceSize messages; one with a repeated number is discarded.',
    arguments: { releasePartialSequences },
    properties: { releasePartialSequences },
    create: (values) => new SequenceSizeReleaseStrategy(values.releasePartialSequences),
  }),
  builtin('MessageCountReleaseStrategy', {
    summary: 'A group is ready when it has a number of messages.',
    arguments: { threshold: withDefault(1, threshold) },
    create: (values) => new ReleaseStrategy((group) => group.size() >= values.threshold),
  }),
  builtin('TimeoutCountSequenceSizeReleaseStrategy', {
    summary:
      'A group is ready when it has a number of messages, or when a message arrives and the group is old enough.',
    arguments: { threshold, timeout: withDefault(60_000, integer('The age, in milliseconds.')) },
    create: ({ threshold: count = Infinity, timeout }, { runtime: { clock } }) =>
      new ReleaseStrategy((group) => {
        const before = clock.now() - timeout;
        const isOld = (message: Message): boolean => (message.header('timestamp') as number) < before;
        return group.size() >= count || group.messages.some(isOld);
      }),
  }),
  builtin('ExpressionEvaluatingReleaseStrategy', {
    summary: 'A group is ready when an expression says so.',
    arguments: { expression: required(expression('Says so, from the group.')) },
    create: ({ expression: evaluate }) => releaseBy((group) => evaluate(group)),
  }),
  builtin('DefaultAggregatingMessageGroupProcessor', {
    summary: 'Combines a group into the list of its payloads. This is the default.',
    create: () => ({ processMessageGroup: (payloads: unknown[]) => payloads }),
  }),
  builtin('ExpressionEvaluatingMessageGroupProcessor', {
    summary: 'Combines a group by an expression.',
    arguments: { expression: required(expression('Gives the result, from the list of messages.')) },
    create: ({ expression: evaluate }) => ({
      processMessageGroup: (_: unknown, messages: Message[]) => evaluate(messages),
    }),
  }),
  builtin('SimpleMessageGroupProcessor', {
    summary: 'Has an aggregator send the messages of a group one by one, in place of combining them.',
    create: () => new SimpleMessageGroupProcessor(),
  }),
];
