import { randomUUID } from 'node:crypto';
import type { SecureContextOptions } from 'node:tls';
import type { BuildContext } from '../../config/build-context.js';
import { runsUnsharedSources } from '../../config/options.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { Link } from '../../messaging/link.js';
import type { Log } from '../../messaging/log.js';
import { message } from '../../messaging/message.js';
import { propagation } from '../../messaging/trace-context.js';
import { digestOf } from '../../protocols/digest.js';
import type { Address } from './broker-url.js';
import { Client, type Dial, type Patience } from './client/client.js';
import type { Connection, Receipt } from './client/connection.js';
import { untilAborted } from './client/line.js';
import type { Redelivery } from './client/redelivery.js';
import type { Destination } from './destination.js';
import { EmbeddedBroker, type Flavour } from './embedded/broker.js';
import { JmsTimeoutException } from './exceptions.js';
import { DEFAULT_PRIORITY, type JmsMessage } from './jms-message.js';

/** What tells one connection from another. */
export interface Access {
  readonly embedded: string | undefined;
  readonly flavour: Flavour;
  readonly addresses: readonly Address[];
  readonly randomize: boolean;
  readonly tls: SecureContextOptions | undefined;
  readonly verifyHost: boolean;
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly clientId: string | undefined;
  readonly connectTimeout: number;
  readonly longestDelay: number | undefined;
  readonly maxMessageSize: number;
}

export interface Conduct {
  readonly patience: Patience;
  /** 0 waits for as long as the broker takes. */
  readonly sendTimeout: number;
  readonly redelivery: Redelivery | undefined;
  /** Whose classes an object message may hold; undefined for those of the configuration, but not File. */
  readonly trustedPackages: readonly string[] | undefined;
  /** Whether Spring would keep its consumers between polls, and so not wait in a poll. */
  readonly cachesConsumers: boolean;
}

export interface Quality {
  readonly persistent?: boolean | undefined;
  readonly priority?: number | undefined;
  readonly timeToLive?: number | undefined;
}

/** Artemis turns any UUID into one of version 1 for its Java clients, whose replies must still match. */
const newMessageId = (): string => `ID:${randomUUID().replace(/(?<=^.{14})4/, '1')}`;

/** The bean of every connection factory class. */
export class ConnectionFactory {
  /** Whether anything in the context sends with it in a way that would join a listener's transaction. */
  hasSenders = false;
  readonly client: Client;

  constructor(
    readonly access: Access,
    readonly conduct: Conduct,
    readonly context: BuildContext,
  ) {
    this.client = clientFor(access, context);
  }

  get isEmbedded(): boolean {
    return this.access.embedded !== undefined;
  }

  /** Sets what a producer sets as it sends. */
  stamp(message: JmsMessage, destination: Destination, quality: Quality = {}): JmsMessage {
    const { persistent = true, priority = DEFAULT_PRIORITY, timeToLive = 0 } = quality;
    if (!Number.isInteger(priority) || priority < 0 || priority > 9) {
      throw new IllegalArgumentException(`a JMS priority is from 0 to 9, not ${priority}`);
    }
    const timestamp = this.isEmbedded ? this.context.runtime.clock.now() : Date.now();
    const expiration = timeToLive > 0 ? timestamp + timeToLive : 0;
    const messageId = newMessageId();
    propagation?.inject((name, value) => message.properties.set(name, value));
    return Object.assign(message, {
      messageId,
      destination,
      persistent,
      priority,
      timestamp,
      expiration,
      deliveries: 1,
    });
  }

  /** Resolves once the broker has taken it. */
  send(stamped: JmsMessage): Promise<void> {
    return this.client.use((connection) => this.inTime(connection.send(stamped)), this.conduct.patience);
  }

  /** What becomes of a message whose flow failed: how long to wait before it comes again; undefined for a dead letter. */
  redeliveryDelay({ message, connection }: Receipt): number | undefined {
    const policy = this.conduct.redelivery ?? connection.redelivery;
    return policy === undefined ? 0 : policy.delayAfter(message.deliveries);
  }

  async inTime(sending: Promise<void>): Promise<void> {
    const { sendTimeout } = this.conduct;
    if (sendTimeout <= 0) return sending;
    const late = new AbortController();
    const timer = setTimeout(() => late.abort(), sendTimeout);
    await untilAborted(sending, late.signal).finally(() => clearTimeout(timer));
    if (late.signal.aborted) throw new JmsTimeoutException(`the broker did not confirm a send in ${sendTimeout} ms`);
  }
}

const made = (): { clients: Map<string, Client>; brokers: Map<string, EmbeddedBroker> } => ({
  clients: new Map(),
  brokers: new Map(),
});

/** The context's one client with these settings. */
export function clientFor(given: Access, context: BuildContext): Client {
  const { runtime, options } = context;
  // A broker lets only one connection have a client id, and the durable subscriptions that need it are in the first worker.
  const access =
    runsUnsharedSources(options) || given.embedded !== undefined ? given : { ...given, clientId: undefined };
  const key = digestOf(access);
  const { clients } = context.service(made);
  const known = clients.get(key);
  if (known !== undefined) return known;
  const broker = access.embedded === undefined ? undefined : brokerNamed(access.embedded, access.flavour, context);
  const dial: Dial =
    broker === undefined ? dialling(access, runtime.log) : () => Promise.resolve(broker.connect(access.clientId));
  const create = (): Client =>
    new Client(key, new Link(`JMS (${serverOf(access)})`, runtime.log, access.longestDelay), dial);
  const carried = context.carry(`client ${key}`, create, 'JMS');
  runtime.links.add(carried.state.link);
  context.onDestroy(() => carried.inCharge && carried.state.close());
  clients.set(key, carried.state);
  return carried.state;
}

/** For an operator, with no secret. */
export function serverOf({ embedded, addresses }: Access): string {
  return embedded === undefined ? addresses.map(({ host, port }) => `${host}:${port}`).join(', ') : `vm://${embedded}`;
}

function brokerNamed(name: string, flavour: Flavour, context: BuildContext): EmbeddedBroker {
  const { brokers } = context.service(made);
  const known = brokers.get(name);
  if (known !== undefined) return known;
  const carried = context.carry('broker', () => new EmbeddedBroker(flavour, context.runtime.clock), `vm://${name}`);
  const broker = carried.state;
  carried.hold({
    label: `the broker vm://${name}`,
    held: () =>
      Array.from(broker.held(), (each) => message(each.body.kind === 'text' ? each.body.value : String(each))),
    movesBy: () => broker.hasWork,
  });
  brokers.set(name, broker);
  return broker;
}

function dialling(access: Access, log: Log): Dial {
  let warn: ((text: string) => void) | undefined = (text) => log.warn({}, text);
  const tls = { ...access.tls, ...(!access.verifyHost && { checkServerIdentity: () => undefined }) };
  return async (signal, onLoss): Promise<Connection> => {
    const { connectTo } = await import('./amqp/connection.js');
    const { addresses, randomize } = access;
    const first = randomize ? Math.floor(Math.random() * addresses.length) : 0;
    let failure: unknown;
    for (const { host, port, isSecure } of [...addresses.slice(first), ...addresses.slice(0, first)]) {
      try {
        signal.throwIfAborted();
        const connection = await connectTo(
          { host, port, tls: isSecure ? tls : undefined },
          { ...access, warn },
          signal,
          onLoss,
        );
        warn = undefined;
        return connection;
      } catch (error) {
        failure ??= error;
      }
    }
    throw failure;
  };
}
