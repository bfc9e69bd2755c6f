// What a failed delivery means for its message, and the beans that have a say in it.
import { required } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { beanOf, choice, flag, instanceOf, text, verbatim } from '../../config/kinds.js';
import type { Advice } from '../../container/build/advice.js';
import { beanWith, type Method } from '../../container/build/methods.js';
import { toBoolean } from '../../expression/index.js';
import { IllegalStateException, MessagingException } from '../../messaging/exceptions.js';
import { causeChain } from '../../messaging/failures.js';
import type { Message } from '../../messaging/message.js';
import { after, inTurn, type Pending } from '../../messaging/pending.js';
import { type AmqpMessage, DELIVERY_MODES } from './amqp-message.js';
import {
  AmqpRejectAndDontRequeueException,
  ImmediateAcknowledgeAmqpException,
  ImmediateRequeueAmqpException,
  ListenerExecutionFailedException,
  MessageConversionException,
} from './errors.js';
import { retryAdvice, retryPolicy } from '../../container/build/retrying.js';
import { Template } from './template.js';

export type Verdict = 'accept' | 'requeue' | 'reject';

/** By name, so that a handler needs no class of ours to throw one. */
const VERDICTS: Partial<Record<string, Verdict>> = {
  ImmediateAcknowledgeAmqpException: 'accept',
  AmqpRejectAndDontRequeueException: 'reject',
  ImmediateRequeueAmqpException: 'requeue',
};

/** What a failure itself asks for, if anything. */
export function verdictIn(error: unknown): Verdict | undefined {
  const verdictOf = ({ name, constructor }: Error): Verdict | undefined =>
    [name, constructor.name].map((each) => (Object.hasOwn(VERDICTS, each) ? VERDICTS[each] : undefined)).find(Boolean);
  const verdicts = causeChain(error).map(verdictOf);
  return verdicts.includes('accept') ? 'accept' : verdicts.find(Boolean);
}

/** Whether another delivery would fail in the same way. */
function isFatal(error: Error): boolean {
  const isWrapper = (each: Error): boolean =>
    each instanceof MessagingException ||
    each instanceof ListenerExecutionFailedException ||
    each instanceof IllegalStateException;
  const isHopeless = ({ name }: Error): boolean =>
    name === 'MessageConversionException' || name === 'ClassCastException';
  return isHopeless(causeChain(error).find((each) => isHopeless(each) || !isWrapper(each)) ?? error);
}

interface Rejecting {
  readonly exceptionStrategy?: Record<'isFatal', Method> | undefined;
  readonly discardFatalsWithXDeath: boolean;
}

/** An error handler that makes a fatal failure a rejection. A message that was dead-lettered before would go in a circle. */
export function rejecting({ exceptionStrategy, discardFatalsWithXDeath }: Rejecting): Record<'handleError', Method> {
  return {
    handleError(given) {
      const error = given as ListenerExecutionFailedException;
      if (verdictIn(error) === 'reject') return;
      return after(exceptionStrategy === undefined ? isFatal(error) : exceptionStrategy.isFatal(error), (fatal) => {
        if (!toBoolean(fatal)) return;
        if (discardFatalsWithXDeath && error.failedMessage?.messageProperties.headers['x-death'] !== undefined) {
          throw new ImmediateAcknowledgeAmqpException(
            `Discarded a message that was dead-lettered before: ${error.message}`,
            error,
          );
        }
        throw new AmqpRejectAndDontRequeueException(`Rejected a message for good: ${error.message}`, error);
      });
    },
  };
}

const giveUp = (error: unknown): never => {
  throw new AmqpRejectAndDontRequeueException(
    `Rejected a message after its last attempt: ${(error as Error).message}`,
    error,
  );
};

const interceptor = {
  retryOperations: retryPolicy('When to try again, and after how long.'),
  retryPolicy: retryPolicy('The same; by default, three more attempts with no wait.'),
  messageRecoverer: beanWith(
    'recover',
    'Its recover(amqpMessage, error) takes the last failure; by default, the message is rejected.',
  ),
};

/** The payload of the message that a listener's advice sees is the AMQP message, or a list of them for a batch. */
function retryInterceptor(
  values: { retryOperations: unknown; retryPolicy: unknown; messageRecoverer: Record<'recover', Method> | undefined },
  context: BuildContext,
  key?: (payload: unknown) => unknown,
): Promise<Advice> {
  const { messageRecoverer: recoverer } = values;
  const recoveryCallback = (error: Error, { payload }: Message): Pending =>
    recoverer === undefined ? giveUp(error) : inTurn([payload].flat(), (each) => recoverer.recover(each, error));
  return retryAdvice(
    { retryPolicy: values.retryOperations ?? values.retryPolicy, recoveryCallback, stateKeyFunction: key },
    context,
  );
}

export const failureClasses = [
  builtin('ConditionalRejectingErrorHandler', {
    summary: 'The default error handler: a message that cannot be converted is rejected, not requeued.',
    arguments: { exceptionStrategy: beanWith('isFatal', 'Its isFatal(error) says which failures are rejected.') },
    properties: { discardFatalsWithXDeath: flag(true, 'Discards such a message if it was dead-lettered before.') },
    create: rejecting,
  }),
  builtin('StatelessRetryOperationsInterceptorFactoryBean', {
    summary: 'For a listener’s advice-chain: runs the flow again when it fails.',
    properties: interceptor,
    create: (values, context) => retryInterceptor(values, context),
  }),
  builtin('StatefulRetryOperationsInterceptorFactoryBean', {
    summary: 'For a listener’s advice-chain: requeues a message that fails, and counts its deliveries.',
    properties: {
      ...interceptor,
      messageKeyGenerator: beanWith(
        'getKey',
        'Its getKey(amqpMessage) tells messages apart; by default, their ids do.',
      ),
    },
    create: (values, context) =>
      retryInterceptor(values, context, (payload) => {
        const [first] = [payload].flat() as [AmqpMessage];
        const key = values.messageKeyGenerator?.getKey(first) ?? first.messageProperties.messageId;
        if (key === undefined)
          throw new MessageConversionException('stateful retry needs a message id, and this message has none');
        return key;
      }),
  }),
  builtin('RejectAndDontRequeueRecoverer', {
    summary: 'Rejects the message, which sends it to the queue’s dead-letter exchange if there is one.',
    create: () => ({ recover: (_message: unknown, error: unknown) => giveUp(error) }),
  }),
  builtin('ImmediateRequeueMessageRecoverer', {
    summary: 'Puts the message back in its queue.',
    create: () => ({
      recover(_message: unknown, error: Error): never {
        throw new ImmediateRequeueAmqpException(error.message, error);
      },
    }),
  }),
  ...['RepublishMessageRecoverer', 'RepublishMessageRecovererWithConfirms'].map((name) =>
    builtin(name, {
      summary: 'Sends the message elsewhere, with its failure in headers, and waits for the broker to take it.',
      arguments: {
        errorTemplate: required(beanOf('a RabbitMQ template', instanceOf(Template), 'The template to send with.')),
        errorExchange: verbatim('The exchange; by default, the template’s.'),
        errorRoutingKey: verbatim('The key; by default, the one that it came with, after the prefix.'),
        confirmType: choice(['SIMPLE', 'CORRELATED'], 'Either waits for the confirm.'),
      },
      properties: {
        errorRoutingKeyPrefix: text('By default "error.".'),
        deliveryMode: choice(DELIVERY_MODES, 'By default PERSISTENT.'),
      },
      create: (
        {
          errorTemplate,
          errorExchange,
          errorRoutingKey,
          errorRoutingKeyPrefix = 'error.',
          deliveryMode = 'PERSISTENT',
        },
        { runtime },
      ) => ({
        recover(failed: AmqpMessage, error: Error): Pending {
          const copy = failed.copy();
          const properties = Object.assign(copy.messageProperties, { deliveryMode });
          properties.setHeader('x-exception-message', String(causeChain(error).at(-1)?.message).slice(0, 10_000));
          properties.setHeader('x-original-exchange', properties.receivedExchange);
          properties.setHeader('x-original-routingKey', properties.receivedRoutingKey);
          const address = errorTemplate.address(
            errorExchange,
            errorRoutingKey ?? errorRoutingKeyPrefix + properties.receivedRoutingKey,
          );
          runtime.log.warn(address, `Sending a message elsewhere after its last attempt: ${error.message}`);
          return errorTemplate.publish(address, copy, { waits: true });
        },
      }),
    }),
  ),
];
