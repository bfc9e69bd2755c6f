import { setTimeout as pause } from 'node:timers/promises';
import type { Executor } from '../../messaging/executor.js';
import { toError } from '../../messaging/failures.js';
import type { Component } from '../../messaging/managed.js';
import type { Pending } from '../../messaging/pending.js';
import type { Claim } from './claim.js';
import type { PersistentQueue } from './persistent-queue.js';

const WORKER_PAUSE = 5;

/** Starts a flow for each message of a stored queue as it falls due, for an endpoint that has no poller. */
export class Pump implements Component {
  #abort = new AbortController();

  /** @param handle Runs the message's flow, and settles the claim. */
  constructor(
    private readonly queue: PersistentQueue,
    private readonly mostAtOnce: number,
    private readonly handle: (claim: Claim) => Pending,
    private readonly executor?: Executor,
  ) {}

  start(): void {
    const { runtime } = this.queue.storage;
    const { signal } = (this.#abort = new AbortController());
    runtime.activity.feeds.add(this.queue.feed);
    void runtime.started.then(() => this.#run(signal));
  }

  stop(): Promise<unknown> {
    this.#abort.abort();
    this.queue.storage.runtime.activity.feeds.delete(this.queue.feed);
    return this.queue.reader.letGo();
  }

  drain(): void {
    void this.stop();
  }

  handOver(): Promise<unknown> {
    return this.stop();
  }

  async #run(signal: AbortSignal): Promise<void> {
    const { runtime } = this.queue.storage;
    let running = 0;
    let onFree: (() => void) | undefined;
    const flow = async (claim: Claim): Promise<void> => {
      try {
        await this.handle(claim);
      } catch (error) {
        runtime.reportFailure(toError(error));
        await claim.fail(error);
      } finally {
        running--;
        onFree?.();
      }
    };
    while (!signal.aborted) {
      const claim = await this.queue.reader.take(-1, signal);
      if (claim === undefined) return;
      const { executor } = this;
      // Where there is no worker, an executor might refuse it, or drop it.
      while (executor?.hasFreeWorker === false && !signal.aborted) await pause(WORKER_PAUSE);
      if (signal.aborted) return claim.release();
      running++;
      runtime.detach(() => (executor === undefined ? flow(claim) : executor.execute(() => flow(claim))));
      if (running >= this.mostAtOnce) await new Promise<void>((resolve) => (onFree = resolve));
    }
  }
}
