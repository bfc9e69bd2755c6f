// Local transactions. What is sent in one is kept here until it commits, so the broker's own lasts only for the commit.
import { required } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import type { Runtime } from '../../messaging/runtime.js';
import {
  currentTransaction,
  innermostTransaction,
  type Transaction,
  type TransactionManager,
} from '../../stores/transactions.js';
import type { Receipt } from './client/connection.js';
import type { ConnectionFactory } from './connection-factory.js';
import { connectionFactory } from './factory-beans.js';
import type { JmsMessage } from './jms-message.js';

/** Has a message whose flow failed come again, after the policy's delay, or makes it a dead letter. */
export async function giveBack(
  receipt: Receipt,
  factory: ConnectionFactory,
  runtime: Runtime,
  stopped?: AbortSignal,
): Promise<void> {
  const delay = receipt.message.body.kind === 'unreadable' ? undefined : factory.redeliveryDelay(receipt);
  if (delay === undefined) return bury(receipt, runtime);
  if (delay > 0 && !stopped?.aborted && receipt.connection.isOpen) {
    await new Promise<void>((resolve) => {
      const wake = (): void => (cancel(), stopped?.removeEventListener('abort', wake), resolve());
      const cancel = runtime.clock.schedule(delay, wake);
      stopped?.addEventListener('abort', wake);
    });
  }
  receipt.settle('retry');
}

export function bury(receipt: Receipt, { log }: Runtime): void {
  const { message } = receipt;
  const times = message.deliveries === 1 ? 'once' : `${message.deliveries} times`;
  log.warn({}, `${message.toString()} from ${String(message.destination)} has failed ${times}, and is a dead letter`);
  receipt.settle('reject');
}

export class Work {
  readonly #messages: JmsMessage[] = [];
  readonly #receipts = new Map<Receipt, () => Promise<void>>();
  readonly #endings: (() => Promise<void>)[] = [];

  constructor(private readonly factory: ConnectionFactory) {}

  send(stamped: JmsMessage): void {
    this.#messages.push(stamped);
  }

  /** @param undo Gives it back to the broker. */
  receive(receipt: Receipt, undo: () => Promise<void>): void {
    this.#receipts.set(receipt, undo);
  }

  onEnd(step: () => Promise<void>): void {
    this.#endings.push(step);
  }

  /** If this fails, nothing has happened yet that `rollback` could not undo. */
  async commit(): Promise<void> {
    const { factory } = this;
    const receipts = [...this.#receipts.keys()];
    const [messages, own] = [this.#messages, receipts[0]?.connection];
    if (messages.length > 0 && own !== undefined) {
      await factory.inTime(
        own.commit(
          messages,
          receipts.filter(({ connection }) => connection === own),
        ),
      );
    } else if (messages.length > 1) {
      await factory.client.use(
        (connection) => factory.inTime(connection.commit(messages, [])),
        factory.conduct.patience,
      );
    } else if (messages.length === 1) {
      await factory.send(messages[0] as JmsMessage);
    }
    for (const receipt of receipts) receipt.settle('accept');
    for (const step of this.#endings.splice(0)) await step();
  }

  async rollback(): Promise<void> {
    await Promise.all(Array.from(this.#receipts.values(), (undo) => undo()));
    for (const step of this.#endings.splice(0)) await step();
  }

  /** Commits after `work`. If either fails, it rolls back and throws. */
  async around<T>(work?: () => Promise<T>): Promise<T | undefined> {
    try {
      const result = await work?.();
      await this.commit();
      return result;
    } catch (error) {
      await this.rollback();
      throw error;
    }
  }
}

export class JmsTransactionManager implements TransactionManager {
  constructor(readonly resource: ConnectionFactory) {}

  getTransaction(): Work {
    return new Work(this.resource);
  }

  commit(work: unknown): Promise<void> {
    return (work as Work).around<void>();
  }

  rollback(work: unknown): Promise<void> {
    return (work as Work).rollback();
  }
}

const followers = new WeakMap<Transaction, Map<ConnectionFactory, Work>>();

/**
 * The JMS transaction that this flow is in on a factory. If it is in one of another kind, such as a database's, a
 * transacted session follows that: it commits just after it, or rolls back with it.
 */
export function currentWork(factory: ConnectionFactory, isTransacted: boolean): Work | undefined {
  const own = currentTransaction(factory);
  if (own !== undefined) return own.status as Work;
  const other = innermostTransaction(factory.context.runtime);
  const following = other && followers.get(other);
  if (other === undefined || following?.has(factory) || !isTransacted) return following?.get(factory);
  const work = new Work(factory);
  followers.set(other, (following ?? new Map<ConnectionFactory, Work>()).set(factory, work));
  other.synchronize({
    beforeCommit() {},
    afterCommit: () => work.around<void>(),
    afterRollback: () => work.rollback(),
  });
  return work;
}

const managed = connectionFactory('The factory that the endpoints in its transactions use.');

export const transactionManager = builtin('JmsTransactionManager', {
  summary: 'Makes what a flow receives and sends with one connection factory happen together, or not at all.',
  arguments: { connectionFactory: required(managed) },
  properties: { connectionFactory: required(managed) },
  create: (values) => new JmsTransactionManager(values.connectionFactory),
});
