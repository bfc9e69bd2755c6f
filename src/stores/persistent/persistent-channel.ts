import { setTimeout as pause } from 'node:timers/promises';
import type { BuildContext } from '../../config/build-context.js';
import { SendRefused } from '../../messaging/channel.js';
import { IllegalStateException, MessageDeliveryException } from '../../messaging/exceptions.js';
import { toError, withFailedMessage } from '../../messaging/failures.js';
import { Fifo } from '../../messaging/fifo.js';
import type { Message } from '../../messaging/message.js';
import { after, attempt, type MaybePromise, type Pending } from '../../messaging/pending.js';
import type { Reservation } from '../../messaging/poller.js';
import { priorityOf } from '../../messaging/priority-queue.js';
import { Line, QueueChannel } from '../../messaging/queue-channel.js';
import { DefaultLockRegistry } from '../lock-registry.js';
import { outermostTransaction } from '../transactions.js';
import type { Claim } from './claim.js';
import { callersOf } from './message-format.js';
import type { PersistentQueue } from './persistent-queue.js';

const ROOM_PAUSE = 20;
const HIGHEST = 2 ** 31 - 1;

/** A queue channel whose messages are in a persistent store. One leaves the store only when its flow has ended. */
export class PersistentChannel extends QueueChannel {
  /** How many more may be sent before the store is asked again, and how many are on their way there. */
  readonly #room = { left: 0, sending: 0, line: new DefaultLockRegistry() };
  readonly #handover: { settled: Promise<unknown> };

  constructor(
    name: string,
    context: BuildContext,
    readonly queue: PersistentQueue,
    capacity: number,
    private readonly byPriority: boolean,
  ) {
    const line = new Line(capacity, new Fifo());
    const carried = context.carry(`persistent queue ${queue.name} of ${capacity}`, () => line);
    super(name, context.definition.origin, context.runtime, line, carried);
    const handover = context.carry('claims', () => ({ settled: queue.reader.settled }));
    this.#handover = handover.state;
    handover.onTakeOver(() => (queue.reader.settled = handover.state.settled));
  }

  /** At shutdown, its messages stay where they are, unless a caller may be waiting for one of them. */
  override get isReady(): boolean {
    return callersOf(this.queue.storage.runtime).anyWaits;
  }

  /** What it holds is safe, so a version that is replaced leaves it to the next in any case. */
  override get isPassedOn(): boolean {
    return this.queue.storage.runtime.standing === 'retired';
  }

  async getQueueSize(): Promise<number> {
    return (await this.queue.counts()).waiting + this.queue.reader.claimedAhead;
  }

  async getRemainingCapacity(): Promise<number> {
    return Math.max(Math.min(this.capacity, HIGHEST) - (await this.getQueueSize()), 0);
  }

  override addConsumer(poller: { readonly active: boolean }): void {
    super.addConsumer(poller);
    const { feeds } = this.queue.storage.runtime.activity;
    feeds.add(this.#feed);
  }

  override removeConsumer(poller: { readonly active: boolean }): void {
    super.removeConsumer(poller);
    if (this.consumers.size === 0) this.#handover.settled = this.queue.reader.letGo();
  }

  readonly #feed = {
    emptySince: (epoch: number): boolean =>
      ![...this.consumers].some(({ active }) => active) || this.queue.feed.emptySince(epoch),
  };

  override reserve = (timeout: number, signal: AbortSignal): MaybePromise<Reservation> => {
    const isClosing = this.queue.storage.runtime.activity.draining && !this.isReady;
    return after(isClosing ? undefined : this.queue.reader.take(timeout, signal), (claim) => this.#reservation(claim));
  };

  /** With no flow whose end could be known, the message leaves the store now, or with the caller's transaction. */
  override receive(timeout = -1, signal?: AbortSignal): MaybePromise<Message | undefined> {
    return this.receiveFrom(async () => {
      const { reader, storage } = this.queue;
      const claim = await reader.take(timeout, signal);
      if (claim === undefined) return undefined;
      const { transaction } = storage;
      const other = outermostTransaction(storage.runtime);
      if (transaction !== undefined) {
        transaction.onEnd((committed) => void (committed ? claim.complete() : claim.release()));
        await claim.commitWithFlow(true);
      } else if (other === undefined) await claim.complete();
      else
        other.synchronize({
          beforeCommit() {},
          afterCommit: () => claim.complete(),
          afterRollback: () => claim.release(),
        });
      return claim.message;
    });
  }

  override async clear(): Promise<Message[]> {
    const messages = [];
    const { reader } = this.queue;
    for (let claim = await reader.take(0); claim !== undefined; claim = await reader.take(0)) {
      messages.push(claim.message);
      await claim.complete();
    }
    return messages;
  }

  protected override async deliver(message: Message, timeout: number): Promise<void> {
    const isBounded = this.capacity !== Infinity;
    if (isBounded) await this.#room.line.executeLocked('', this.#takeRoom.bind(this, message, timeout, this.#now()));
    try {
      const priority = this.byPriority
        ? Math.max(-HIGHEST, Math.min(Math.round(priorityOf(message)) || 0, HIGHEST))
        : 0;
      await this.queue.add(message, priority);
    } catch (error) {
      throw withFailedMessage(error, message, this.label, MessageDeliveryException);
    } finally {
      if (isBounded) this.#room.sending--;
    }
  }

  #now(): number {
    return this.queue.storage.runtime.clock.now();
  }

  async #takeRoom(message: Message, timeout: number, since: number): Promise<void> {
    const room = this.#room;
    while (room.left <= 0) {
      const { sending } = room;
      room.left = this.capacity - sending - (await this.getQueueSize());
      if (room.left > 0) break;
      if (timeout >= 0 && this.#now() >= since + timeout) {
        throw new SendRefused(this, `${this.label} had no room within ${timeout} ms`, message);
      }
      await pause(ROOM_PAUSE);
    }
    room.left--;
    room.sending++;
  }

  #reservation(claim: Claim | undefined): Reservation {
    const { storage } = this.queue;
    const { runtime } = storage;
    let state: 'reserved' | 'received' | 'failed' = 'reserved';
    // Advice that polls again after a failure gets the same message.
    const take = (): Message | undefined => {
      if (claim === undefined || (state === 'received' && !claim.wasRolledBack)) return undefined;
      state = 'received';
      claim.begin();
      return claim.message;
    };
    const noteFailure = (error: unknown): never => {
      state = 'failed';
      throw error;
    };
    return {
      receive: () => this.receiveFrom(take),
      handle: (flow): Pending => attempt(() => after(flow(), () => claim?.commitWithFlow()), noteFailure),
      end(failure) {
        if (claim === undefined) return;
        if (state === 'reserved') return void claim.release();
        const isKept =
          claim.wasRolledBack ||
          (failure !== undefined && (runtime.wasUnhandled(toError(failure)) || storage.isConflict(failure)));
        void (isKept
          ? claim.fail(failure ?? new IllegalStateException('its transaction rolled back'))
          : claim.complete());
      },
    };
  }
}
