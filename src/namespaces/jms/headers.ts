// Between the headers of a message, and the headers and properties of a JMS message.
import { type Attribute, withDefault } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { beanOf, flag, list, text } from '../../config/kinds.js';
import { headerEnricher, namedHeader } from '../../container/build/header-enricher.js';
import { hasMethod } from '../../container/build/methods.js';
import { toText } from '../../expression/index.js';
import { type HeaderValues, setOwn } from '../../messaging/message.js';
import { matchesPatterns } from '../../messaging/patterns.js';
import { asDestination } from './destination.js';
import { isPrimitive, type JmsMessage } from './jms-message.js';

export interface HeaderMapper {
  fromHeaders(headers: HeaderValues, message: JmsMessage): unknown;
  toHeaders(message: JmsMessage): unknown;
}

export function headerMapper(summary: string): Attribute<HeaderMapper | undefined> {
  const is = (bean: unknown): bean is HeaderMapper => hasMethod(bean, 'fromHeaders') || hasMethod(bean, 'toHeaders');
  return beanOf('a bean with fromHeaders and toHeaders methods', is, summary);
}

/** A property's name must be a Java identifier to some clients, and this is the one that Spring gives the content type. */
const CONTENT_TYPE = 'content_type';

interface Mapping {
  readonly propertyNames?: readonly string[] | undefined;
  readonly outboundHeaderNames?: readonly string[] | undefined;
  readonly inboundPrefix?: string | undefined;
  readonly outboundPrefix?: string | undefined;
  readonly mapInboundPriority?: boolean;
  readonly mapInboundDeliveryMode?: boolean;
  readonly mapInboundExpiration?: boolean;
}

export class DefaultHeaderMapper implements HeaderMapper {
  constructor(private readonly mapping: Mapping = {}) {}

  fromHeaders(headers: HeaderValues, message: JmsMessage): void {
    const { outboundHeaderNames, outboundPrefix = '' } = this.mapping;
    const { jms_correlationId: correlation, jms_type: type } = headers;
    if (['string', 'number', 'bigint'].includes(typeof correlation)) message.correlationId = toText(correlation);
    if (typeof type === 'string') message.type = type;
    message.replyTo = asDestination(headers.jms_replyTo) ?? message.replyTo;
    for (const [name, value] of Object.entries(headers)) {
      // In Java the id is a UUID, which a property cannot hold.
      if (name === 'id' || name.trim() === '' || name.startsWith('jms_') || message.properties.has(name)) continue;
      if (outboundHeaderNames !== undefined && !matchesPatterns(outboundHeaderNames, name)) continue;
      const property = !name.startsWith(outboundPrefix)
        ? outboundPrefix + name
        : name === 'contentType'
          ? CONTENT_TYPE
          : name;
      if (isPrimitive(value)) message.properties.set(property, value);
      else if (name === 'correlationId' && value != null) message.properties.set(property, toText(value));
    }
  }

  toHeaders(message: JmsMessage): HeaderValues {
    const { propertyNames = ['contentType'], inboundPrefix = '', mapInboundPriority = true } = this.mapping;
    const headers: Record<string, unknown> = {
      jms_messageId: message.messageId,
      jms_destination: message.destination,
      jms_correlationId: message.correlationId,
      jms_replyTo: message.replyTo,
      jms_redelivered: message.getJMSRedelivered(),
      jms_type: message.type,
      jms_timestamp: message.timestamp,
      priority: mapInboundPriority ? message.priority : undefined,
      jms_deliveryMode: this.mapping.mapInboundDeliveryMode ? message.getJMSDeliveryMode() : undefined,
      jms_expiration: this.mapping.mapInboundExpiration ? message.expiration : undefined,
    };
    for (const [name, value] of message.properties) {
      if (!matchesPatterns(propertyNames, name)) continue;
      setOwn(
        headers,
        !name.startsWith(inboundPrefix) ? inboundPrefix + name : name === CONTENT_TYPE ? 'contentType' : name,
        value,
      );
    }
    return headers;
  }
}

export const defaultHeaderMapper = builtin('DefaultJmsHeaderMapper', {
  summary: 'Maps headers to and from a JMS message.',
  arguments: {
    propertyNames: withDefault(
      'contentType',
      list('Patterns for the properties that become headers; * for all. The first that matches decides.'),
    ),
  },
  properties: {
    outboundHeaderNames: list('Patterns for the headers that become properties; by default, all.'),
    inboundPrefix: text('Put before the name of each property that comes in.'),
    outboundPrefix: text('Put before the name of each header that goes out.'),
    mapInboundPriority: flag(true, 'Whether the JMS priority becomes the priority header.'),
    mapInboundDeliveryMode: flag(false, 'Whether it sets jms_deliveryMode.'),
    mapInboundExpiration: flag(false, 'Whether it sets jms_expiration.'),
  },
  create: (values) => new DefaultHeaderMapper(values),
});

export const jmsHeaderEnricher = headerEnricher('Sets the JMS headers of a message.', [
  namedHeader('correlation-id', 'jms_correlationId', 'Sets what goes out as JMSCorrelationID.'),
  namedHeader('reply-to', 'jms_replyTo', 'Sets what goes out as JMSReplyTo: a queue or a topic.'),
]);
