import type { Namespace } from '../../config/vocabulary.js';
import { JavaType } from '../../expression/index.js';
import { channel, pollableChannel, publishSubscribeChannel } from './channels.js';
import { AckMode, containerClasses } from './containers.js';
import { converterClasses } from './converters.js';
import { strategyClass } from './error-messages.js';
import * as errors from './errors.js';
import { factoryClasses } from './factories.js';
import { failureClasses } from './failures.js';
import { HEADERS, mapperClasses } from './headers.js';
import { inboundGateway, messageDrivenChannelAdapter } from './inbound.js';
import { outboundChannelAdapter, outboundGateway } from './outbound.js';
import { inboundChannelAdapter, sourceClasses } from './polled.js';
import { KafkaNull, ProducerRecord } from './records.js';
import { serializerClasses, serializerTypes } from './serializers.js';
import { templateClasses } from './template.js';

export const namespace: Namespace = {
  elements: [
    messageDrivenChannelAdapter,
    inboundChannelAdapter,
    outboundChannelAdapter,
    inboundGateway,
    outboundGateway,
    channel,
    publishSubscribeChannel,
    pollableChannel,
  ],
  classes: [
    ...factoryClasses,
    ...templateClasses,
    ...containerClasses,
    ...failureClasses,
    ...sourceClasses,
    ...serializerClasses,
    ...mapperClasses,
    ...converterClasses,
    strategyClass,
  ],
  types: [
    AckMode,
    JavaType.of('org.springframework.kafka.support.KafkaHeaders', HEADERS),
    JavaType.of('org.springframework.kafka.support.KafkaNull', KafkaNull),
    JavaType.of('org.apache.kafka.clients.producer.ProducerRecord', ProducerRecord),
    ...serializerTypes,
    ...Object.values(errors).map((Class) => JavaType.of(Class.javaName, Class)),
  ],
};
