import type { Namespace } from '../../config/vocabulary.js';
import { JavaType } from '../../expression/index.js';
import { clientClasses } from './client.js';
import { MqttException } from './connection.js';
import { converterClass, MqttHeaders } from './converter.js';
import { eventTypes } from './events.js';
import { messageDrivenChannelAdapter } from './inbound.js';
import { outboundChannelAdapter } from './outbound.js';

export const namespace: Namespace = {
  elements: [messageDrivenChannelAdapter, outboundChannelAdapter],
  classes: [...clientClasses, converterClass],
  types: [MqttHeaders, JavaType.of(MqttException.javaName, MqttException), ...eventTypes],
};
