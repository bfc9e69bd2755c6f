import type { Namespace } from '../../../config/vocabulary.js';
import { channel, threadLocalChannel } from './channel.js';
import { channelClasses } from './classes.js';
import { conversionService, converter } from './datatype.js';
import { channelInterceptor, globalWireTap } from '../../../container/build/interceptors.js';
import { publishSubscribeChannel } from './publish-subscribe-channel.js';
import { queueClasses } from './queues.js';

export const channels: Namespace = {
  elements: [channel, publishSubscribeChannel, threadLocalChannel, channelInterceptor, globalWireTap, converter],
  classes: [...channelClasses, ...queueClasses, conversionService],
};
