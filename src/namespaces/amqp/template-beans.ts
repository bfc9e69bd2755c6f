// <rabbit:template>, and the beans that say the same or build on it.
import { type Attribute, noEffect, old, refused, required, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { element, optional } from '../../config/element.js';
import { anyValue, bean, beanOf, expression, flag, instanceOf, text, timeout, verbatim } from '../../config/kinds.js';
import { beanWith } from '../../container/build/methods.js';
import { describe } from '../../expression/index.js';
import { DIRECT_REPLY_TO, parseAddress } from './amqp-message.js';
import { ConnectionFactory, factoryBean } from './connection-factory.js';
import {
  ContainerBean,
  headerEncoding,
  listenerContainerAttributes,
  localTransactions,
  propertiesConverter,
} from './container-settings.js';
import { converterBean } from './converters.js';
import { retryAdvice, retryPolicy } from '../../container/build/retrying.js';
import { Template } from './template.js';
import { queueBean } from './topology-elements.js';

export const templateBean = (summary: string): Attribute<Template | undefined> =>
  beanOf('a RabbitMQ template', instanceOf(Template), summary);

const oneFactory = refused('Declare a template for each connection factory, and route between their endpoints.');

const properties = {
  connectionFactory: factoryBean(),
  exchange: verbatim('Where messages go unless their endpoint says; by default, the nameless exchange.'),
  routingKey: verbatim('Their key unless their endpoint says.'),
  defaultReceiveQueue: text('The queue that receiveAndConvert() reads.'),
  receiveTimeout: timeout('How long receiveAndConvert() waits for a message.', 0),
  replyTimeout: timeout('How long a request waits for its reply.', 5000),
  channelTransacted: flag(
    false,
    'Holds messages back until the flow’s transaction commits, and waits for the broker to take them.',
  ),
  encoding: headerEncoding,
  messageConverter: converterBean('Turns payloads into bodies and back; by default, text and bytes go as they are.'),
  replyAddress: text('The queue that replies come by; by default, the broker’s direct reply-to.'),
  useTemporaryReplyQueues: flag(false, 'Makes a queue for the reply to each request.'),
  useDirectReplyToContainer: noEffect('All direct replies come by one consumer.'),
  mandatory: flag(false, 'Has the broker return a message that it can route to no queue.'),
  mandatoryExpressionString: expression('Decides "mandatory" from the AMQP message.'),
  userIdExpressionString: expression('Gives, from the AMQP message, the user id for the broker to check.'),
  returnsCallback: beanWith(
    'returnedMessage',
    'Its returnedMessage(returned) hears of returns that no return-channel takes.',
  ),
  confirmCallback: beanWith('confirm', 'Its confirm(null, ack, cause) hears of confirms that no channel takes.'),
  correlationKey: text('A header that carries the correlation of a request, in place of the correlationId property.'),
  retryTemplate: retryPolicy('When to try a failed send again.'),
  recoveryCallback: bean('Its recover(error, message) takes the last failure of such a send.'),
  usePublisherConnection: noEffect('Consumers and publishers share one connection, on which neither blocks a thread.'),
  messagePropertiesConverter: propertiesConverter,
};

type Given = Omit<
  Values<typeof properties>,
  'encoding' | 'useDirectReplyToContainer' | 'usePublisherConnection' | 'messagePropertiesConverter'
>;

async function template(values: Given, context: BuildContext, replyQueue?: string): Promise<Template> {
  const { connectionFactory: factory, retryTemplate, recoveryCallback } = values;
  if (factory === undefined) throw new Problem('SI2005', 'a template needs a connection factory', 'Give it one.');
  const address = values.replyAddress ?? replyQueue;
  const isFixed = address !== undefined && address !== DIRECT_REPLY_TO;
  if (isFixed && replyQueue === undefined && parseAddress(address).exchange !== '') {
    throw new Problem('SI2005', `nothing says which queue "${address}" leads to`, 'Give "reply-queue" too.');
  }
  if (recoveryCallback !== undefined && retryTemplate === undefined) {
    throw new Problem('SI2005', 'a recovery callback needs a retry template', 'Add one, or remove the callback.');
  }
  const settings = {
    ...values,
    factory,
    converter: values.messageConverter,
    queue: values.defaultReceiveQueue,
    transacted: values.channelTransacted,
    mandatory: values.mandatoryExpressionString ?? values.mandatory,
    userId: values.userIdExpressionString,
    retry:
      retryTemplate === undefined
        ? undefined
        : await retryAdvice({ retryPolicy: retryTemplate, recoveryCallback }, context),
    fixed: isFixed ? { address, queue: replyQueue ?? parseAddress(address).routingKey } : undefined,
    temporary: values.useTemporaryReplyQueues,
  };
  return new Template(settings, context);
}

const replyListener = element('reply-listener', {
  summary: 'Says that the template reads its reply queue, which it always does.',
  attributes: Object.fromEntries(
    Object.keys(listenerContainerAttributes).map((name) => [
      name,
      noEffect('A reply is handed to its caller as it comes.'),
    ]),
  ),
});

export const templateElement = element('template', {
  summary: 'Sends messages for outbound endpoints, with their defaults and converter.',
  attributes: {
    id: text('Its name. Endpoints look for amqpTemplate unless told otherwise.'),
    'connection-factory': required(properties.connectionFactory),
    exchange: properties.exchange,
    'routing-key': properties.routingKey,
    queue: properties.defaultReceiveQueue,
    'receive-timeout': properties.receiveTimeout,
    'reply-timeout': properties.replyTimeout,
    'channel-transacted': properties.channelTransacted,
    encoding: headerEncoding,
    'message-converter': properties.messageConverter,
    'reply-queue': queueBean('The queue that replies come by, which no other process may read.'),
    'reply-address': text('What requests give as their replyTo: a queue, or "exchange/key" with reply-queue.'),
    'use-temporary-reply-queues': properties.useTemporaryReplyQueues,
    'direct-reply-to-container': properties.useDirectReplyToContainer,
    mandatory: properties.mandatory,
    'mandatory-expression': properties.mandatoryExpressionString,
    'user-id-expression': properties.userIdExpressionString,
    'returns-callback': properties.returnsCallback,
    'return-callback': old('returns-callback', properties.returnsCallback),
    'confirm-callback': properties.confirmCallback,
    'correlation-key': properties.correlationKey,
    'retry-template': properties.retryTemplate,
    'recovery-callback': properties.recoveryCallback,
    'send-connection-factory-selector-expression': oneFactory,
    'receive-connection-factory-selector-expression': oneFactory,
  },
  children: { replyListener: optional(replyListener) },
  build(values, context) {
    const given = {
      connectionFactory: values['connection-factory'],
      exchange: values.exchange,
      routingKey: values['routing-key'],
      defaultReceiveQueue: values.queue,
      receiveTimeout: values['receive-timeout'],
      replyTimeout: values['reply-timeout'],
      channelTransacted: values['channel-transacted'],
      messageConverter: values['message-converter'],
      replyAddress: values['reply-address'],
      useTemporaryReplyQueues: values['use-temporary-reply-queues'],
      mandatory: values.mandatory,
      mandatoryExpressionString: values['mandatory-expression'],
      userIdExpressionString: values['user-id-expression'],
      returnsCallback: values['returns-callback'] ?? values['return-callback'],
      confirmCallback: values['confirm-callback'],
      correlationKey: values['correlation-key'],
      retryTemplate: values['retry-template'],
      recoveryCallback: values['recovery-callback'],
    };
    return template(given, context, values['reply-queue']?.name);
  },
});

/** The bean that an async gateway sends through. */
export class AsyncTemplate {
  constructor(readonly template: Template) {}
}

export const templateClasses = [
  builtin('RabbitTemplate', {
    summary: 'The same as <rabbit:template>.',
    arguments: { connectionFactory: properties.connectionFactory },
    properties: { ...properties, queue: old('defaultReceiveQueue', properties.defaultReceiveQueue) },
    create: (values, context) =>
      template({ ...values, defaultReceiveQueue: values.defaultReceiveQueue ?? values.queue }, context),
  }),
  builtin('AsyncRabbitTemplate', {
    summary: 'Sends the requests of an async gateway.',
    arguments: {
      template: required(
        anyValue('A template; or a connection factory, followed by an exchange, a key and a reply queue.'),
      ),
      container: anyValue('The listener container of the reply queue; by default, replies are direct.'),
      replyAddress: verbatim('What requests give as their replyTo.'),
      replyQueue: text('After a connection factory, an exchange and a key: the reply queue.'),
    },
    properties: {
      receiveTimeout: timeout('How long a request waits for its reply.'),
      mandatory: flag(undefined, 'Has the broker return a request that it can route to no queue.'),
      enableConfirms: noEffect('Confirms are always asked for.'),
    },
    create({ template: first, container, replyAddress, replyQueue, receiveTimeout: replyTimeout, mandatory }, context) {
      const fixed = (queue: string | undefined, address = queue): { address: string; queue: string } | undefined =>
        queue === undefined ? undefined : { queue, address: address as string };
      if (first instanceof ConnectionFactory && !(container instanceof ContainerBean)) {
        const address = { exchange: container as string | undefined, routingKey: replyAddress };
        return new AsyncTemplate(
          new Template({ factory: first, ...address, fixed: fixed(replyQueue), replyTimeout, mandatory }, context),
        );
      }
      if (!(first instanceof Template) || !(container === undefined || container instanceof ContainerBean)) {
        throw new Problem(
          'SI2012',
          `this cannot be made from ${describe(first)}`,
          'Give it a template, and perhaps a listener container.',
        );
      }
      const own = {
        fixed: fixed(container?.settings.queues[0], replyAddress),
        replyTimeout,
        mandatory: mandatory ?? first.settings.mandatory,
      };
      return new AsyncTemplate(new Template({ ...first.settings, ...own }, context));
    },
  }),
  builtin('RabbitTransactionManager', {
    summary: 'Holds back what transacted templates send until the transaction commits.',
    arguments: { connectionFactory: properties.connectionFactory },
    properties: { connectionFactory: properties.connectionFactory },
    create: ({ connectionFactory }) => localTransactions(connectionFactory),
  }),
];
