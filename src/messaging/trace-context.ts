// Where adapters pass a trace on to a peer, and take one up, whatever their header mappers do. Idle unless spans are on.
import type { Message } from './message.js';

export interface Propagation {
  /** Gives `set` each header that stands for the step under way, such as `traceparent`. */
  inject(set: (name: string, value: string) => void): void;
  /** Notes the trace that a message came with. @param get Gives a header from the wire, as text or bytes. */
  extract(message: Message, get: (name: string) => unknown): void;
}

/** One for the process, like the environment that switches it on. */
export let propagation: Propagation | undefined;

export function setPropagation(given: Propagation | undefined): void {
  propagation = given;
}
