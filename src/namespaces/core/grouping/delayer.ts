import { noEffect, old, withDefault } from '../../../config/attribute.js';
import { Problem } from '../../../config/diagnostics.js';
import { optional } from '../../../config/element.js';
import { expression, flag, integer, text } from '../../../config/kinds.js';
import { adviceChain, applyAdvice } from '../../../container/build/advice.js';
import { transactionalElement } from '../../../container/build/transactional.js';
import { consumer } from '../../../container/build/consumer.js';
import { dynamicExpression } from '../../../container/build/dynamic-expression.js';
import type { Processor } from '../../../container/build/invocation.js';
import { SpelEvaluationException } from '../../../expression/index.js';
import { IllegalStateException } from '../../../messaging/exceptions.js';
import { Managed } from '../../../messaging/managed.js';
import type { Message } from '../../../messaging/message.js';
import { after, attempt, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import { defaultStore, isPersistent } from '../../../container/build/default-store.js';
import { keepers } from '../../../stores/keepers.js';
import { groupStore } from '../../../stores/kinds.js';
import { Delays } from './delays.js';
import { scheduler, toDeadline } from './timing.js';

const SOURCES = ['expression', 'dynamic', 'delay-header-name'];

export const delayer = consumer('delayer', {
  summary: 'Holds each message for a time, and lets its sender go on. With no delay, it passes the message on at once.',
  flow: { buffers: true },
  attributes: {
    'default-delay': withDefault(0, integer('The delay in milliseconds, unless the expression gives one.')),
    expression: expression('Gives a message’s delay: milliseconds, a date, or null for the default.'),
    'delay-header-name': old('expression', text('The header that holds the delay.')),
    'ignore-expression-failures': flag(true, 'Uses the default delay if the expression fails or gives no time.'),
    'message-store': groupStore('Keeps the messages that wait; by default, memory of its own.'),
    scheduler,
    'wait-for-tasks-to-complete-on-shutdown': noEffect('Shutdown waits for each delay that ends before its deadline.'),
  },
  children: {
    dynamic: optional(dynamicExpression),
    releaseAdvice: optional(adviceChain('advice-chain', 'Advice around the flow of a message whose delay is over.')),
    releaseTransaction: optional(
      transactionalElement('transactional', 'Sends a message whose delay is over in a transaction.'),
    ),
  },
  exclusive: [SOURCES],
  check(definition) {
    if (!definition.has('id')) {
      throw new Problem('SI2005', '<delayer> needs "id"', 'Add one: what it holds is stored under that name.');
    }
    if (![...SOURCES, 'default-delay'].some((name) => definition.has(name))) {
      throw new Problem('SI2005', 'this delayer has no delay', 'Add "default-delay", "expression" or both.');
    }
  },
  async handler(values, { label, output, operations }, context) {
    const { runtime } = context;
    const send = (message: Message): Pending => output.send(message, message);
    const store = values['message-store'] ?? (await defaultStore(context));
    keepers.set(context.definition, { store, owner: context.identity });
    const common = { label, owner: context.identity, scheduler: values.scheduler };
    const advise = (inner: Processor): Processor =>
      applyAdvice([values.releaseTransaction ?? [], values.releaseAdvice ?? []].flat(), inner, label);
    const delays = isPersistent(store)
      ? new (await import('./stored-delays.js')).StoredDelays(store, { ...common, send, advise })
      : new Delays(context, { ...common, store, release: advise(send) });
    context.manage(new Managed(label, { stage: 'service' }, delays));
    operations.getDelayedMessageCount = () => delays.count();
    // The deadlines in a persistent store are read from there all the time.
    operations.reschedulePersistedMessages = () => (delays instanceof Delays ? delays.start() : undefined);

    const header = values['delay-header-name'];
    const evaluate: Processor = values.expression ?? values.dynamic ?? ((message) => header && message.header(header));
    const ignore = (cause: Error): undefined => {
      if (!values['ignore-expression-failures']) throw new IllegalStateException(`no delay: ${cause.message}`, cause);
      runtime.log.debug({}, `${label} uses its default delay: ${cause.message}`);
    };
    const delayOf = (message: Message): MaybePromise<unknown> =>
      attempt(
        () => evaluate(message),
        (error) => {
          if (!(error instanceof SpelEvaluationException)) throw error;
          return ignore(error);
        },
      );
    return (message) =>
      after(delayOf(message), (delay) => {
        const now = runtime.clock.now();
        const deadline = toDeadline(delay, now, ignore) ?? now + values['default-delay'];
        return deadline > now ? delays.hold(message, deadline) : send(message);
      });
  },
});
