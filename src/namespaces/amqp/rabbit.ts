// Spring AMQP's own namespace and classes, which the endpoints in index.ts are given.
import { refusedElement } from '../../config/element.js';
import type { Namespace } from '../../config/vocabulary.js';
import { JavaType } from '../../expression/index.js';
import { AmqpMessage, MessageProperties } from './amqp-message.js';
import { connectionClasses, connectionFactoryElement } from './connection-beans.js';
import { containerClasses } from './container-settings.js';
import { converterClasses } from './converters.js';
import * as errors from './errors.js';
import { failureClasses } from './failures.js';
import { jsonClasses } from './json-converter.js';
import { listenerContainer } from './listener-container.js';
import { templateClasses, templateElement } from './template-beans.js';
import { topologyClasses, topologyElements } from './topology-elements.js';

const HEADERS =
  'appId channel consumerQueue consumerTag contentEncoding correlationId delay deliveryMode deliveryTag expiration messageId publishConfirm receivedDeliveryMode receivedExchange receivedRoutingKey receivedUserId redelivered replyTo retryCount timestamp type userId';
const constants = HEADERS.split(' ').map(
  (name) => [name.replace(/[A-Z]/g, '_$&').toUpperCase(), `amqp_${name}`] as const,
);

export const namespace: Namespace = {
  elements: [
    connectionFactoryElement,
    templateElement,
    ...topologyElements,
    listenerContainer,
    refusedElement(
      'annotation-driven',
      'There is no @RabbitListener. Use <rabbit:listener-container>, or an inbound adapter.',
    ),
  ],
  classes: [
    ...connectionClasses,
    ...templateClasses,
    ...topologyClasses,
    ...containerClasses,
    ...converterClasses,
    ...jsonClasses,
    ...failureClasses,
  ],
  types: [
    ...Object.values(errors)
      .filter(({ javaName }) => javaName.startsWith('org.springframework.amqp.'))
      .map((Class) => JavaType.of(Class.javaName, Class)),
    JavaType.of('org.springframework.amqp.core.Message', AmqpMessage),
    JavaType.of('org.springframework.amqp.core.MessageProperties', MessageProperties),
    JavaType.of('org.springframework.amqp.core.MessageDeliveryMode', {
      PERSISTENT: 'PERSISTENT',
      NON_PERSISTENT: 'NON_PERSISTENT',
    }),
    JavaType.of('org.springframework.amqp.support.AmqpHeaders', {
      ...Object.fromEntries(constants),
      CONTENT_TYPE: 'contentType',
      RAW_MESSAGE: 'amqp_raw_message',
    }),
  ],
};
