import type { Namespace } from '../../config/vocabulary.js';
import { JavaType } from '../../expression/index.js';
import { handlerClasses } from './handlers.js';
import { ioClasses } from './io.js';
import { StreamClosedEvent } from './line-source.js';
import { sourceClasses } from './sources.js';
import { stdinChannelAdapter } from './stdin.js';
import { stderrChannelAdapter, stdoutChannelAdapter } from './writers.js';

export const namespace: Namespace = {
  elements: [stdinChannelAdapter, stdoutChannelAdapter, stderrChannelAdapter],
  classes: [...sourceClasses, ...handlerClasses, ...ioClasses],
  types: [JavaType.of('org.springframework.integration.stream.event.StreamClosedEvent', StreamClosedEvent)],
};
