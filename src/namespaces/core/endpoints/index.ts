import type { Namespace } from '../../../config/vocabulary.js';
import { poller } from '../../../container/build/poller.js';
import { bridge } from './bridge.js';
import { chain } from './chain.js';
import { inboundChannelAdapter, outboundChannelAdapter } from './channel-adapters.js';
import { loggingChannelAdapter } from './logging-channel-adapter.js';
import { serviceActivator } from './service-activator.js';

export const endpoints: Namespace = {
  elements: [
    poller,
    serviceActivator,
    bridge,
    chain,
    inboundChannelAdapter,
    outboundChannelAdapter,
    loggingChannelAdapter,
  ],
};
