import { builtin } from '../../config/builtin.js';
import type { Namespace } from '../../config/vocabulary.js';
import { webFluxInbound } from '../../protocols/http/server/elements.js';
import { resolverClasses } from '../../protocols/http/server/negotiation.js';
import { streamTypes } from '../../protocols/http/server/payload.js';
import { outboundChannelAdapter, outboundClasses, outboundGateway } from './outbound.js';

const adapterRegistry = builtin('ReactiveAdapterRegistry', {
  summary: 'Has no effect: every async iterable is a stream.',
  create: () => ({}),
});

export const namespace: Namespace = {
  elements: [...webFluxInbound, outboundChannelAdapter, outboundGateway],
  classes: [...outboundClasses, ...resolverClasses, adapterRegistry],
  types: streamTypes,
};
