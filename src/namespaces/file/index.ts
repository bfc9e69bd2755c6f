import type { Namespace } from '../../config/vocabulary.js';
import { classes } from './classes.js';
import { FileHeaders } from '../../protocols/files/headers.js';
import { fileReadingMessageSource, inboundChannelAdapter } from './inbound-channel-adapter.js';
import { outboundChannelAdapter, outboundGateway } from './outbound.js';
import { markerTypes, splitter } from './splitter.js';
import { tailInboundChannelAdapter } from './tail/adapter.js';
import { eventTypes } from './tail/events.js';
import { fileToBytesTransformer, fileToStringTransformer } from './transformers.js';

export const namespace: Namespace = {
  elements: [
    inboundChannelAdapter,
    outboundChannelAdapter,
    outboundGateway,
    fileToStringTransformer,
    fileToBytesTransformer,
    splitter,
    tailInboundChannelAdapter,
  ],
  classes: [...classes, fileReadingMessageSource],
  types: [FileHeaders, ...markerTypes, ...eventTypes],
};
