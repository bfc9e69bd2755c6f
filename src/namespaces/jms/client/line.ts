import { setTimeout } from 'node:timers/promises';
import type { Link } from '../../../messaging/link.js';
import type { Client } from './client.js';
import type { Consumer, Interest, Receipt } from './connection.js';

/** A consumer that is made again when its connection breaks. */
export class Line {
  /** The versions of an endpoint that want it open. While one hands over to the next, a topic's messages wait in it. */
  readonly users = new Set<object>();
  #consumer: Consumer | undefined;
  #opening: Promise<Consumer> | undefined;

  constructor(
    private readonly client: Client,
    private readonly interest: Interest,
    readonly link: Link,
  ) {}

  /** Undefined while there is none that works. */
  get consumer(): Consumer | undefined {
    return this.#consumer?.failure === undefined ? this.#consumer : undefined;
  }

  /** Tries once. */
  open(): Promise<Consumer> {
    if (this.consumer !== undefined) return Promise.resolve(this.consumer);
    if (this.#opening !== undefined) return this.#opening;
    const opening: Promise<Consumer> = this.client
      .connect()
      .then((connection) => connection.consume(this.interest))
      .then(async (consumer) => {
        if (this.#opening === opening) this.#consumer = consumer;
        else await consumer.close();
        return consumer;
      })
      .finally(() => this.#opening === opening && (this.#opening = undefined));
    return (this.#opening = opening);
  }

  /** Waits for a message, through any outage. Gives undefined once `signal` aborts. */
  async take(signal: AbortSignal): Promise<Receipt | undefined> {
    while (!signal.aborted) {
      try {
        const consumer = this.consumer ?? (await untilAborted(this.open(), signal));
        if (consumer !== undefined) this.link.up();
        return await consumer?.take(signal);
      } catch (error) {
        if (signal.aborted) break;
        this.link.down(error);
        await setTimeout(this.link.delay, undefined, { signal }).catch(() => undefined);
      }
    }
    return undefined;
  }

  /** Closes it, unless another user still wants it. It can be opened again. */
  async leave(user?: object): Promise<void> {
    this.users.delete(user as object);
    if (this.users.size > 0) return;
    const consumer = this.#consumer;
    this.#consumer = this.#opening = this.link.problem = undefined;
    await consumer?.close();
  }
}

export function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const abort = (): void => resolve(undefined);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
