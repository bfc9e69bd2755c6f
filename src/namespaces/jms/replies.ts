// The two ways in which an outbound gateway waits for a reply.
import { randomUUID } from 'node:crypto';
import type { BuildContext } from '../../config/build-context.js';
import { Link } from '../../messaging/link.js';
import type { Runtime } from '../../messaging/runtime.js';
import type { Consumer, Receipt } from './client/connection.js';
import { Line, untilAborted } from './client/line.js';
import type { ConnectionFactory } from './connection-factory.js';
import type { Destination } from './destination.js';
import { asUuid, type JmsMessage } from './jms-message.js';
import { quoted } from './selector.js';

const HEADER = 'JMSCorrelationID';
const WINDOW = 200;

/** One request's claim on its reply. */
export interface Awaited {
  /** Undefined once `late` aborts. */
  reply(late: AbortSignal): Promise<JmsMessage | undefined>;
  end(): void;
}

export interface Replies {
  /** Marks a stamped request, so that its reply can be told from others, and begins to listen for that. */
  expect(request: JmsMessage, place: Destination): Promise<Awaited>;
}

function mark(request: JmsMessage, key: string, id: string): void {
  request.correlationId = key === HEADER ? id : undefined;
  if (key !== HEADER) request.properties.set(key, id);
}

function accepted(receipt: Receipt | undefined): JmsMessage | undefined {
  receipt?.settle('accept');
  return receipt?.message;
}

const opened = (line: Line, factory: ConnectionFactory): Promise<Consumer> =>
  factory.client.use(() => line.open(), factory.conduct.patience);

/** A consumer for each request. */
export function ownConsumers(factory: ConnectionFactory, key: string | undefined, context: BuildContext): Replies {
  const link = new Link(`the replies to ${context.definition.label}`, context.runtime.log);
  const selectorFor = (request: JmsMessage, place: Destination): string | undefined => {
    const own = request.messageId as string;
    if (key === undefined) return place.name === '' ? undefined : `${HEADER} IN ('${own}', '${asUuid(own)}')`;
    const name = key.replace('*', '');
    const id = (name !== key && request.correlationId) || randomUUID();
    mark(request, name, id);
    return `${name} = ${quoted(id)}`;
  };
  return {
    async expect(request, place) {
      const line = new Line(factory.client, { destination: place, selector: selectorFor(request, place) }, link);
      const consumer = await opened(line, factory);
      request.replyTo = consumer.destination;
      // A temporary queue ends with its connection, and then no reply can come. Any other is worth waiting for.
      const source = place.name === '' ? consumer : line;
      return { reply: (late) => source.take(late).then(accepted), end: () => void line.leave() };
    },
  };
}

interface Waiter {
  readonly consumer: Consumer;
  resolve(reply: JmsMessage): void;
  reject(error: unknown): void;
}

/** One consumer for all of a gateway's requests. */
export class ReplyListener implements Replies {
  readonly #prefix = randomUUID();
  readonly #waiters = new Map<string | undefined, Waiter>();
  readonly #line: Line;
  readonly #runtime: Runtime;
  #count = 0;
  #stop: AbortController | undefined;
  #cancelIdle: (() => void) | undefined;

  constructor(
    private readonly factory: ConnectionFactory,
    private readonly key: string | undefined,
    private readonly place: Destination,
    private readonly settings: { idleTimeout: number | undefined; recoveryInterval: number | undefined },
    private readonly context: BuildContext,
  ) {
    this.#runtime = context.runtime;
    const link = new Link(`the replies to ${context.definition.label}`, context.runtime.log, settings.recoveryInterval);
    const selector = key === undefined || place.name === '' ? undefined : `${key} LIKE '${this.#prefix}%'`;
    this.#line = new Line(factory.client, { destination: place, selector, window: WINDOW }, link);
    context.onDestroy(() => this.#close());
  }

  async expect(request: JmsMessage): Promise<Awaited> {
    const id = this.key === undefined ? asUuid(request.messageId as string) : `${this.#prefix}_${++this.#count}`;
    this.#cancelIdle?.();
    const consumer = await opened(this.#line, this.factory);
    if (this.#stop === undefined) void this.#listen((this.#stop = new AbortController()));
    if (this.key === undefined) request.correlationId = undefined;
    else mark(request, this.key, id);
    request.replyTo = consumer.destination;
    const coming = new Promise<JmsMessage>((resolve, reject) => this.#waiters.set(id, { consumer, resolve, reject }));
    // It may fail while the request is still being sent.
    coming.catch(() => undefined);
    return { reply: (late) => untilAborted(coming, late), end: () => this.#forget(id) };
  }

  #forget(id: string): void {
    const { idleTimeout = 0 } = this.settings;
    this.#waiters.delete(id);
    if (idleTimeout <= 0 || this.#waiters.size > 0) return;
    this.#cancelIdle?.();
    this.#cancelIdle = this.#runtime.clock.schedule(
      idleTimeout * 1000,
      () => this.#waiters.size === 0 && void this.#close(),
    );
  }

  async #listen(stop: AbortController): Promise<void> {
    const consumer = this.#line.consumer;
    const source = this.place.name === '' ? consumer : this.#line;
    try {
      for (let reply; (reply = accepted(await source?.take(stop.signal))) !== undefined;) this.#pass(reply);
    } catch (error) {
      for (const waiter of this.#waiters.values()) if (waiter.consumer === consumer) waiter.reject(error);
    }
    if (this.#stop === stop) this.#stop = undefined;
  }

  #pass(reply: JmsMessage): void {
    const { key = HEADER } = this;
    const id = key === HEADER ? asUuid(reply.correlationId ?? '') : (reply.getStringProperty(key) ?? undefined);
    const waiter = this.#waiters.get(id);
    // What the gateway made up for itself is no business of the flow's.
    reply.correlationId = undefined;
    reply.properties.delete(key);
    this.#waiters.delete(id);
    if (waiter !== undefined) return waiter.resolve(reply);
    this.#runtime.activity.lateReplies++;
    this.#runtime.log.warn({}, `Dropped a JMS reply, since ${this.context.definition.label} is not waiting for it`);
  }

  #close(): Promise<void> {
    this.#cancelIdle?.();
    this.#stop?.abort();
    this.#stop = undefined;
    return this.#line.leave();
  }
}
