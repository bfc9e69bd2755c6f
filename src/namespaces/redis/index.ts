import type { Namespace } from '../../config/vocabulary.js';
import { JavaType } from '../../expression/index.js';
import { outboundGateway } from './command-gateway.js';
import { RedisConnectionFailureException, RedisSystemException } from './connection.js';
import { RedisExceptionEvent, RedisIntegrationEvent } from './events.js';
import { factoryClasses } from './factories.js';
import { RedisHeaders } from './headers.js';
import {
  queueInboundChannelAdapter,
  queueInboundGateway,
  queueOutboundChannelAdapter,
  queueOutboundGateway,
} from './queues.js';
import { SerializationException, serializerClasses } from './serializers.js';
import { storeInboundChannelAdapter, storeOutboundChannelAdapter } from './store-adapters.js';
import { storeClasses } from './stores/classes.js';
import { templateClasses } from './template.js';
import { inboundChannelAdapter, outboundChannelAdapter, publishSubscribeChannel } from './topics.js';

export const namespace: Namespace = {
  elements: [
    publishSubscribeChannel,
    inboundChannelAdapter,
    outboundChannelAdapter,
    queueInboundChannelAdapter,
    queueOutboundChannelAdapter,
    queueInboundGateway,
    queueOutboundGateway,
    storeInboundChannelAdapter,
    storeOutboundChannelAdapter,
    outboundGateway,
  ],
  classes: [...factoryClasses, ...serializerClasses, ...templateClasses, ...storeClasses],
  types: [
    RedisHeaders,
    ...[RedisConnectionFailureException, RedisSystemException, SerializationException].map((Class) =>
      JavaType.of(Class.javaName, Class),
    ),
    JavaType.of('org.springframework.integration.redis.event.RedisIntegrationEvent', RedisIntegrationEvent),
    JavaType.of('org.springframework.integration.redis.event.RedisExceptionEvent', RedisExceptionEvent),
  ],
};
