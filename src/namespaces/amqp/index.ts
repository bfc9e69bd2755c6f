import type { Namespace } from '../../config/vocabulary.js';
import { JavaType } from '../../expression/index.js';
import { channel, publishSubscribeChannel } from './channels.js';
import { NackedAmqpMessageException, ReturnedAmqpMessageException } from './errors.js';
import { headerMapperClass } from './header-mapper.js';
import { inboundChannelAdapter, inboundGateway } from './inbound.js';
import { errorStrategyClass, outboundAsyncGateway, outboundChannelAdapter, outboundGateway } from './outbound.js';
import { messageSourceClass } from './polled-queue.js';

export const namespace: Namespace = {
  elements: [
    inboundChannelAdapter,
    inboundGateway,
    outboundChannelAdapter,
    outboundGateway,
    outboundAsyncGateway,
    channel,
    publishSubscribeChannel,
  ],
  classes: [headerMapperClass, errorStrategyClass, messageSourceClass],
  types: [NackedAmqpMessageException, ReturnedAmqpMessageException].map((Class) => JavaType.of(Class.javaName, Class)),
};
