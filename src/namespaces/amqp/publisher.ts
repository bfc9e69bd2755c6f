// Writes messages to one channel, in order, and follows each until the broker has confirmed or refused it.
import type { ConfirmChannel, Message as Raw, MessageFields } from 'amqplib';
import { toError } from '../../messaging/failures.js';
import type { Pending } from '../../messaging/pending.js';
import { type Fields, fromWire, type Returned } from './amqp-message.js';
import { briefly, ignore, pause } from './broker.js';
import type { ConnectionFactory } from './connection-factory.js';
import { AmqpIOException } from './errors.js';

export interface Publication {
  readonly body: Buffer;
  readonly fields: Fields;
  /** Whether to send it again if the connection is lost before its confirm. Otherwise that is a refusal. */
  readonly again: boolean;
  /** Called once, if `publish` succeeded. `refusal` says why the broker does not have it. */
  settle(refusal: string | undefined, returned: Returned | undefined): void;
}

interface Entry {
  readonly publication: Publication;
  /** Set while its sender waits for it to be written. */
  sender: { resolve(): void; reject(error: unknown): void } | undefined;
  returned: Returned | undefined;
  /** Whether it was on its way when the broker closed the channel over some message. */
  isSuspect: boolean;
  losses: number;
}

/** What amqplib's `publish` does, after making each message's headers a prototype, which fills the old heap. */
interface PublishSteps {
  sendMessage(fields: Fields, properties: Fields, body: Buffer): boolean;
  pushConfirmCallback(callback: (error: Error | null) => void): void;
}

const MOST_UNCONFIRMED = 1000;
const MOST_BYTES = 16 * 2 ** 20;
/** A message that the connection never survives may be what ends it. */
const MOST_LOSSES = 10;

export class Publisher {
  #channel: ConfirmChannel | undefined;
  #waiting: Entry[] = [];
  readonly #sent = new Set<Entry>();
  #bytes = 0;
  #isProbing = false;
  #isOpening = false;
  readonly #closed = new AbortController();

  /** @param prepare Runs on each new channel, before anything is written to it. */
  constructor(
    private readonly factory: ConnectionFactory,
    private readonly prepare?: (channel: ConfirmChannel) => Promise<unknown>,
  ) {}

  /** Ends when it is written, which waits while too much is unconfirmed. Throws if the broker cannot be reached. */
  publish(publication: Publication): Pending {
    if (this.#closed.signal.aborted) throw new AmqpIOException('the context has stopped');
    const entry: Entry = { publication, sender: undefined, returned: undefined, isSuspect: false, losses: 0 };
    if (this.#channel !== undefined && this.#waiting.length === 0 && this.#hasRoom(entry))
      return this.#write(this.#channel, entry);
    return new Promise((resolve, reject) => {
      entry.sender = { resolve, reject };
      this.#waiting.push(entry);
      this.#advance();
    });
  }

  async close(): Promise<void> {
    this.#closed.abort();
    for (const entry of this.#waiting.splice(0)) fail(entry, new AmqpIOException('the context has stopped'));
    if (this.#channel !== undefined) await briefly(this.#channel.close());
  }

  #hasRoom({ isSuspect }: Entry): boolean {
    const { size } = this.#sent;
    return size === 0 || (!isSuspect && !this.#isProbing && size < MOST_UNCONFIRMED && this.#bytes < MOST_BYTES);
  }

  #write(channel: ConfirmChannel, entry: Entry): void {
    const { fields, body } = entry.publication;
    const steps = channel as unknown as PublishSteps;
    steps.sendMessage(fields, fields, body);
    steps.pushConfirmCallback((error) => {
      // What a closed channel leaves is dealt with all at once.
      if (error !== null && error.message !== 'message nacked') return;
      this.#sent.delete(entry);
      this.#bytes -= body.length;
      entry.publication.settle(error === null ? undefined : 'the queue refused it', entry.returned);
      if (this.#waiting.length > 0) this.#advance();
    });
    this.#sent.add(entry);
    this.#bytes += body.length;
    this.#isProbing = entry.isSuspect;
  }

  #advance(): void {
    const channel = this.#channel;
    if (channel === undefined) return void this.#open();
    while (this.#waiting.length > 0 && this.#hasRoom(this.#waiting[0] as Entry)) {
      const entry = this.#waiting.shift() as Entry;
      try {
        this.#write(channel, entry);
        entry.sender?.resolve();
        entry.sender = undefined;
      } catch (error) {
        fail(entry, error);
      }
    }
  }

  async #open(): Promise<void> {
    if (this.#isOpening) return;
    this.#isOpening = true;
    const { signal } = this.#closed;
    try {
      // A channel hears of a loss just before its connection does.
      await Promise.resolve();
      const channel = await (await this.factory.connect()).confirmChannel();
      let reason: Error | undefined;
      let isClosed = false;
      channel.on('error', (error: Error) => (reason = error)).on('return', (raw: Raw) => this.#noteReturn(raw));
      channel.once('close', () => ((isClosed = true), this.#channel === channel && this.#lose(reason)));
      await this.prepare?.(channel);
      if (signal.aborted) await channel.close().catch(ignore);
      else if (!isClosed) this.#channel = channel;
    } catch (error) {
      const unsent = this.#waiting.filter(({ sender }) => sender !== undefined);
      this.#waiting = this.#waiting.filter(({ sender }) => sender === undefined);
      for (const entry of unsent) fail(entry, error);
      if (this.#waiting.length > 0) await pause(this.factory.broker.link.delay, signal);
    }
    this.#isOpening = false;
    if (this.#waiting.length > 0) this.#advance();
  }

  /** A return comes before the confirm of its message, and says only what that message was. */
  #noteReturn(raw: Raw): void {
    const { exchange, routingKey, replyCode, replyText } = raw.fields as MessageFields & {
      replyCode: number;
      replyText: string;
    };
    for (const entry of this.#sent) {
      const { fields: to, body } = entry.publication;
      if (entry.returned !== undefined || !to.mandatory || to.messageId !== raw.properties.messageId) continue;
      if (to.exchange !== exchange || to.routingKey !== routingKey || !body.equals(raw.content)) continue;
      entry.returned = { message: fromWire(raw), exchange, routingKey, replyCode, replyText };
      return;
    }
  }

  /** @param reason Set if the broker closed the channel over one of its messages. It does not say which. */
  #lose(reason: Error | undefined): void {
    const unconfirmed = [...this.#sent];
    this.#sent.clear();
    this.#bytes = 0;
    this.#channel = undefined;
    const text = reason && (/with message "(.*)"/s.exec(reason.message)?.[1] ?? reason.message);
    const isBlamed = ({ publication }: Entry): boolean =>
      text?.includes(`no exchange '${publication.fields.exchange}' in`) === true;
    const refusalOf = (entry: Entry): string | undefined => {
      if (this.#closed.signal.aborted) return 'the context stopped before the broker confirmed it';
      if (text !== undefined) return unconfirmed.length === 1 || isBlamed(entry) ? text : undefined;
      return entry.publication.again && ++entry.losses < MOST_LOSSES
        ? undefined
        : 'the connection was lost before the broker confirmed it';
    };
    // The others go again. If none is known to be at fault, they go one at a time, which shows the one that is.
    const isSuspect = text !== undefined && !unconfirmed.some(isBlamed);
    const refusals = unconfirmed.map(refusalOf);
    const others = unconfirmed.filter((_, index) => refusals[index] === undefined);
    this.#waiting.unshift(...others.map((entry) => Object.assign(entry, { isSuspect, returned: undefined })));
    for (const [index, refusal] of refusals.entries())
      if (refusal !== undefined) unconfirmed[index]?.publication.settle(refusal, undefined);
    if (this.#waiting.length > 0) this.#advance();
  }
}

function fail({ sender, publication }: Entry, error: unknown): void {
  if (sender === undefined) publication.settle(toError(error).message, undefined);
  else sender.reject(error);
}
