// One channel's consumer: stays subscribed through every loss, and hands over its deliveries one at a time.
import type { ConsumeMessage } from 'amqplib';
import { Fifo } from '../../messaging/fifo.js';
import type { Link } from '../../messaging/link.js';
import { Acknowledger } from './acknowledger.js';
import { briefly, type Connection, pause } from './broker.js';
import type { ContainerSettings } from './container-settings.js';
import { AmqpIOException } from './errors.js';

export interface Received {
  readonly raw: ConsumeMessage;
  readonly queue: string;
  readonly acks: Acknowledger;
}

/** The version of the endpoint that a consumer works for. */
export interface Host {
  readonly settings: ContainerSettings;
  readonly link: Link;
  /** Runs the flow of a batch, which is mostly of one, and calls `done` when the next may begin. It never throws. */
  handle(batch: Received[], done: () => void): void;
}

/** From this many failures in a row, the pause before a redelivery is at its longest. */
const HOPELESS = 8;
const LONGEST_HOLD = 1000;

export class QueueConsumer {
  #host: Host;
  /** False between two versions, when deliveries wait for the next. */
  isAttended = true;
  #acks: Acknowledger | undefined;
  /** The tag of each queue that it is subscribed to. */
  readonly #tags = new Map<string, string>();
  #buffer = new Fifo<Received>();
  #isBusy = false;
  #isRunning = false;
  #gathering: NodeJS.Timeout | undefined;
  #failures = 0;
  readonly #held = new Map<NodeJS.Timeout, () => void>();
  readonly #stop = new AbortController();

  constructor(
    private readonly queues: readonly string[],
    host: Host,
  ) {
    this.#host = host;
    void this.#keepSubscribed();
  }

  get isStopped(): boolean {
    return this.#stop.signal.aborted;
  }

  attend(host: Host): void {
    this.#host = host;
    this.isAttended = true;
    this.#run();
  }

  /** Takes no more, and gives back what has not begun. */
  async cancel(): Promise<void> {
    this.#stop.abort();
    clearTimeout(this.#gathering);
    const acks = this.#acks;
    if (acks === undefined || acks.isClosed) return;
    await briefly(Promise.all([...this.#tags.values()].map((tag) => acks.channel.cancel(tag))));
    for (const release of [...this.#held.values()]) release();
    for (let each = this.#buffer.shift(); each !== undefined; each = this.#buffer.shift())
      acks.reject(each.raw.fields.deliveryTag, true);
  }

  async close(patience: number): Promise<void> {
    await this.#acks?.close(patience);
  }

  succeeded(): void {
    this.#failures = 0;
  }

  /** A message that keeps failing comes back ever later, or it would take all of the processor and fill the log. */
  requeue({ raw: { fields }, acks }: Received): void {
    const delay = Math.min(10 * 2 ** this.#failures++, LONGEST_HOLD);
    if (!fields.redelivered || this.isStopped) return acks.reject(fields.deliveryTag, true);
    const release = (): void => {
      clearTimeout(timer);
      this.#held.delete(timer);
      acks.reject(fields.deliveryTag, true);
    };
    const timer = setTimeout(release, delay);
    this.#held.set(timer, release);
  }

  /** Messages that only ever fail do not count, or `--until-idle` would never end. */
  async isEmpty(): Promise<boolean> {
    const acks = this.#acks;
    const { factory, prefetch } = this.#host.settings;
    if (!factory.broker.hasConnected && factory.broker.link.problem !== undefined)
      throw new AmqpIOException(factory.broker.link.problem);
    if (acks === undefined || acks.isClosed || this.#tags.size < this.queues.length) return false;
    const counts = await Promise.all(this.queues.map((queue) => acks.channel.checkQueue(queue))).catch(() => undefined);
    if (counts === undefined || this.#buffer.size > 0 || this.#isBusy) return false;
    if (this.#held.size > 0 && this.#failures < HOPELESS) return false;
    return this.#held.size >= prefetch || counts.every(({ messageCount }) => messageCount === 0);
  }

  async #keepSubscribed(): Promise<void> {
    const { signal } = this.#stop;
    for (let again = false; !signal.aborted; again = true) {
      const {
        link,
        settings: { factory, recoveryInterval },
      } = this.#host;
      try {
        await this.#subscribe(await factory.connect(again));
      } catch (error) {
        // The connection tells of its own outages.
        if (factory.broker.current !== undefined && !signal.aborted) link.down(error);
      }
      await pause(Math.min(Math.max(link.delay, factory.broker.link.delay), Math.max(recoveryInterval, 50)), signal);
    }
  }

  /** Resolves when the subscription is lost or stopped. Queues that are missing are looked for until then. */
  async #subscribe(connection: Connection): Promise<void> {
    const { signal } = this.#stop;
    const { prefetch, globalQos } = this.#host.settings;
    const acks = new Acknowledger(await connection.channel());
    if (signal.aborted) return acks.close();
    this.#acks = acks;
    this.#tags.clear();
    let reason: Error | undefined;
    acks.channel.on('error', (error: Error) => (reason = error));
    void acks.closed.then(() => {
      if (this.#acks === acks) this.#buffer = new Fifo();
      for (const release of [...this.#held.values()]) release();
    });
    try {
      await acks.channel.prefetch(prefetch, globalQos);
      while (!acks.isClosed && !signal.aborted) {
        const missing = await this.#consumeAll(connection, acks);
        if (missing === undefined) break;
        const { link, settings } = this.#host;
        link.down(new AmqpIOException(`there is no queue "${missing}"`));
        await pause(link.delay, signal);
        if (!signal.aborted) await settings.factory.connect(true);
      }
    } catch (error) {
      await acks.close();
      throw error;
    }
    if (signal.aborted) return;
    this.#host.link.up();
    await acks.closed;
    if (reason !== undefined) throw reason;
  }

  /** Gives a queue that does not exist, if there is one. */
  async #consumeAll(connection: Connection, acks: Acknowledger): Promise<string | undefined> {
    let missing;
    for (const queue of this.queues.filter((name) => !this.#tags.has(name))) {
      if ((await connection.inspect(queue)) === undefined) missing = queue;
      else if (!this.isStopped) await this.#consume(queue, acks);
    }
    return missing;
  }

  async #consume(queue: string, acks: Acknowledger): Promise<void> {
    const { exclusive, priority, consumerTag } = this.#host.settings;
    const take = (raw: ConsumeMessage | null): void => {
      // The queue has been deleted, or has moved to another node.
      if (raw === null) return void acks.close();
      acks.note(raw.fields.deliveryTag);
      this.#buffer.push({ raw, queue, acks });
      this.#run();
    };
    const options = {
      exclusive,
      ...(priority !== undefined && { priority }),
      ...(consumerTag && { consumerTag: consumerTag(queue) }),
    };
    this.#tags.set(queue, (await acks.channel.consume(queue, take, options)).consumerTag);
  }

  readonly #done = (): void => {
    this.#isBusy = false;
    this.#run();
  };

  #run(hasWaited = false): void {
    if (this.#isRunning) return;
    this.#isRunning = true;
    const { batchSize = 1, receiveTimeout } = this.#host.settings;
    while (!this.#isBusy && this.isAttended && !this.isStopped && this.#buffer.size > 0) {
      clearTimeout(this.#gathering);
      if (this.#buffer.size < batchSize && !hasWaited) {
        this.#gathering = setTimeout(() => this.#run(true), receiveTimeout);
        break;
      }
      const batch = [];
      while (batch.length < batchSize && this.#buffer.size > 0) batch.push(this.#buffer.shift() as Received);
      this.#isBusy = true;
      this.#host.handle(batch, this.#done);
    }
    this.#isRunning = false;
  }
}
