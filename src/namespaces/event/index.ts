import { flag } from '../../config/kinds.js';
import type { Namespace } from '../../config/vocabulary.js';
import { consumer } from '../../container/build/consumer.js';
import { eventAdapter } from '../../container/build/event-adapter.js';
import { JavaType } from '../../expression/index.js';
import {
  ApplicationEvent,
  ContextRefreshedEvent,
  IntegrationEvent,
  MessagingEvent,
  PayloadApplicationEvent,
} from '../../messaging/events.js';

const inbound = eventAdapter('inbound-channel-adapter', { summary: 'Sends a message for each application event.' });

const outbound = consumer('outbound-channel-adapter', {
  summary: 'Publishes each message as an application event.',
  shape: 'adapter',
  advised: true,
  attributes: { 'publish-payload': flag(false, 'Publishes the payload alone, without the headers.') },
  handler: (values, handling, { runtime, definition }) =>
    handling.consuming((message) => {
      const { payload } = message;
      if (payload instanceof ApplicationEvent) return runtime.events.publish(payload);
      const event = values['publish-payload']
        ? new PayloadApplicationEvent(definition.label, payload)
        : new MessagingEvent(message);
      return runtime.events.publish(event);
    }),
});

export const namespace: Namespace = {
  elements: [inbound, outbound],
  types: [
    JavaType.of('org.springframework.context.ApplicationEvent', ApplicationEvent),
    JavaType.of('org.springframework.context.PayloadApplicationEvent', PayloadApplicationEvent),
    JavaType.of('org.springframework.context.event.ContextRefreshedEvent', ContextRefreshedEvent),
    JavaType.of('org.springframework.integration.events.IntegrationEvent', IntegrationEvent),
    JavaType.of('org.springframework.integration.event.core.MessagingEvent', MessagingEvent),
  ],
};
