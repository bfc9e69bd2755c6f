// The bean that endpoints send through, and that handlers and expressions may use too.
import type { BuildContext } from '../../config/build-context.js';
import type { Advice } from '../../container/build/advice.js';
import type { Method } from '../../container/build/methods.js';
import { type Expression, toBoolean, toText } from '../../expression/index.js';
import { IllegalStateException } from '../../messaging/exceptions.js';
import { Message, NO_HEADERS } from '../../messaging/message.js';
import { adopt, after, type MaybePromise, type Pending } from '../../messaging/pending.js';
import { propagation } from '../../messaging/trace-context.js';
import { innermostTransaction, type Transaction } from '../../stores/transactions.js';
import { type Address, type AmqpMessage, fromWire, MessageProperties } from './amqp-message.js';
import { pause } from './broker.js';
import type { ConnectionFactory } from './connection-factory.js';
import { type Converter, simpleConverter } from './converters.js';
import { Publisher } from './publisher.js';
import { type ReplyRoute, Requester } from './requester.js';
import { Sender, type Sending } from './sender.js';

export interface TemplateSettings extends ReplyRoute {
  readonly factory: ConnectionFactory;
  readonly converter?: Converter | undefined;
  readonly exchange?: string | undefined;
  readonly routingKey?: string | undefined;
  readonly queue?: string | undefined;
  readonly receiveTimeout?: number | undefined;
  readonly replyTimeout?: number | undefined;
  readonly transacted?: boolean | undefined;
  readonly mandatory?: boolean | Expression | undefined;
  readonly userId?: Expression | undefined;
  readonly retry?: Advice | undefined;
  readonly confirmCallback?: Record<'confirm', Method> | undefined;
  readonly returnsCallback?: Record<'returnedMessage', Method> | undefined;
}

const BETWEEN_GETS = 50;
const nothing = (): void => undefined;

export class Template {
  readonly converter: Converter;
  readonly #sender: Sender;
  readonly #requester: Requester;
  readonly #context: BuildContext;
  /** What each transaction has sent, and holds back until it commits. */
  readonly #held = new WeakMap<Transaction, (() => Pending)[]>();

  constructor(
    readonly settings: TemplateSettings,
    context: BuildContext,
  ) {
    this.#context = context;
    this.converter = settings.converter ?? simpleConverter(context);
    this.#sender = new Sender(new Publisher(settings.factory), context);
    this.#requester = new Requester(settings.factory, settings, context);
  }

  /** The template's own exchange and key stand in for those that are not given. */
  address(exchange: unknown, routingKey: unknown): Address {
    const { settings } = this;
    return {
      exchange: toText(exchange ?? settings.exchange ?? ''),
      routingKey: toText(routingKey ?? settings.routingKey ?? ''),
    };
  }

  publish(address: Address, message: AmqpMessage, given: Sending = {}): Pending {
    const { transacted, retry } = this.settings;
    const sending = this.#complete(message, transacted ? { ...given, waits: true } : given);
    if (!transacted && retry === undefined) return this.#sender.send(address, message, sending);
    const send = (): Pending =>
      after(
        this.#retried(() => this.#sender.send(address, message, sending), given),
        nothing,
      );
    const transaction = transacted ? innermostTransaction(this.#context.runtime) : undefined;
    if (transaction === undefined) return send();
    this.#heldBy(transaction).push(send);
  }

  ask(
    address: Address,
    request: AmqpMessage,
    given: Sending = {},
    timeout = this.settings.replyTimeout ?? 5000,
  ): Promise<AmqpMessage | undefined> {
    const sending = this.#complete(request, given);
    const asking = this.#retried(() => this.#requester.request(address, request.copy(), sending, timeout), given);
    return asking as Promise<AmqpMessage | undefined>;
  }

  /** Takes `[[exchange,] routingKey,] payload`. */
  convertAndSend(...args: unknown[]): Pending {
    return this.publish(
      this.address(args.at(-3), args.at(-2)),
      this.converter.toMessage(args.at(-1), new MessageProperties()),
    );
  }

  async convertSendAndReceive(...args: unknown[]): Promise<unknown> {
    const request = this.converter.toMessage(args.at(-1), new MessageProperties());
    const reply = await this.ask(this.address(args.at(-3), args.at(-2)), request);
    return reply === undefined ? null : this.converter.fromMessage(reply);
  }

  /** The message is gone from the queue once it is converted. Null if none comes in time. */
  async receiveAndConvert(queue = this.settings.queue, timeout = this.settings.receiveTimeout ?? 0): Promise<unknown> {
    if (queue === undefined) throw new IllegalStateException('no queue is given, and the template has none');
    const { runtime } = this.#context;
    const deadline = timeout < 0 ? Infinity : Date.now() + timeout;
    return (await this.settings.factory.connect()).using(async (channel) => {
      for (;;) {
        const raw = await channel.get(queue);
        if (raw !== false) {
          const payload = this.converter.fromMessage(fromWire(raw));
          channel.ack(raw);
          return payload;
        }
        if (Date.now() >= deadline || runtime.activity.draining) return null;
        await pause(BETWEEN_GETS, new AbortController().signal);
      }
    });
  }

  /** Adds what the template itself says of each message. */
  #complete(message: AmqpMessage, given: Sending): Sending {
    const { mandatory = false, userId, confirmCallback, returnsCallback } = this.settings;
    const properties = message.messageProperties;
    propagation?.inject((name, value) => properties.setHeader(name, value));
    if (userId !== undefined) properties.userId ??= (userId(message) as string | null) ?? undefined;
    if (mandatory === false && confirmCallback === undefined) return given;
    const confirm = (ack: boolean, cause: string | null): Pending =>
      after(adopt(confirmCallback?.confirm(null, ack, cause)), nothing);
    return {
      ...given,
      mandatory: !given.isReply && (typeof mandatory === 'boolean' ? mandatory : toBoolean(mandatory(message))),
      onAck: given.onAck ?? (confirmCallback && (() => confirm(true, null))),
      onNack: given.onNack ?? (confirmCallback && ((cause) => confirm(false, cause))),
      onReturn:
        given.onReturn ??
        (returnsCallback && ((returned) => after(adopt(returnsCallback.returnedMessage(returned)), nothing))),
    };
  }

  #retried(work: () => MaybePromise<unknown>, { original }: Sending): MaybePromise<unknown> {
    const { retry } = this.settings;
    return retry === undefined
      ? work()
      : retry.advise(work, this.#context.definition.label)(original ?? new Message('', NO_HEADERS));
  }

  #heldBy(transaction: Transaction): (() => Pending)[] {
    const known = this.#held.get(transaction);
    if (known !== undefined) return known;
    const sends: (() => Pending)[] = [];
    this.#held.set(transaction, sends);
    const afterCommit = async (): Promise<void> => void (await Promise.all(sends.map(async (send) => send())));
    transaction.synchronize({ beforeCommit: nothing, afterCommit, afterRollback: nothing });
    return sends;
  }
}
