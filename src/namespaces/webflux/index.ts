import type { Namespace } from '../../config/vocabulary.js';
import { webFluxInbound } from '../../protocols/http/server/elements.js';
import { streamTypes } from '../../protocols/http/server/payload.js';
import { outboundChannelAdapter, outboundClasses, outboundGateway } from './outbound.js';

export const namespace: Namespace = {
  elements: [...webFluxInbound, outboundChannelAdapter, outboundGateway],
  classes: outboundClasses,
  types: streamTypes,
};
