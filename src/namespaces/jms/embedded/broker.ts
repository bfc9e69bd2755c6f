// The broker behind vm://. It lives in this process, and keeps its messages in memory.
import { randomUUID } from 'node:crypto';
import type { Clock } from '../../../messaging/clock.js';
import type { Connection, Consumer, Interest, Receipt } from '../client/connection.js';
import { Redelivery } from '../client/redelivery.js';
import { Destination } from '../destination.js';
import { InvalidDestinationException, UncategorizedJmsException } from '../exceptions.js';
import type { JmsMessage } from '../jms-message.js';
import { parseSelector, type Selector } from '../selector.js';
import { Queue, QueueConsumer, type Rules } from './queue.js';

/** It acts as the broker does whose connection factory class the context names. */
export type Flavour = 'classic' | 'artemis';

const ARTEMIS_REDELIVERY = new Redelivery({ maximumRedeliveries: 9, initialRedeliveryDelay: 0, redeliveryDelay: 0 });

interface Subscription {
  readonly topic: string;
  readonly selector: string | undefined;
  readonly selects: Selector | undefined;
  readonly queue: Queue;
}

export class EmbeddedBroker {
  readonly #queues = new Map<string, Queue>();
  readonly #subscriptions = new Map<string, Subscription>();
  readonly #rules: Rules;
  readonly #failedTwice: JmsMessage[] = [];

  constructor(
    private readonly flavour: Flavour,
    clock: Clock,
  ) {
    const deadLetters = new Destination('queue', flavour === 'classic' ? 'ActiveMQ.DLQ' : 'DLQ');
    this.#rules = {
      byPriority: flavour === 'artemis',
      now: () => clock.now(),
      bury: (message, hasExpired) => {
        if (hasExpired && (flavour === 'artemis' || !message.persistent)) return;
        // What fails as a dead letter has nowhere left to go, and would come round for ever.
        if (message.destination === deadLetters) return void this.#failedTwice.push(message);
        this.#queue(deadLetters).add(
          Object.assign(message, { destination: deadLetters, expiration: 0, deliveries: 1 }),
        );
      },
    };
  }

  /** What would be lost if the process ended now. */
  *held(): Iterable<JmsMessage> {
    for (const { entries } of this.#all()) for (const { message } of entries) yield message;
    yield* this.#failedTwice;
  }

  /** Whether a message is waiting that a consumer will take. */
  get hasWork(): boolean {
    return this.#all().some(({ entries, consumers }) =>
      [...consumers].some(({ selects }) => entries.some(({ message }) => selects(message))),
    );
  }

  connect(clientId: string | undefined): Connection {
    const connection: Connection = {
      isOpen: true,
      redelivery: this.flavour === 'artemis' ? ARTEMIS_REDELIVERY : new Redelivery(),
      send: (message) => this.#commit([message], []),
      commit: (messages, receipts) => this.#commit(messages, receipts),
      consume: (interest) => new Promise((resolve) => resolve(this.#consume(connection, interest, clientId))),
      close: () => Promise.resolve(),
    };
    return connection;
  }

  #all(): Queue[] {
    return [...this.#queues.values(), ...Array.from(this.#subscriptions.values(), ({ queue }) => queue)];
  }

  async #commit(messages: readonly JmsMessage[], receipts: readonly Receipt[]): Promise<void> {
    for (const message of messages) {
      for (const queue of this.#targets(message)) {
        const room = queue.room();
        if (room !== undefined) await room;
      }
    }
    const routes = messages.map((message) => ({ message, queues: this.#targets(message) }));
    for (const { message, queues } of routes) for (const queue of queues) queue.add(message.copy());
    for (const receipt of receipts) receipt.settle('accept');
  }

  #targets(message: JmsMessage): Queue[] {
    const destination = plainName(message.destination as Destination);
    if (destination.isQueue()) return [this.#queue(destination)];
    const wants = ({ topic, selects }: Subscription): boolean =>
      topic === destination.name && (selects?.(message) ?? true);
    return [...this.#subscriptions.values()].filter(wants).map(({ queue }) => queue);
  }

  #queue(destination: Destination): Queue {
    const key = destination.toString();
    const queue = this.#queues.get(key) ?? new Queue(this.#rules);
    if (destination.isTemporary() && !this.#queues.has(key)) throw new InvalidDestinationException(`${key} is gone`);
    this.#queues.set(key, queue);
    return queue;
  }

  #consume(connection: Connection, interest: Interest, clientId: string | undefined): Consumer {
    const isNew = interest.destination.name === '';
    const destination = isNew
      ? new Destination(interest.destination.domain, randomUUID())
      : plainName(interest.destination);
    if (destination.isTopic()) return this.#subscribe(connection, { ...interest, destination }, clientId);
    if (!isNew) return new QueueConsumer(connection, this.#queue(destination), destination, interest);
    const [key, queue] = [destination.toString(), new Queue(this.#rules)];
    this.#queues.set(key, queue);
    return new QueueConsumer(
      connection,
      queue,
      destination,
      interest,
      () => (this.#queues.delete(key), queue.discard()),
    );
  }

  #subscribe(connection: Connection, interest: Interest, clientId: string | undefined): Consumer {
    const { destination, selector, subscription: named, window } = interest;
    const key = named === undefined ? randomUUID() : JSON.stringify([clientId, named.name, named.durable]);
    let subscription = this.#subscriptions.get(key);
    const isSame = subscription?.topic === destination.name && subscription.selector === selector;
    if (subscription?.queue.consumers.size && !(named?.shared && isSame)) {
      throw new UncategorizedJmsException(`the subscription "${named?.name}" is in use`);
    }
    if (subscription === undefined || !isSame) {
      subscription?.queue.discard();
      const selects = selector === undefined ? undefined : parseSelector(selector);
      subscription = { topic: destination.name, selector, selects, queue: new Queue(this.#rules) };
      this.#subscriptions.set(key, subscription);
    }
    const { queue } = subscription;
    return new QueueConsumer(connection, queue, destination, { window }, () => {
      if (named?.durable || queue.consumers.size > 0) return;
      this.#subscriptions.delete(key);
      queue.discard();
    });
  }
}

/** Taken as plain names, these would match nothing, and say nothing of it. */
function plainName(destination: Destination): Destination {
  if (!/,|\?|::|(^|\.)[*>#](\.|$)|^Consumer\.[^.]+\.VirtualTopic\./.test(destination.name)) return destination;
  const lacks = 'wildcards, composite destinations, virtual topics or destination options';
  throw new InvalidDestinationException(`${destination.toString()} needs a real broker: vm:// has no ${lacks}`);
}
