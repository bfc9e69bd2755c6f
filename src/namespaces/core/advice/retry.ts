import { old, refused, required, withDefault } from '../../../config/attribute.js';
import { builtin } from '../../../config/builtin.js';
import { Problem } from '../../../config/diagnostics.js';
import { element, optional } from '../../../config/element.js';
import {
  asChannel,
  bean,
  beanOf,
  expression,
  instanceOf,
  integer,
  outputChannel,
  text,
  timeout,
} from '../../../config/kinds.js';
import { ADVICE } from '../../../container/build/advice.js';
import type { Processor } from '../../../container/build/invocation.js';
import { chooseMethod } from '../../../container/build/methods.js';
import { toBoolean } from '../../../expression/index.js';
import type { MessageChannel } from '../../../messaging/channel.js';
import { MessagingException } from '../../../messaging/exceptions.js';
import { ErrorMessage, type Message } from '../../../messaging/message.js';
import { after } from '../../../messaging/pending.js';
import { exponential, firstWait, fixed, jitter, longestWait, multiplier, wait } from './back-off.js';
import { always, backOff, listener, policy, RetryPolicy, upTo } from './retry-policy.js';
import { type Recover, statefulRetry, statelessRetry } from './retrying.js';

const DEFAULT_RETRIES = 3;
const sendTimeout = timeout('How long to wait for room in a full queue; by default, until there is room.', -1);

function sendingTo(channel: MessageChannel, patience: number): Recover {
  return (error, message) => {
    const payload = error instanceof MessagingException ? error : new MessagingException(error.message, message, error);
    return after(channel.send(new ErrorMessage(payload, message.shared, message), patience), () => null);
  };
}

const fixedBackOff = element('fixed-back-off', {
  summary: 'Waits the same time before each retry.',
  attributes: { interval: wait(1000, 'The wait.') },
  build: ({ interval }) => fixed(interval),
});

const exponentialBackOff = element('exponential-back-off', {
  summary: 'Waits longer before each retry.',
  attributes: { initial: firstWait(100), multiplier: multiplier(2), maximum: longestWait, jitter },
  check(definition) {
    if (!(Number(definition.parsed('multiplier')) < 1)) return;
    throw new Problem('SI2003', 'the waits would shrink', 'Use 1 or more.', definition.at('multiplier'));
  },
  build: exponential,
});

const retryElement = (name: string, nested: boolean) =>
  element(name, {
    summary: 'Calls a handler again when it fails.',
    roles: [ADVICE],
    nested,
    attributes: {
      ...(!nested && { id: text('The name by which advice chains refer to it.') }),
      'max-retries': withDefault(DEFAULT_RETRIES, integer('How many times to try again after the first.', { min: 0 })),
      'max-attempts': old('max-retries', integer('How many attempts there may be, the first included.', { min: 1 })),
      'recovery-channel': outputChannel('Receives the last failure, which then does not reach the sender.'),
      'send-timeout': sendTimeout,
    },
    children: { backOff: optional(fixedBackOff, exponentialBackOff) },
    exclusive: [['max-retries', 'max-attempts']],
    build(values, context) {
      const { backOff: waits = fixed(0), 'max-attempts': attempts, 'recovery-channel': channel } = values;
      const chosen =
        attempts === undefined ? new RetryPolicy(always, waits.limited(values['max-retries'])) : upTo(attempts, waits);
      return statelessRetry(
        { policy: chosen, recover: channel && sendingTo(channel, values['send-timeout']) },
        context,
      );
    },
  });

export const retryElements = [retryElement('handler-retry-advice', false), retryElement('retry-advice', true)];

class RetryStateGenerator {
  constructor(
    readonly key: Processor,
    readonly isNew: Processor | undefined,
  ) {}
}

function asProcessor(target: unknown, conventional: string): Processor | undefined {
  if (target === undefined) return undefined;
  const method = chooseMethod(target, undefined, undefined, [conventional]);
  return (message) => method(message.payload, message);
}

const recoveryChannel = outputChannel('Receives the failure; by default, errorChannel does.');
const errorMessageStrategy = refused('The error message always has the failure, and the headers of the request.');

export const retryClasses = [
  builtin('RequestHandlerRetryAdvice', {
    summary: 'Calls a handler again when it fails; by default three more times, with no wait.',
    properties: {
      retryPolicy: policy('When to try again, and after how long.'),
      retryTemplate: policy('The older way to give the policy and the back-off.'),
      backOff: backOff('Retries every failure for as long as this allows.'),
      recoveryCallback: bean('Its recover(error, message) takes the last failure, and gives the result.'),
      stateKeyFunction: bean('Makes retry stateful: gives, from (payload, message), the key of a message.'),
      newMessagePredicate: bean('Says, from (payload, message), that a message starts afresh though its key is known.'),
      stateCacheSize: withDefault(100, integer('How many failing messages stateful retry remembers.', { min: 1 })),
      retryStateGenerator: beanOf(
        'a SpelExpressionRetryStateGenerator',
        instanceOf(RetryStateGenerator),
        'The older way to make retry stateful.',
      ),
      retryListener: listener,
    },
    create(values, context) {
      const { retryStateGenerator: generator, recoveryCallback } = values;
      const given = [
        values.retryPolicy,
        values.retryTemplate,
        values.backOff && new RetryPolicy(always, values.backOff),
      ];
      const [stated, extra] = given.filter((each) => each !== undefined);
      if (extra !== undefined) {
        throw new Problem(
          'SI2006',
          'the retry policy is given twice',
          'Keep one of retryPolicy, retryTemplate and backOff.',
        );
      }
      const settings = {
        policy: stated ?? (generator ? upTo(3) : new RetryPolicy(always, fixed(0).limited(DEFAULT_RETRIES))),
        recover:
          recoveryCallback === undefined
            ? undefined
            : chooseMethod(recoveryCallback, undefined, undefined, ['recover']),
      };
      const key = generator?.key ?? asProcessor(values.stateKeyFunction, 'apply');
      if (key === undefined) return statelessRetry(settings, context);
      const test = generator?.isNew ?? asProcessor(values.newMessagePredicate, 'test');
      const isNew = test && ((message: Message) => after(test(message), toBoolean));
      // Spring Retry's cache was larger than that of its successor.
      const capacity = generator ? Math.max(values.stateCacheSize, 4096) : values.stateCacheSize;
      return statefulRetry({ ...settings, key, isNew, capacity }, context);
    },
  }),
  builtin('SpelExpressionRetryStateGenerator', {
    summary: 'Tells the redeliveries of a message by an expression.',
    arguments: {
      keyExpression: required(expression('Gives the key of a message.')),
      forceRefreshExpression: expression('Says that a message starts afresh though its key is known.'),
    },
    create: (values) => new RetryStateGenerator(values.keyExpression, values.forceRefreshExpression),
  }),
  builtin('ErrorMessageSendingRecoverer', {
    summary: 'Sends the last failure of a retry to a channel, as an error message.',
    arguments: { channel: recoveryChannel, errorMessageStrategy },
    properties: { channel: recoveryChannel, channelName: recoveryChannel, sendTimeout, errorMessageStrategy },
    async create({ channel, channelName, sendTimeout: patience }, context) {
      return { recover: sendingTo(channel ?? channelName ?? asChannel(await context.bean('errorChannel')), patience) };
    },
  }),
];
