// Sends requests, and matches replies to them by an id that nobody can guess.
import { randomUUID } from 'node:crypto';
import type { Channel, ConsumeMessage } from 'amqplib';
import type { BuildContext } from '../../config/build-context.js';
import type { Pending } from '../../messaging/pending.js';
import type { Runtime } from '../../messaging/runtime.js';
import { type Address, type AmqpMessage, DIRECT_REPLY_TO, fromWire, type Returned } from './amqp-message.js';
import { type Connection, ignore } from './broker.js';
import type { ConnectionFactory } from './connection-factory.js';
import { AmqpException, AmqpIOException, ReturnedAmqpMessageException } from './errors.js';
import { Publisher } from './publisher.js';
import { Sender, type Sending } from './sender.js';

export interface ReplyRoute {
  /** What a request gives as its replyTo, and the queue that this leads to. By default, the broker's direct reply-to. */
  readonly fixed?: { readonly address: string; readonly queue: string } | undefined;
  /** A queue for each request, whose reply then needs no correlation. */
  readonly temporary?: boolean | undefined;
  /** A header that carries the correlation, in place of the correlationId property. */
  readonly correlationKey?: string | undefined;
}

type Answer = (result: AmqpMessage | Error | undefined) => void;

export class Requester {
  readonly #sender: Sender;
  readonly #runtime: Runtime;
  readonly #label: string;
  /** On a fixed queue, the reply to one version's request may reach another's consumer. */
  readonly #awaited: Map<string, Answer>;
  /** The requests that the broker has taken, of which the publisher knows no more. */
  readonly #confirmed = new Set<Answer>();

  constructor(
    private readonly factory: ConnectionFactory,
    private readonly route: ReplyRoute,
    context: BuildContext,
  ) {
    const { fixed, temporary } = route;
    this.#runtime = context.runtime;
    this.#label = context.definition.label;
    this.#awaited = fixed
      ? context.carry('replies', () => new Map<string, Answer>(), fixed.queue).state
      : new Map<string, Answer>();
    this.#sender = new Sender(
      new Publisher(factory, temporary && !fixed ? undefined : (channel) => this.#listen(channel)),
      context,
    );
  }

  /** Gives undefined if no reply comes within `timeout` milliseconds; negative waits for ever. */
  async request(
    address: Address,
    request: AmqpMessage,
    sending: Sending,
    timeout: number,
  ): Promise<AmqpMessage | undefined> {
    const { fixed, temporary, correlationKey } = this.route;
    const properties = request.messageProperties;
    const { replyTo, correlationId } = properties;
    const id = randomUUID();
    let answer!: Answer;
    const answered = new Promise<Parameters<Answer>[0]>((resolve) => (answer = resolve));
    const own = temporary && !fixed ? await ownQueue(await this.factory.connect(), answer) : undefined;
    properties.replyTo = own?.queue ?? fixed?.address ?? DIRECT_REPLY_TO;
    if (correlationKey !== undefined) properties.setHeader(correlationKey, id);
    else if (own === undefined) properties.correlationId = id;
    this.#awaited.set(id, answer);
    let timer;
    try {
      // No reply will come to what the broker did not take, so the wait ends there.
      const onNack = (reason: string): Pending => {
        answer(sending.onNack ? undefined : new AmqpException(`the broker did not take the request: ${reason}`));
        return sending.onNack?.(reason);
      };
      const onReturn = (returned: Returned): Pending => {
        answer(sending.onReturn ? undefined : new ReturnedAmqpMessageException(sending.original, returned));
        return sending.onReturn?.(returned);
      };
      const onAck = (): Pending => (this.#awaited.has(id) && this.#confirmed.add(answer), sending.onAck?.());
      await this.#sender.send(address, request, { ...sending, onAck, onNack, onReturn });
      if (timeout >= 0) timer = setTimeout(() => (this.#runtime.activity.timeouts++, answer(undefined)), timeout);
      const reply = await answered;
      if (reply instanceof Error) throw reply;
      if (reply === undefined || own !== undefined) return reply;
      Object.assign(reply.messageProperties, { replyTo }, correlationKey === undefined && { correlationId });
      if (correlationKey !== undefined) delete reply.messageProperties.headers[correlationKey];
      return reply;
    } finally {
      clearTimeout(timer);
      this.#awaited.delete(id);
      this.#confirmed.delete(answer);
      await own?.channel.close().catch(ignore);
    }
  }

  async #listen(channel: Channel): Promise<void> {
    const { fixed } = this.route;
    const take = (raw: ConsumeMessage | null): void =>
      raw === null ? void channel.close().catch(ignore) : this.#take(fromWire(raw));
    await channel.consume(fixed?.queue ?? DIRECT_REPLY_TO, take, { noAck: true });
    // A direct reply goes only to the channel that asked.
    if (fixed === undefined) channel.once('close', () => this.#confirmed.forEach((answer) => answer(lostReply())));
  }

  #take(reply: AmqpMessage): void {
    const { correlationKey } = this.route;
    const properties = reply.messageProperties;
    const id = correlationKey === undefined ? properties.correlationId : properties.getHeader(correlationKey);
    const answer = this.#awaited.get(id as string);
    if (answer !== undefined) return answer(reply);
    this.#runtime.activity.lateReplies++;
    this.#runtime.log.warn({}, `Dropped a reply, since ${this.#label} waits for none with its correlation id`);
  }
}

async function ownQueue(connection: Connection, answer: Answer): Promise<{ channel: Channel; queue: string }> {
  const channel = await connection.channel();
  const { queue } = await channel.assertQueue('', { exclusive: true, autoDelete: true, durable: false });
  await channel.consume(queue, (raw) => answer(raw === null ? undefined : fromWire(raw)), { noAck: true });
  channel.once('close', () => answer(lostReply()));
  return { channel, queue };
}

const lostReply = (): Error => new AmqpIOException('the channel closed before the reply came');
