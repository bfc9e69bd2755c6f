// What Spring's listener container does: keeps consumers open, runs each message's flow, and tells the broker the outcome.
import { setMaxListeners } from 'node:events';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { runsUnsharedSources } from '../../config/options.js';
import type { Inlet, Outcome } from '../../container/build/inlet.js';
import type { Listener, Subscription } from '../../container/build/listening.js';
import type { Method } from '../../container/build/methods.js';
import { transactions } from '../../container/build/transactional.js';
import { Link } from '../../messaging/link.js';
import type { Message } from '../../messaging/message.js';
import { type MaybePromise, pacer } from '../../messaging/pending.js';
import { DEFAULT_DEFINITION, type TransactionManager } from '../../stores/transactions.js';
import { type Acknowledge, redelivers } from './attributes.js';
import type { Client } from './client/client.js';
import type { Interest, Receipt } from './client/connection.js';
import { Line, untilAborted } from './client/line.js';
import { clientFor, type ConnectionFactory } from './connection-factory.js';
import type { Destination } from './destination.js';
import { InvalidDestinationException, WrongProtocol } from './exceptions.js';
import type { JmsMessage } from './jms-message.js';
import { bury, giveBack, Work } from './work.js';

export interface ContainerSettings {
  readonly factory: ConnectionFactory;
  readonly destination: Destination;
  readonly selector?: string | undefined;
  readonly acknowledge: Acknowledge;
  readonly consumers?: number | undefined;
  readonly maxConsumers?: number | undefined;
  readonly durable?: boolean | undefined;
  readonly shared?: boolean | undefined;
  readonly subscription?: string | undefined;
  readonly clientId?: string | undefined;
  readonly transactionManager?: TransactionManager | undefined;
  readonly recoveryInterval?: number | undefined;
  readonly errorHandler?: Record<'handleError', Method> | undefined;
}

/** What an endpoint does on either side of the flow. */
export interface Reception {
  read(received: JmsMessage): Promise<Message>;
  /** Gives the JMS reply, stamped. */
  answer?(reply: Message, received: JmsMessage): Promise<JmsMessage>;
}

const RECOVERY_INTERVAL = 5000;
/** How long a start waits to hear whether the port is the right one. */
const FIRST_CONTACT = 3000;
const ELSEWHERE: Subscription = { cancel() {}, isEmpty: () => true };

/** A line that outlives a reload, so that a topic's messages are neither missed nor repeated. */
export function carriedLine(
  client: Client,
  interest: Interest,
  context: BuildContext,
  longestDelay = RECOVERY_INTERVAL,
): Line {
  const { runtime, identity } = context;
  const label = `${identity} (${interest.destination.toString()})`;
  const create = (): Line => new Line(client, interest, new Link(label, runtime.log, longestDelay));
  const line = context.carry(`line ${client.key} ${JSON.stringify(interest)}`, create).state;
  runtime.links.add(line.link);
  return line;
}

/** Fails a start if the port is for another protocol. A broker that is only away does not. */
export async function firstContact(client: Client, open?: () => Promise<unknown>): Promise<void> {
  const deadline = AbortSignal.timeout(FIRST_CONTACT);
  if (client.link.problem !== undefined) return;
  await untilAborted(client.connect().then(open), deadline).catch((error: unknown) => {
    if (!(error instanceof WrongProtocol)) return;
    throw new Problem('SI2573', error.fact, error.fix);
  });
}

export class Container implements Listener {
  // The next version waits for this one's flows, which keeps their order and their number.
  readonly exclusive = true;
  readonly drains: boolean;
  readonly #client: Client;
  readonly #lines: Line[];
  readonly #isTransacted: boolean;

  constructor(
    private readonly settings: ContainerSettings,
    private readonly reception: Reception,
    private readonly inlet: Inlet,
    private readonly context: BuildContext,
  ) {
    const { factory, destination, selector, clientId, durable = false, shared = false, transactionManager } = settings;
    checkSubscription(settings);
    this.drains = factory.isEmbedded;
    this.#client = clientId === undefined ? factory.client : clientFor({ ...factory.access, clientId }, context);
    this.#isTransacted = settings.acknowledge === 'transacted' || transactionManager?.resource === factory;
    const isShared = destination.isQueue() || shared;
    const { consumers = 1, maxConsumers = consumers } = settings;
    const isOnce = (!isShared || clientId !== undefined) && !factory.isEmbedded;
    const count =
      isOnce && !runsUnsharedSources(context.options) ? 0 : Math.max(consumers, isShared ? maxConsumers : 1);
    const subscription = durable || shared ? { name: settings.subscription as string, durable, shared } : undefined;
    this.#lines = Array.from({ length: count }, () =>
      carriedLine(this.#client, { destination, selector, subscription }, context, settings.recoveryInterval),
    );
    context.onDestroy(() => this.#leave());
  }

  async prepare(): Promise<void> {
    const { destination, durable } = this.settings;
    if (this.#lines.length === 0) return;
    this.#claim();
    // A topic keeps nothing for a subscriber that comes late. A durable subscription may still be the last version's.
    const isEarly = destination.isTopic() && !(durable && this.context.runtime.standing === 'waiting');
    await firstContact(this.#client, () => Promise.all(this.#lines.map((line) => isEarly && line.open())));
  }

  listen(stopped: AbortSignal): Subscription {
    if (this.#lines.length === 0) return ELSEWHERE;
    setMaxListeners(0, stopped);
    this.#claim();
    for (const line of this.#lines) void this.#consume(line, stopped);
    const isEmpty = async ({ consumer }: Line): Promise<boolean> => (await consumer?.isEmpty()) ?? false;
    return {
      cancel() {},
      close: () => this.#leave(),
      isEmpty: async () => (await Promise.all(this.#lines.map(isEmpty))).every(Boolean),
    };
  }

  #claim(): void {
    for (const line of this.#lines) line.users.add(this);
  }

  #leave(): Promise<unknown> {
    return Promise.all(this.#lines.map((line) => line.leave(this)));
  }

  async #consume(line: Line, stopped: AbortSignal): Promise<void> {
    const pace = pacer();
    for (let receipt; (receipt = await line.take(stopped)) !== undefined; await pace()) {
      if (stopped.aborted) return receipt.settle('release');
      await this.#handle(receipt, stopped);
    }
  }

  async #handle(receipt: Receipt, stopped: AbortSignal): Promise<void> {
    const { factory, acknowledge, transactionManager, errorHandler } = this.settings;
    const { runtime } = this.context;
    const work = new Work(factory);
    const isUnreadable = receipt.message.body.kind === 'unreadable';
    const again = redelivers(acknowledge) || transactionManager !== undefined;
    work.receive(receipt, async () => (again ? giveBack(receipt, factory, runtime, stopped) : bury(receipt, runtime)));
    const answered = async (flow: () => MaybePromise<Message | undefined>): Promise<undefined> => {
      const reply = await flow();
      // The error flow has only heard of it, and cannot have kept it.
      if (isUnreadable) bury(receipt, runtime);
      const answer = reply && (await this.reception.answer?.(reply, receipt.message));
      if (answer !== undefined) await (this.#isTransacted ? work.send(answer) : factory.send(answer));
    };
    const around = async (flow: () => MaybePromise<Message | undefined>): Promise<undefined> => {
      await this.#inTransactions(work, () => answered(flow));
      await work.commit();
    };
    const settle = async (outcome: Outcome): Promise<void> => {
      if (!outcome.failed) return;
      try {
        await errorHandler?.handleError(outcome.error);
      } finally {
        await work.rollback();
      }
    };
    await this.inlet.deliverLater(() => this.reception.read(receipt.message), { around, settle });
  }

  /** The JMS transaction is the outer one, so a database commits first: a crash between the two repeats, and loses nothing. */
  #inTransactions(work: Work, flow: () => Promise<undefined>): MaybePromise<undefined> {
    const { factory, transactionManager: manager } = this.settings;
    const isJoined = this.#isTransacted && (factory.hasSenders || manager?.resource === factory);
    // Following a flow across await costs the whole process, so it is done only where something would join.
    if (!isJoined && manager === undefined) return flow();
    const current = this.context.service(transactions);
    const inner = manager === undefined ? flow : () => current.run(manager, DEFAULT_DEFINITION, flow);
    const local = { resource: factory, getTransaction: () => work, commit() {}, rollback() {} };
    return isJoined ? current.run(local, DEFAULT_DEFINITION, inner) : inner();
  }
}

function checkSubscription({
  factory,
  destination,
  durable,
  shared,
  subscription,
  clientId,
  consumers = 1,
}: ContainerSettings): void {
  if (!durable && !shared) return;
  const problem = (what: string, fix: string): Problem => new Problem('SI2574', what, fix);
  if (destination.isQueue())
    throw problem(`${destination.toString()} is no topic, so it has no subscriptions`, 'Name a topic.');
  if (subscription === undefined) throw problem('this subscription has no name', 'Give it one.');
  if (shared) return;
  if ((clientId ?? factory.access.clientId) === undefined) {
    throw problem('a durable subscription needs a client id', 'Add client-id="…", or make the subscription shared.');
  }
  if (consumers > 1)
    throw problem('a durable subscription has one consumer', 'Use one, or make the subscription shared.');
}

export function replyPlace(request: JmsMessage, usual: Destination | string | undefined): Destination | string {
  const place = request.replyTo ?? usual;
  if (place !== undefined) return place;
  throw new InvalidDestinationException(
    `${request.toString()} has no JMSReplyTo, and there is no default place for replies`,
  );
}
