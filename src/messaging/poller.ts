import type { MessageChannel, MessageHandler } from './channel.js';
import { sleep } from './clock.js';
import { MessagingException } from './exceptions.js';
import type { Executor } from './executor.js';
import { toError, withFailedMessage } from './failures.js';
import type { Message } from './message.js';
import { after, attempt, type MaybePromise, pacer, type Pending } from './pending.js';
import type { Runtime } from './runtime.js';
import { Cadence, Schedule } from './schedule.js';
import type { Trigger } from './trigger.js';

/** One receive and its flow. Says whether there was a message. */
export type Poll = () => MaybePromise<boolean>;

/** Gives the next message, if there is one. */
export type Receive = () => MaybePromise<Message | undefined>;

/** The settings of a `<poller>`. Several endpoints may share one. */
export class PollerSettings {
  constructor(
    readonly trigger: Trigger,
    /** Negative for no limit; undefined for the endpoint's default. */
    readonly maxMessages: number | undefined,
    readonly receiveTimeout: number,
    readonly executor: Executor | undefined,
    readonly errorChannel: MessageChannel | undefined,
    /** Wraps each poll, as an advice chain does. */
    readonly advise: (poll: Poll) => Poll = (poll) => poll,
    /** Wraps only the receive of each poll. */
    readonly adviseReceive: (receive: Receive, source: unknown) => Receive = (receive) => receive,
  ) {}
}

/** At most one message, which stays in its queue until `end`. */
export interface Reservation {
  receive(): MaybePromise<Message | undefined>;
  /** Runs the message's flow, inside any transaction of the poll. */
  handle(flow: () => Pending): Pending;
  /** The poll is over, and its failure, if any, has been through the error channel. */
  end(failure?: unknown): void;
}

export interface Polled {
  /** In place of `receive`. It comes before the poll's advice, so that no transaction is open while it waits. */
  reserve?: ((signal: AbortSignal) => MaybePromise<Reservation>) | undefined;
  /** Gives the next message, if any. `signal` aborts when the poller stops. */
  receive(signal: AbortSignal): MaybePromise<Message | undefined>;
  /** Runs the message's flow. */
  handle: MessageHandler;
  /** Called once the flow has ended, and its failure, if any, has been through the error channel. */
  settle?(message: Message, failed: boolean, unhandled: boolean): Pending;
  /** A poll has failed before it could ask for a message, as when its transaction cannot begin. The error channel has had that. */
  cameToNothing?(): void;
  readonly defaultMaxMessages: number;
  /** The queue or source, for advice. */
  readonly source?: unknown;
}

const WORKER_LOOK_MILLISECONDS = 10;

/** Takes messages from a source or a queue each time the trigger fires. */
export class Poller {
  #schedule: Schedule | undefined;
  #abort = new AbortController();
  #hurrying: NodeJS.Timeout | undefined;
  /** The polls under way, with how many more messages each may take. */
  readonly #cycles = new Set<{ left: number }>();

  constructor(
    private readonly runtime: Runtime,
    readonly settings: PollerSettings,
    private readonly polled: Polled,
    private readonly cadence = new Cadence(),
  ) {}

  /** Whether it will ever take another message. */
  get active(): boolean {
    return this.#schedule?.finished === false && this.settings.maxMessages !== 0;
  }

  start(): void {
    const { signal } = (this.#abort = new AbortController());
    const { executor, trigger } = this.settings;
    const poll = async (): Promise<void> => {
      if (executor === undefined) return this.#cycle(signal, false);
      while (this.cadence.unfinished > 0 && !executor.hasFreeWorker && !signal.aborted) {
        await sleep(this.runtime.clock, WORKER_LOOK_MILLISECONDS);
      }
      // Queueing polls behind busy workers would only fill the executor, then flood the error channel.
      if (executor.hasFreeWorker) await executor.execute(() => this.#cycle(signal, true));
    };
    this.#schedule = new Schedule(this.runtime, trigger, poll, this.cadence);
  }

  stop(): void {
    if (this.runtime.standing === 'retired' && !this.#abort.signal.aborted) {
      for (const { left } of this.#cycles) this.cadence.unfinished = Math.max(this.cadence.unfinished, left);
    }
    this.#schedule?.stop();
    this.#abort.abort();
    clearInterval(this.#hurrying);
  }

  /** From now on, polls without waiting for the trigger whenever `wanted` says that there is something to take. */
  hurry(wanted: () => boolean): void {
    clearInterval(this.#hurrying);
    this.#hurrying = setInterval(() => wanted() && this.#schedule?.hurry(), 1);
  }

  async #cycle(signal: AbortSignal, onWorker: boolean): Promise<void> {
    const { activity } = this.runtime;
    const { maxMessages = this.polled.defaultMaxMessages, errorChannel, advise, adviseReceive } = this.settings;
    if (signal.aborted) return;
    const cycle = { left: Math.min(maxMessages < 0 ? Infinity : maxMessages, this.cadence.unfinished || Infinity) };
    this.cadence.unfinished = 0;
    const pace = pacer();
    let current: Message | undefined;
    let reserved: Reservation | undefined;
    let flowFailed = false;
    let hasAsked = false;
    const take = (message: Message | undefined): Message | undefined => {
      if (message === undefined) return;
      activity.begin();
      // A message that was being fetched when a reload came is one fewer for the rest of that poll.
      if (signal.aborted && this.cadence.unfinished > 0) this.cadence.unfinished--;
      cycle.left--;
      flowFailed = false;
      return (current = message);
    };
    // Advice may have waited, as for a transaction to begin, and the poller have stopped meanwhile.
    const next: Receive = () => (signal.aborted ? undefined : ((hasAsked = true), this.polled.receive(signal)));
    const receive = adviseReceive(
      () => after(reserved === undefined ? next() : reserved.receive(), take),
      this.polled.source,
    );
    const noteFailure = (error: unknown): never => {
      flowFailed = true;
      throw error;
    };
    const handle = (message: Message | undefined): MaybePromise<boolean> => {
      if (message === undefined) return false;
      const run = (): Pending => this.polled.handle(message);
      const flow = attempt(reserved === undefined ? run : () => reserved?.handle(run), noteFailure);
      // With nothing taken, the message is one that advice made up.
      return after(current === undefined ? activity.track(flow) : flow, () => true);
    };
    // Advice may poll again, or swallow a failure; the source still hears how each message ended.
    const poll = advise(() => after(settle(flowFailed), () => after(receive(), handle)));
    const settle = (failed: boolean, unhandled = false): Pending => {
      const message = current;
      if (message === undefined) return;
      current = undefined;
      const settling = attempt(
        () => this.polled.settle?.(message, failed, unhandled),
        (error) => this.runtime.publishFailure(error, message, errorChannel),
      );
      return after(settling, () => activity.end());
    };
    // A worker that only waits for a message is not a flow under way; each message is counted for itself.
    if (onWorker) activity.inFlight--;
    this.#cycles.add(cycle);
    try {
      for (let count = cycle.left; count > 0 && !signal.aborted; cycle.left = --count) {
        const reserving = this.polled.reserve?.(signal);
        reserved = reserving instanceof Promise ? await reserving : reserving;
        const result = poll();
        const found = result instanceof Promise ? await result : result;
        reserved?.end();
        reserved = undefined;
        const settling = settle(flowFailed);
        if (settling !== undefined) await settling;
        if (!found) break;
        const turn = pace();
        if (turn !== undefined) await turn;
      }
    } catch (error) {
      activity.inFlight++;
      cycle.left = 0;
      const failure = current === undefined ? error : withFailedMessage(error, current, 'a poll', MessagingException);
      await this.runtime.publishFailure(failure, current, errorChannel);
      if (!hasAsked) this.polled.cameToNothing?.();
      reserved?.end(failure);
      await settle(true, this.runtime.wasUnhandled(toError(failure)));
      activity.inFlight--;
    } finally {
      this.#cycles.delete(cycle);
      if (onWorker) activity.inFlight++;
    }
  }
}
