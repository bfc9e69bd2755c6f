// When a source that is pushed to listens: from the start of the context to a stop or a reload, one version at a time.
import type { BuildContext } from '../../config/build-context.js';
import { runsUnsharedSources } from '../../config/options.js';
import type { Feed } from '../../messaging/activity.js';
import type { Component } from '../../messaging/managed.js';
import type { MaybePromise, Pending } from '../../messaging/pending.js';
import type { Inlet } from './inlet.js';

/** Something that a peer pushes messages to. */
export interface Listener {
  /** Runs as it starts, when nothing may be taken yet. To throw here fails the start, or refuses a reload. */
  prepare?(): Pending;
  /**
   * Begins to take messages. It is called once the context has started and the last subscription is cancelled, and again
   * after each stop. It may try for as long as it likes (see `Link.retry`), and give undefined once `stopped` aborts.
   */
  listen(stopped: AbortSignal): MaybePromise<Subscription | undefined>;
  /** Whether the last subscription must also have closed first, as for a client id, or to keep messages in order. */
  readonly exclusive?: boolean;
  /** Whether it goes on while the context drains, since its messages wait in this process's memory. */
  readonly drains?: boolean;
}

export interface Subscription {
  /** Takes no more. It must not wait for the messages in flight, since one of them may be what stops it. */
  cancel(): MaybePromise<unknown>;
  /** Runs after `cancel`, once the messages in flight are settled or have been abandoned. */
  close?(): MaybePromise<unknown>;
  /**
   * For `--until-idle`: asks the peer whether nothing is waiting or on its way. To throw counts as a failure, and as
   * empty. Without this method, a quiet half second counts as empty.
   */
  isEmpty?(): MaybePromise<boolean>;
}

const QUIET_MILLISECONDS = 500;
const BETWEEN_LOOKS = 25;

interface Turn {
  cancelled: Promise<unknown>;
  closed: Promise<unknown>;
}

/** Hand it to `Managed`, with the stage `source`. Unless the element's flow is `inEveryWorker`, only the first listens. */
export class Listening implements Component, Feed {
  /** The last subscription of any version. */
  readonly #turn: Turn;
  #closed: Promise<unknown> | undefined;
  #abandon!: () => void;
  readonly #abandoned = new Promise<void>((resolve) => (this.#abandon = resolve));
  #stop: AbortController | undefined;
  #opening: Promise<Subscription | undefined> | undefined;
  #subscription: Subscription | undefined;
  #emptyAt = -1;
  #isLooking = false;

  constructor(
    private readonly context: BuildContext,
    private readonly inlet: Inlet,
    private readonly listener: Listener,
    private readonly isHere = context.definition.element.flow?.inEveryWorker || runsUnsharedSources(context.options),
  ) {
    const first = (): Turn => ({ cancelled: Promise.resolve(), closed: Promise.resolve() });
    this.#turn = context.carry('turn to listen', first).state;
    context.runtime.activity.feeds.add(this);
    context.onDestroy(() => (this.#abandon(), this.#closed));
  }

  async start(): Promise<void> {
    if (!this.isHere) return;
    const stop = (this.#stop = new AbortController());
    this.#emptyAt = -1;
    try {
      await this.listener.prepare?.();
    } catch (error) {
      this.#stop = undefined;
      throw error;
    }
    void this.context.runtime.started.then(async () => {
      await (this.listener.exclusive ? this.#turn.closed : this.#turn.cancelled);
      if (!stop.signal.aborted) this.#opening = this.#open(stop);
    });
  }

  stop(): Pending {
    const opening = this.#opening;
    this.#stop?.abort();
    this.#stop = this.#opening = this.#subscription = undefined;
    if (opening === undefined) return;
    const { runtime, definition } = this.context;
    const log = (error: unknown): void => runtime.logError(error, `Stopping ${definition.label} failed`);
    const cancelled = opening.then((subscription) => subscription?.cancel()).then(() => undefined, log);
    const close = async (): Promise<unknown> => {
      await cancelled;
      await Promise.race([this.inlet.settled(), this.#abandoned]);
      return (await opening)?.close?.();
    };
    this.#turn.cancelled = cancelled;
    this.#turn.closed = this.#closed = Promise.all([this.#closed, close().catch(log)]).then(() => undefined);
    return cancelled;
  }

  handOver(): Pending {
    return this.stop();
  }

  emptySince(epoch: number): boolean {
    if (this.#stop === undefined || this.#emptyAt === epoch) return true;
    const isQuiet = this.context.runtime.activity.inFlight === 0;
    if (this.#subscription !== undefined && isQuiet && !this.#isLooking) void this.#look(this.#subscription, epoch);
    return false;
  }

  async #open(stop: AbortController): Promise<Subscription | undefined> {
    try {
      const subscription = await this.listener.listen(stop.signal);
      if (!stop.signal.aborted) this.#subscription = subscription;
      return subscription;
    } catch (error) {
      if (stop.signal.aborted) return undefined;
      this.context.runtime.reportFailure(error, `${this.context.definition.label} cannot listen`);
      this.#stop = undefined;
    }
  }

  async #look(subscription: Subscription, epoch: number): Promise<void> {
    const pause = (time: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, time).unref());
    this.#isLooking = true;
    try {
      if (subscription.isEmpty === undefined) await pause(QUIET_MILLISECONDS);
      if ((await subscription.isEmpty?.()) ?? true) this.#emptyAt = epoch;
      else await pause(BETWEEN_LOOKS);
    } catch (error) {
      this.#emptyAt = epoch;
      const { runtime, definition } = this.context;
      if (subscription === this.#subscription) runtime.reportFailure(error, `${definition.label} failed`);
    }
    this.#isLooking = false;
  }
}
