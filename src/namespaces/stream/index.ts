import type { Namespace } from '../../config/vocabulary.js';
import { stdinChannelAdapter } from './stdin.js';
import { stderrChannelAdapter, stdoutChannelAdapter } from './writers.js';

export const namespace: Namespace = { elements: [stdinChannelAdapter, stdoutChannelAdapter, stderrChannelAdapter] };
