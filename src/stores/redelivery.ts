import { perFamily } from '../messaging/runtime.js';

/** The ids of the messages that a persistent queue is delivering again just now, after a failure or a crash. */
export const redeliveredIn = perFamily(() => new Set<unknown>());
