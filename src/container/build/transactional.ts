import { type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { element, type ElementDefinition } from '../../config/element.js';
import { beanOf, choice, flag, instanceOf, integer } from '../../config/kinds.js';
import type { MessageHandler } from '../../messaging/channel.js';
import { MessageDeliveryException } from '../../messaging/exceptions.js';
import { withFailedMessage } from '../../messaging/failures.js';
import type { Message } from '../../messaging/message.js';
import { attempt, type MaybePromise } from '../../messaging/pending.js';
import {
  ISOLATIONS,
  PROPAGATIONS,
  type Synchronization,
  type TransactionDefinition,
  type TransactionManager,
  Transactions,
} from '../../stores/transactions.js';
import type { Advice } from './advice.js';
import { hasMethod } from './methods.js';
import type { PollAdvice } from './poll-advice.js';

/** For `context.service`. */
export function transactions(context: BuildContext): Transactions {
  const tracked = new Transactions(context.runtime);
  context.onDestroy(() => tracked.close());
  return tracked;
}

/** What a source lets the expressions of a synchronization see, beside the message that it gave. */
export const synchronizationVariables = new WeakMap<Message, Readonly<Record<string, unknown>>>();

/** Ties steps to the end of the transaction in which a message was polled. */
export class SynchronizationFactory {
  constructor(readonly create: (message: Message) => Synchronization) {}
}

export const synchronizationFactory = beanOf(
  'a transaction synchronization factory',
  instanceOf(SynchronizationFactory),
  'On a poller: what to do with the polled message when its transaction ends.',
);

export interface Transactional extends Advice, PollAdvice {
  run<T>(work: () => MaybePromise<T>): MaybePromise<T>;
  /** For a poller to call with each message that it receives, inside the poll's transaction. */
  received(message: Message): void;
}

/** Unlike advice, an endpoint's transaction takes in the flow downstream. */
export function handlerIn(transaction: Transactional, handler: MessageHandler, label: string): MessageHandler {
  return (message) =>
    attempt(
      () => transaction.run(() => handler(message)),
      (error) => {
        throw withFailedMessage(error, message, `the transaction of ${label}`, MessageDeliveryException);
      },
    );
}

export const isManager = (value: unknown): value is TransactionManager =>
  ['getTransaction', 'commit', 'rollback'].every((name) => hasMethod(value, name));

export const transactionManager = beanOf(
  'a transaction manager',
  isManager,
  'The bean that begins and ends the transaction.',
);

export const definitionAttributes = {
  propagation: withDefault('REQUIRED', choice(PROPAGATIONS, 'What to do if the flow is in a transaction already.')),
  isolation: withDefault('DEFAULT', choice(ISOLATIONS, 'What it sees of other transactions.')),
  'read-only': flag(false, 'Tells the manager that it changes nothing.'),
  timeout: withDefault(-1, integer('Seconds after which its statements fail.', { min: -1 })),
};

export function definitionOf(values: Values<typeof definitionAttributes>): TransactionDefinition {
  const { propagation, isolation, timeout } = values;
  return Object.freeze({ propagation, isolation, timeout, readOnly: values['read-only'] });
}

export function transactionalElement(name: string, summary: string): ElementDefinition<Transactional> {
  return element(name, {
    summary,
    attributes: {
      'transaction-manager': withDefault('transactionManager', transactionManager),
      ...definitionAttributes,
      'synchronization-factory': synchronizationFactory,
    },
    check(definition, diagnostics) {
      const onPoller = [definition.parent, definition.parent?.parent].some((each) => each?.element.name === 'poller');
      if (!definition.has('synchronization-factory') || onPoller) return;
      const [message, fix] = ['only a poller uses a synchronization factory', 'Move it to a poller, or remove it.'];
      diagnostics.warning('SI5004', definition.at('synchronization-factory'), message, fix);
    },
    build(values, context): Transactional {
      const definition = definitionOf(values);
      const current = context.service(transactions);
      const factory = values['synchronization-factory'];
      const run: Transactional['run'] = (work) => current.run(values['transaction-manager'], definition, work);
      return {
        run,
        advise: (next) => (message) => run(() => next(message)),
        advisePoll: (next) => () => run(next),
        received: (message) => factory && current.synchronize(factory.create(message)),
      };
    },
  });
}

export const transactional = transactionalElement(
  'transactional',
  'Runs the endpoint, or each poll, in a transaction that spans the flow up to a queue or an executor.',
);
