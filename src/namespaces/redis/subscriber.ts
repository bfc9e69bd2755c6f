import type { BuildContext } from '../../config/build-context.js';
import { linkTo } from '../../container/build/link.js';
import type { Listener } from '../../container/build/listening.js';
import type { Executor } from '../../messaging/executor.js';
import { Fifo } from '../../messaging/fifo.js';
import type { Link } from '../../messaging/link.js';
import type { Connection } from './connection.js';
import type { RedisServer } from './server.js';

const MOST_AT_ONCE = 256;
/** Past either, the socket is not read, and Redis holds the rest up to its own limit. */
const MOST_WAITING = { count: 1000, bytes: 16 * 2 ** 20 };
const PING_EVERY = 15_000;
const LONGEST_GOODBYE = 1000;

export interface Topics {
  readonly names: readonly string[];
  readonly patterns: readonly string[];
}

export interface Publication {
  /** The topic, or the pattern that it matched. */
  readonly source: string;
  readonly bytes: Buffer;
}

/** Runs the flow of a publication. It never fails, and calls `done` before the flow stops counting as in flight. */
export type Take = (publication: Publication, done: () => void) => void;

/** A subscription, and what it has received. Both outlive a reload, since Redis keeps nothing for one that is away. */
class Subscriber {
  #consumer: { take: Take; limit: number } | undefined;
  #life: AbortController | undefined;
  #firstTry: Promise<void> | undefined;
  #connection: Connection | undefined;
  readonly #waiting = new Fifo<Publication>();
  #waitingBytes = 0;
  #running = 0;
  #isPumping = false;

  constructor(
    private readonly server: RedisServer,
    private readonly topics: Topics,
    private readonly link: Link,
  ) {}

  /** Resolves after the first try, whether or not that worked. */
  open(): Promise<void> {
    return (this.#firstTry ??= new Promise((tried) => void this.#keep((this.#life = new AbortController()), tried)));
  }

  passTo(take: Take, limit: number): void {
    this.#consumer = { take, limit };
    this.#pump();
  }

  /** What Redis has sent so far still goes to the flow. */
  async close(): Promise<void> {
    const connection = this.#connection;
    this.#life?.abort();
    this.#life = this.#firstTry = this.#connection = undefined;
    if (connection === undefined) return;
    const timer = setTimeout(() => connection.close(), LONGEST_GOODBYE);
    connection.client.stream.resume();
    await connection.call('PING').catch(() => undefined);
    clearTimeout(timer);
    connection.close();
  }

  /** The answer to a PING comes after all that was published before it. */
  async isEmpty(): Promise<boolean> {
    if (this.#connection === undefined) throw new Error(this.link.problem ?? 'it is not subscribed');
    if (this.#waiting.size === 0) await this.#connection.call('PING');
    return this.#waiting.size + this.#running === 0;
  }

  async #keep({ signal }: AbortController, tried: () => void): Promise<void> {
    while (!signal.aborted) {
      const connection = await this.link.retry(() => this.#subscribe(signal).finally(tried), signal);
      if (connection === undefined) break;
      // A peer that vanishes sends nothing, and neither does a quiet topic.
      const ping = (): void => {
        if (connection.client.stream.isPaused()) return;
        connection.callWaiting(PING_EVERY, 'PING', []).catch(() => undefined);
      };
      const timer = setInterval(ping, PING_EVERY).unref();
      const reason = await connection.closed;
      clearInterval(timer);
      if (signal.aborted) break;
      this.#connection = undefined;
      this.link.down(`${reason.message}; what is published meanwhile is missed`);
      await this.link.pause(signal);
    }
    if (this.#life === undefined) this.link.release();
  }

  async #subscribe(signal: AbortSignal): Promise<Connection> {
    const { names, patterns } = this.topics;
    const connection = await this.server.open();
    const { client } = connection;
    client.on('messageBuffer', (topic, bytes) => this.#receive({ source: String(topic), bytes }));
    client.on('pmessageBuffer', (pattern, _topic, bytes) => this.#receive({ source: String(pattern), bytes }));
    try {
      if (names.length > 0) await connection.callWaiting(1, 'subscribe', names);
      if (patterns.length > 0) await connection.callWaiting(1, 'psubscribe', patterns);
      signal.throwIfAborted();
    } catch (error) {
      connection.close();
      throw error;
    }
    return (this.#connection = connection);
  }

  #receive(publication: Publication): void {
    this.#waiting.push(publication);
    this.#waitingBytes += publication.bytes.length;
    this.#pump();
  }

  readonly #done = (): void => {
    this.#running--;
    this.#pump();
  };

  #pump(): void {
    if (this.#isPumping) return;
    this.#isPumping = true;
    while (this.#consumer !== undefined && this.#running < this.#consumer.limit && this.#waiting.size > 0) {
      const next = this.#waiting.shift() as Publication;
      this.#waitingBytes -= next.bytes.length;
      this.#running++;
      this.#consumer.take(next, this.#done);
    }
    this.#isPumping = false;
    const socket = this.#connection?.client.stream;
    if (this.#waiting.size >= MOST_WAITING.count || this.#waitingBytes >= MOST_WAITING.bytes) socket?.pause();
    else if (socket?.isPaused()) socket.resume();
  }
}

function limitOf(executor: Executor | undefined): number {
  if (executor === undefined) return MOST_AT_ONCE;
  const { core, max, queueCapacity } = executor.pool;
  return Math.min(queueCapacity === Infinity ? Math.max(core, 1) : max, MOST_WAITING.count);
}

export function listenTo(
  server: RedisServer,
  topics: Topics,
  executor: Executor | undefined,
  take: Take,
  context: BuildContext,
): Listener {
  const link = linkTo(server.name, context);
  const what = `subscription to ${JSON.stringify(topics)} at ${server.identity}`;
  const carried = context.carry(what, () => new Subscriber(server, topics, link));
  const { state: subscriber } = carried;
  const close = (): Promise<void> | undefined => (carried.inCharge ? subscriber.close() : undefined);
  let isWanted = false;
  carried.onTakeOver(() => void (isWanted || close()));
  context.onDestroy(close);
  return {
    prepare() {
      isWanted = true;
      // So that nothing is missed which is published once the context has started.
      if (carried.inCharge) return subscriber.open();
    },
    listen() {
      subscriber.passTo(take, limitOf(executor));
      const opened = subscriber.open();
      return { cancel: close, isEmpty: () => opened.then(() => subscriber.isEmpty()) };
    },
  };
}
