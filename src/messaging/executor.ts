import type { Holder } from './activity.js';
import type { Carried } from './carried.js';
import type { MessageChannel } from './channel.js';
import { TaskRejectedException } from './exceptions.js';
import { Fifo } from './fifo.js';
import type { Message } from './message.js';
import { attempt, pacer, type Pending } from './pending.js';
import type { Runtime } from './runtime.js';

export const REJECTION_POLICIES = ['ABORT', 'CALLER_RUNS', 'DISCARD', 'DISCARD_OLDEST'] as const;

export interface Pool {
  /** Tasks that run at once before any is queued. */
  readonly core: number;
  /** Tasks that run at once when the queue is full. */
  readonly max: number;
  readonly queueCapacity: number;
  readonly rejection: (typeof REJECTION_POLICIES)[number];
}

/** Gives the same work as another version of the context would do it, if that has a place for it. */
export type Renew = (runtime: Runtime, message: Message) => (() => Pending) | undefined;

interface Task {
  run: () => Pending;
  /** The version that it runs in. */
  runtime: Runtime;
  readonly message: Message | undefined;
  readonly errorChannel: MessageChannel | undefined;
  readonly renew: Renew | undefined;
}

/** The executors of one name, in each version of a context, share one, so that its limits and its order hold across a reload. */
export class Workload {
  readonly queue = new Fifo<Task>();
  workers = 0;

  constructor(public pool: Pool) {}
}

/** A thread pool's rules without the threads: a limit on how many tasks are under way at once. */
export class Executor implements Holder {
  readonly #load: Workload;

  constructor(
    readonly label: string,
    private readonly runtime: Runtime,
    readonly pool: Pool,
    carried: Carried<Workload>,
  ) {
    this.#load = carried.state;
    // Each version answers for its own tasks, so a backlog is never orphaned.
    runtime.activity.holders.add(this);
    carried.onTakeOver(() => this.#takeOver());
  }

  /** Whether a task given now would start without waiting. */
  get hasFreeWorker(): boolean {
    const { pool, queue, workers } = this.#load;
    return workers < (queue.size < pool.queueCapacity ? Math.max(pool.core, 1) : pool.max);
  }

  *held(): Iterable<Message> {
    for (const { message, runtime } of this.#load.queue) if (message && runtime === this.runtime) yield message;
  }

  movesBy(): boolean {
    for (const { runtime } of this.#load.queue) if (runtime === this.runtime) return true;
    return false;
  }

  /**
   * Runs the task later and publishes its failure. Returns a promise only when the caller has to run the task itself.
   * @throws TaskRejectedException
   */
  execute(run: () => Pending, message?: Message, errorChannel?: MessageChannel, renew?: Renew): Pending {
    const task = { run, runtime: this.runtime, message, errorChannel, renew };
    const { queue, pool } = this.#load;
    if (this.hasFreeWorker) hire(this.#load, task);
    else if (queue.size < pool.queueCapacity) queue.push(task);
    else return this.#reject(task);
  }

  /** Context files name this as a destroy method. By then the context has drained the executor, so nothing is left. */
  shutdown(): void {}

  #takeOver(): void {
    const load = Object.assign(this.#load, { pool: this.pool });
    for (const task of load.queue) {
      const run = task.message && task.renew?.(this.runtime, task.message);
      if (run !== undefined) Object.assign(task, { run, runtime: this.runtime });
    }
    while (load.queue.size > 0 && load.workers < this.pool.core) hire(load, load.queue.shift() as Task);
  }

  #reject(task: Task): Pending {
    const { pool, queue } = this.#load;
    const { rejection, max, queueCapacity } = pool;
    if (rejection === 'CALLER_RUNS') return perform(task);
    const full = `${this.label} is full, with ${max} running and ${queueCapacity} waiting`;
    if (rejection === 'ABORT') throw new TaskRejectedException(full);
    if (rejection === 'DISCARD_OLDEST') queue.push(task);
    const { message } = rejection === 'DISCARD' ? task : (queue.shift() as Task);
    this.runtime.log.warn({ messageId: message?.id, payload: message?.payload }, `Discarded a message: ${full}`);
  }
}

function perform({ run, runtime, message, errorChannel }: Task): Pending {
  return attempt(run, (error) => runtime.publishFailure(error, message, errorChannel));
}

function hire(load: Workload, task: Task): void {
  load.workers++;
  task.runtime.activity.inFlight++;
  setImmediate(() => void task.runtime.asNewFlow(() => work(load, task)));
}

async function work(load: Workload, first: Task): Promise<void> {
  const pace = pacer();
  const { runtime } = first;
  let task: Task | undefined = first;
  while (task?.runtime === runtime) {
    const pending = perform(task);
    if (pending instanceof Promise) await pending;
    if (task.message !== undefined) runtime.activity.epoch++;
    const turn = pace();
    if (turn !== undefined) await turn;
    task = load.workers > load.pool.max ? undefined : load.queue.shift();
  }
  load.workers--;
  runtime.activity.inFlight--;
  // A worker counts as in flight in one version only.
  if (task !== undefined) hire(load, task);
}
