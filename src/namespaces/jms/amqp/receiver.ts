import { randomUUID } from 'node:crypto';
import { type Connection, Consumer, type Interest, type Receipt, type Verdict } from '../client/connection.js';
import { Destination } from '../destination.js';
import { JmsMessage } from '../jms-message.js';
import { Attachment, type Wire } from './attachment.js';
import { decode } from './mapping.js';
import { type AmqpLink, type Delivery, described, type Session, type Typed, types } from './rhea.js';

const SELECTOR_FILTER = 0x468c00000004;
const DELETE_ON_CLOSE = 0x2b;
/** rhea decodes the standard format, 0, and hands over any other as bytes. */
const AS_BYTES = 1;

const OUTCOMES: Record<Verdict, () => Typed> = {
  accept: () => described('accepted'),
  release: () => described('released'),
  retry: () => described('modified', true),
  reject: () => described('rejected'),
};

export const capabilityOf = ({ domain }: Destination): string => domain.replace('temp', 'temporary');

export class AmqpReceipt implements Receipt {
  #isSettled = false;

  constructor(
    readonly message: JmsMessage,
    readonly connection: Connection,
    private readonly consumer: Receiver,
    private readonly delivery: Delivery,
  ) {}

  /** Why it can no longer be accepted, if the broker has taken it back. */
  get failure(): Error | undefined {
    return this.consumer.failure;
  }

  settle(verdict: Verdict, transaction?: Buffer): void {
    if (this.#isSettled || this.failure !== undefined) return;
    this.#isSettled = true;
    const outcome = OUTCOMES[verdict]();
    this.delivery.update(true, transaction ? described('transactional', transaction, outcome) : outcome);
    if (verdict === 'retry') this.consumer.holdBack();
  }
}

export interface Receiving extends Wire, Connection {
  readonly hasClientId: boolean;
  readonly maxMessageSize: number;
  address(destination: Destination): string;
}

const temporary = (): object => ({
  dynamic: true,
  dynamic_node_properties: { 'lifetime-policy': types.wrap_described([], DELETE_ON_CLOSE) },
});

export async function receiverFor(connection: Receiving, interest: Interest): Promise<Receiver> {
  const { destination } = interest;
  if (destination.name !== '' || destination.isQueue()) return new Receiver(connection, interest).open();
  // For a receiver, Artemis makes a temporary queue whatever it is asked for.
  const target = { ...temporary(), capabilities: [capabilityOf(destination)] };
  const attach = (session: Session): AmqpLink => session.open_sender({ target });
  const owner = new Attachment(connection, 'cannot make a temporary topic', attach, () => undefined);
  await owner.opened;
  const made = Destination.named(owner.link.target?.address ?? '', destination.domain);
  return new Receiver(connection, { ...interest, destination: made }, owner).open();
}

class Receiver extends Consumer {
  destination: Destination;
  readonly #attachment: Attachment;
  /** Of the message that is coming in. */
  #size = 0;
  #heldBack: (() => void)[] | undefined;

  constructor(
    private readonly connection: Receiving,
    private readonly interest: Interest,
    /** The link that its temporary topic lasts as long as. */
    private readonly owner?: Attachment,
  ) {
    super(interest.window);
    this.destination = interest.destination;
    const what = `cannot receive from ${this.destination.toString()}`;
    this.#attachment = new Attachment(connection, what, this.#attach.bind(this), this.end.bind(this));
  }

  async open(): Promise<this> {
    await this.#attachment.opened;
    const { domain, name } = this.destination;
    if (name === '') this.destination = Destination.named(this.#attachment.link.source?.address ?? '', domain);
    return this;
  }

  /**
   * Asks for nothing until the broker has dealt with what was written so far. Artemis may act on new credit before it has
   * put a failed message back, and the next would overtake it. A session is begun only for its answer.
   */
  holdBack(): void {
    const steps = (this.#heldBack ??= []);
    const session = this.connection.peer.create_session();
    session.on('session_open', () => {
      session.close();
      this.#heldBack = undefined;
      for (const step of steps.splice(0)) if (this.failure === undefined) step();
    });
    session.begin();
  }

  protected ask(count: number): void {
    const { link } = this.#attachment;
    this.#inTurn(() => ((link.drain = false), link.add_credit(count)));
  }

  protected askToDrain(): void {
    this.#inTurn(() => this.#attachment.link.drain_credit());
  }

  protected async detach(): Promise<void> {
    await this.#attachment.close(this.interest.subscription?.durable);
    await this.owner?.close();
  }

  #inTurn(step: () => void): void {
    if (this.#heldBack === undefined) step();
    else this.#heldBack.push(step);
  }

  #attach(session: Session): AmqpLink {
    const link = session.open_receiver({ ...this.#terms(), credit_window: 0, autoaccept: false, snd_settle_mode: 0 });
    const transfer = session.on_transfer.bind(session);
    session.on_transfer = (frame) => {
      this.#size += frame.payload?.length ?? 0;
      if (frame.payload === undefined || this.#size > this.connection.maxMessageSize) frame.payload = Buffer.alloc(0);
      frame.performative.message_format = AS_BYTES;
      transfer(frame);
    };
    link.on('message', ({ message, delivery }: { message: Buffer; delivery: Delivery }) => {
      this.arrive(new AmqpReceipt(this.#read(message), this.connection, this, delivery));
      this.#size = 0;
    });
    // rhea takes a late answer to an earlier drain for the end of the credit that has been given since.
    link.on_flow = ({ performative: { delivery_count: count = 0 } }) => {
      const cancelled = Math.min((count - link.delivery_count) | 0, link.credit);
      if (cancelled <= 0) return;
      link.delivery_count += cancelled;
      link.credit -= cancelled;
      this.spend(cancelled);
    };
    return link;
  }

  #read(bytes: Buffer): JmsMessage {
    const limit = this.connection.maxMessageSize;
    try {
      if (this.#size > limit) throw new RangeError(`it has ${this.#size} bytes, and maxMessageSize is ${limit}`);
      return decode(bytes, this.destination);
    } catch (error) {
      const message = new JmsMessage({ kind: 'unreadable', reason: (error as Error).message });
      return Object.assign(message, { destination: this.destination });
    }
  }

  #terms(): object {
    const { destination, selector, subscription } = this.interest;
    const isGlobal = subscription?.shared && !this.connection.hasClientId;
    const place = destination.name === '' ? temporary() : { address: this.connection.address(destination) };
    const source = {
      ...place,
      ...(selector && { filter: { 'jms-selector': types.wrap_described(selector, SELECTOR_FILTER) } }),
      ...(subscription?.durable ? { durable: 2, expiry_policy: 'never' } : { expiry_policy: 'link-detach' }),
      capabilities: [
        capabilityOf(destination),
        ...(subscription?.shared ? ['shared'] : []),
        ...(isGlobal ? ['global'] : []),
      ],
      // What a crash leaves unsettled comes again marked as redelivered.
      default_outcome: OUTCOMES.retry(),
      outcomes: ['accepted', 'rejected', 'released', 'modified'].map((name) => `amqp:${name}:list`),
    };
    // The broker reads the name of a subscription from that of the link, up to a bar.
    return { source, name: subscription?.shared ? `${subscription.name}|${randomUUID()}` : subscription?.name };
  }
}
