// The deliveries of one channel that the broker has yet to hear about.
import type { Channel, Message as Raw } from 'amqplib';
import { AmqpIOException } from './errors.js';
import { briefly } from './broker.js';

const GATHERING_MILLISECONDS = 20;

const byTag = (deliveryTag: number): Raw => ({ fields: { deliveryTag } }) as Raw;

/** Once its channel has closed it does nothing: the broker has taken back all that was open. */
export class Acknowledger {
  isClosed = false;
  readonly closed: Promise<void>;
  /** In the order of delivery. */
  readonly #open = new Set<number>();
  #accepted: number[] = [];
  #isDue = false;
  #timer: NodeJS.Timeout | undefined;
  #whenSettled: (() => void) | undefined;

  constructor(readonly channel: Channel) {
    this.closed = new Promise((resolve) => channel.once('close', () => ((this.isClosed = true), resolve())));
  }

  get unsettled(): number {
    return this.isClosed ? 0 : this.#open.size;
  }

  note(tag: number): void {
    this.#open.add(tag);
  }

  /**
   * Those of one turn go as one frame, where no open delivery lies between them. While most of what the broker has sent
   * is still to be worked on, it is in no hurry to hear, so more are gathered.
   */
  accept(tag: number): void {
    if (!this.#settle(tag)) return;
    this.#accepted.push(tag);
    if (this.#isDue) return;
    this.#isDue = this.#accepted.length * 4 >= this.#open.size;
    if (this.#isDue) process.nextTick(this.#flush);
    else this.#timer ??= setTimeout(this.#flush, GATHERING_MILLISECONDS);
  }

  reject(tag: number, requeue: boolean): void {
    if (this.#settle(tag)) this.#tell(() => this.channel.nack(byTag(tag), false, requeue));
  }

  /** Waits up to `patience` milliseconds for what is open to be settled. */
  async close(patience = 0): Promise<void> {
    if (this.unsettled > 0 && patience > 0) {
      let timer;
      await Promise.race([
        this.closed,
        new Promise<void>((resolve) => (timer = setTimeout((this.#whenSettled = resolve), patience))),
      ]);
      clearTimeout(timer);
    }
    if (this.isClosed) return;
    this.#flush();
    this.isClosed = true;
    await briefly(this.channel.close());
  }

  /** The `amqp_channel` header, with which a flow acknowledges for itself. */
  readonly manual = new ManualChannel((tag, multiple) => {
    if (this.isClosed)
      throw new AmqpIOException(`delivery ${tag} cannot be settled: its channel has closed, so it will come again`);
    if (!this.#open.has(tag)) throw new AmqpIOException(`delivery ${tag} is unknown, or has been settled already`);
    return multiple ? [...this.#open].filter((each) => each <= tag) : [tag];
  }, this);

  #settle(tag: number): boolean {
    if (this.isClosed || !this.#open.delete(tag)) return false;
    if (this.#open.size === 0) this.#whenSettled?.();
    return true;
  }

  readonly #flush = (): void => {
    const [firstOpen = Infinity] = this.#open;
    const accepted = this.#accepted;
    this.#accepted = [];
    this.#isDue = false;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#tell(() => {
      let upTo = 0;
      for (const tag of accepted) {
        if (tag < firstOpen) upTo = Math.max(upTo, tag);
        else this.channel.ack(byTag(tag));
      }
      if (upTo > 0) this.channel.ack(byTag(upTo), true);
    });
  };

  #tell(write: () => void): void {
    try {
      write();
    } catch {
      // The channel is closing, which puts them back in the queue.
    }
  }
}

export class ManualChannel {
  readonly #tags: (tag: number, multiple: boolean) => number[];
  readonly #owner: Acknowledger;

  constructor(tags: (tag: number, multiple: boolean) => number[], owner: Acknowledger) {
    this.#tags = tags;
    this.#owner = owner;
  }

  basicAck(tag: number, multiple = false): void {
    for (const each of this.#tags(Number(tag), multiple)) this.#owner.accept(each);
  }

  basicNack(tag: number, multiple = false, requeue = true): void {
    for (const each of this.#tags(Number(tag), multiple)) this.#owner.reject(each, requeue);
  }

  basicReject(tag: number, requeue = true): void {
    this.basicNack(tag, false, requeue);
  }

  toString(): string {
    return 'AMQP channel';
  }
}
