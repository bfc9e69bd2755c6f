import type { Namespace } from '../../config/vocabulary.js';
import { JavaType } from '../../expression/index.js';
import { channel, publishSubscribeChannel } from './channels.js';
import { CONTAINER_CLASSES } from './container-bean.js';
import { CONVERTER_CLASSES } from './converters.js';
import { Destination, type Domain } from './destination.js';
import { EXCEPTION_TYPES } from './exceptions.js';
import { FACTORY_CLASSES } from './factory-beans.js';
import { defaultHeaderMapper, jmsHeaderEnricher } from './headers.js';
import { inboundGateway, messageDrivenChannelAdapter } from './inbound.js';
import { JmsMessage } from './jms-message.js';
import { outboundChannelAdapter } from './outbound-adapter.js';
import { outboundGateway } from './outbound-gateway.js';
import { inboundChannelAdapter } from './polled.js';
import { TEMPLATE_CLASSES } from './template.js';
import { transactionManager } from './work.js';

const constants = (name: string, statics: object): JavaType => new JavaType(name, { is: () => false, statics });

const messageType = (name: string, ...kinds: string[]): JavaType =>
  new JavaType(`jakarta.jms.${name}`, {
    is: (value) => value instanceof JmsMessage && kinds.includes(value.body.kind),
  });

const destinationType = (name: string, domain: Domain): JavaType =>
  new JavaType(`org.apache.activemq.command.${name}`, {
    is: (value) => value instanceof Destination && value.domain === domain,
    construct: (given: string) => new Destination(domain, given),
  });

export const namespace: Namespace = {
  elements: [
    messageDrivenChannelAdapter,
    inboundChannelAdapter,
    outboundChannelAdapter,
    inboundGateway,
    outboundGateway,
    channel,
    publishSubscribeChannel,
    jmsHeaderEnricher,
  ],
  classes: [
    ...FACTORY_CLASSES,
    ...TEMPLATE_CLASSES,
    ...CONTAINER_CLASSES,
    ...CONVERTER_CLASSES,
    defaultHeaderMapper,
    transactionManager,
  ],
  types: [
    ...EXCEPTION_TYPES,
    messageType('TextMessage', 'text'),
    messageType('BytesMessage', 'bytes'),
    messageType('MapMessage', 'map'),
    messageType('ObjectMessage', 'object', 'value'),
    destinationType('ActiveMQQueue', 'queue'),
    destinationType('ActiveMQTopic', 'topic'),
    constants('jakarta.jms.DeliveryMode', { NON_PERSISTENT: 1, PERSISTENT: 2 }),
    constants('jakarta.jms.Session', {
      SESSION_TRANSACTED: 0,
      AUTO_ACKNOWLEDGE: 1,
      CLIENT_ACKNOWLEDGE: 2,
      DUPS_OK_ACKNOWLEDGE: 3,
    }),
    constants('org.springframework.jms.support.JmsHeaders', {
      CORRELATION_ID: 'jms_correlationId',
      DELIVERY_MODE: 'jms_deliveryMode',
      DESTINATION: 'jms_destination',
      EXPIRATION: 'jms_expiration',
      MESSAGE_ID: 'jms_messageId',
      REDELIVERED: 'jms_redelivered',
      REPLY_TO: 'jms_replyTo',
      TIMESTAMP: 'jms_timestamp',
      TYPE: 'jms_type',
    }),
  ],
};
