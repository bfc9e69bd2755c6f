import { JavaType } from '../../expression/index.js';
import { IntegrationEvent } from '../../messaging/events.js';
import type { Message } from '../../messaging/message.js';

class MqttIntegrationEvent extends IntegrationEvent {}

export class MqttConnectionFailedEvent extends MqttIntegrationEvent {}

export class MqttSubscribedEvent extends MqttIntegrationEvent {
  constructor(
    source: unknown,
    readonly message: string,
  ) {
    super(source);
  }
}

/** What ties together the events of one message. */
export interface Ticket {
  readonly messageId: number;
  readonly clientId: string;
  readonly clientInstance: number;
}

class MqttMessageDeliveryEvent extends MqttIntegrationEvent {
  constructor(source: unknown, ticket: Ticket) {
    super(source);
    Object.assign(this, ticket);
  }
}

export class MqttMessageSentEvent extends MqttMessageDeliveryEvent {
  constructor(
    source: unknown,
    ticket: Ticket,
    readonly message: Message,
    readonly topic: string,
  ) {
    super(source, ticket);
  }
}

export class MqttMessageDeliveredEvent extends MqttMessageDeliveryEvent {}

export class MqttMessageNotDeliveredEvent extends MqttMessageDeliveryEvent {
  constructor(
    source: unknown,
    ticket: Ticket,
    readonly exception: Error,
  ) {
    super(source, ticket);
  }
}

export const eventTypes = Object.entries({
  MqttIntegrationEvent,
  MqttConnectionFailedEvent,
  MqttSubscribedEvent,
  MqttMessageDeliveryEvent,
  MqttMessageSentEvent,
  MqttMessageDeliveredEvent,
  MqttMessageNotDeliveredEvent,
}).map(([name, Class]) => JavaType.of(`org.springframework.integration.mqtt.event.${name}`, Class));
