import type { Namespace } from '../../../config/vocabulary.js';
import { channel, publishSubscribeChannel } from './channel.js';

export const channels: Namespace = { elements: [channel, publishSubscribeChannel] };
