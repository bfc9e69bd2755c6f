import type { Namespace } from '../../config/vocabulary.js';
import { outboundChannelAdapter, outboundClasses, outboundGateway } from './outbound.js';

export const namespace: Namespace = {
  elements: [outboundChannelAdapter, outboundGateway],
  classes: outboundClasses,
};
