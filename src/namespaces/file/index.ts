import { refusedElement } from '../../config/element.js';
import type { Namespace } from '../../config/vocabulary.js';
import { classes } from './classes.js';
import { FileHeaders } from '../../protocols/files/headers.js';
import { inboundChannelAdapter } from './inbound-channel-adapter.js';
import { outboundChannelAdapter, outboundGateway } from './outbound.js';
import { markerTypes, splitter } from './splitter.js';
import { fileToBytesTransformer, fileToStringTransformer } from './transformers.js';

export const namespace: Namespace = {
  elements: [
    inboundChannelAdapter,
    outboundChannelAdapter,
    outboundGateway,
    fileToStringTransformer,
    fileToBytesTransformer,
    splitter,
    refusedElement(
      'tail-inbound-channel-adapter',
      'Tailing is not offered. Pipe "tail -F" into a stdin-channel-adapter.',
    ),
  ],
  classes,
  types: [FileHeaders, ...markerTypes],
};
