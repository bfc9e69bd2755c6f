import type { Connection, Consumer, Interest, Receipt } from '../client/connection.js';
import { Redelivery } from '../client/redelivery.js';
import type { Destination } from '../destination.js';
import { ConnectionFailure, UncategorizedJmsException } from '../exceptions.js';
import type { JmsMessage } from '../jms-message.js';
import { inTime } from './attachment.js';
import { handshake, type Login, type Server, type Transport } from './handshake.js';
import { encode } from './mapping.js';
import { AmqpReceipt, capabilityOf, receiverFor, type Receiving } from './receiver.js';
import { passesRawBytes, TRANSFORMER_FIX } from './transformer.js';
import { Sender } from './sender.js';
import { type AmqpPeer, described, fieldsOf, type Typed, types } from './rhea.js';

/** Replies may go to a new temporary queue each time, so the links that were used longest ago are closed. */
const SENDERS_KEPT = 64;
/** The start of a body. rhea cannot write one whose value has a descriptor of its own. */
const VALUE_SECTION = Buffer.from([0x00, 0x53, 0x77]);

export interface AmqpSettings extends Login {
  readonly maxMessageSize: number;
  /** Is told what is wrong with the broker's settings. Without it, they are not looked into. */
  readonly warn?: ((text: string) => void) | undefined;
}

export async function connectTo(
  server: Server,
  settings: AmqpSettings,
  signal: AbortSignal,
  onLoss: (failure: Error) => void,
): Promise<Connection> {
  const transport = await handshake(server, settings, signal);
  if (transport.failure !== undefined) throw transport.failure;
  transport.dependants.add(onLoss);
  const connection = new AmqpConnection(transport, settings);
  if (connection.isClassic && settings.warn !== undefined) {
    const text = `Java clients of the broker at ${server.host}:${server.port} get si-run's messages as raw AMQP bytes. Set ${TRANSFORMER_FIX}`;
    void passesRawBytes(connection).then((does) => does && settings.warn?.(text));
  }
  return connection;
}

class AmqpConnection implements Receiving {
  readonly peer: AmqpPeer;
  readonly dependants: Transport['dependants'];
  readonly redelivery: Redelivery | undefined;
  readonly hasClientId: boolean;
  readonly maxMessageSize: number;
  readonly isClassic: boolean;
  readonly #senders = new Map<string, Sender>();
  #coordinator: Sender | undefined;

  constructor(
    private readonly transport: Transport,
    settings: AmqpSettings,
  ) {
    ({ peer: this.peer, dependants: this.dependants } = transport);
    this.isClassic = this.peer.properties?.product === 'ActiveMQ';
    this.redelivery = this.isClassic ? new Redelivery() : undefined;
    this.hasClientId = settings.clientId !== undefined;
    this.maxMessageSize = settings.maxMessageSize;
  }

  get failure(): Error | undefined {
    return this.transport.failure;
  }

  get isOpen(): boolean {
    return this.failure === undefined;
  }

  address(destination: Destination): string {
    return this.isClassic ? destination.toString() : destination.name;
  }

  async send(message: JmsMessage, transaction?: Buffer): Promise<void> {
    const bytes = encode(message, this);
    await this.#senderTo(message.destination as Destination).send(bytes, transaction);
  }

  async commit(sent: readonly JmsMessage[], receipts: readonly Receipt[]): Promise<void> {
    const declared = await this.#control(described('declare'));
    const id = Buffer.from(fieldsOf(declared)[0]?.value as Buffer);
    const results = await Promise.allSettled(sent.map((message) => this.send(message, id)));
    const accepted = receipts as readonly AmqpReceipt[];
    const failure =
      (results.find((each) => each.status === 'rejected')?.reason as Error | undefined) ??
      accepted.find((receipt) => receipt.failure)?.failure;
    if (failure !== undefined) {
      await this.#control(described('discharge', id, true)).catch(() => undefined);
      throw failure;
    }
    for (const receipt of accepted) receipt.settle('accept', id);
    // rhea writes session by session, so the commit could overtake the acknowledgements of the same tick.
    if (accepted.length > 0) await new Promise((resolve) => process.nextTick(resolve));
    await this.#control(described('discharge', id, false)).catch((error: Error) => {
      // Nothing else is sure to make the broker hand out again what was accepted in it.
      this.transport.destroy(new ConnectionFailure(error.message, error));
      throw error;
    });
  }

  async consume(interest: Interest): Promise<Consumer> {
    if (interest.subscription?.shared && ![this.peer.offered_capabilities].flat().includes('SHARED-SUBS')) {
      const fix = 'On ActiveMQ Classic, read a queue of a virtual topic instead';
      throw new UncategorizedJmsException(`this broker has no shared subscriptions. ${fix}`);
    }
    return receiverFor(this, interest);
  }

  async close(): Promise<void> {
    if (!this.isOpen) return;
    this.peer.close();
    await inTime(new Promise((resolve) => this.dependants.add(resolve)));
    this.transport.destroy(new ConnectionFailure('the connection is closed'));
  }

  #control(order: Typed): Promise<Typed> {
    if (this.#coordinator === undefined || this.#coordinator.failure !== undefined) {
      this.#coordinator = new Sender(this, 'the transaction failed', undefined);
    }
    const writer = new types.Writer();
    writer.write(order);
    return this.#coordinator.send(Buffer.concat([VALUE_SECTION, writer.toBuffer()]));
  }

  #senderTo(destination: Destination): Sender {
    const key = destination.toString();
    let sender = this.#senders.get(key);
    if (sender === undefined || sender.failure !== undefined) {
      const target = { address: this.address(destination), capabilities: [capabilityOf(destination)] };
      sender = new Sender(this, `cannot send to ${key}`, target);
    }
    this.#senders.delete(key);
    for (const [name, each] of this.#senders) {
      if (this.#senders.size < SENDERS_KEPT) break;
      if (!each.isIdle) continue;
      this.#senders.delete(name);
      if (each.failure === undefined) void each.close();
    }
    this.#senders.set(key, sender);
    return sender;
  }
}
