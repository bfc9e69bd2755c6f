import type { Holder } from './activity.js';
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

interface Task {
  readonly run: () => Pending;
  readonly message: Message | undefined;
  readonly errorChannel: MessageChannel | undefined;
}

/** A thread pool's rules without the threads: a limit on how many tasks are under way at once. */
export class Executor implements Holder {
  readonly #queue = new Fifo<Task>();
  #workers = 0;

  constructor(
    readonly label: string,
    private readonly runtime: Runtime,
    readonly pool: Pool,
  ) {
    runtime.activity.holders.add(this);
  }

  /** Whether a task given now would start without waiting. */
  get hasFreeWorker(): boolean {
    const { core, max, queueCapacity } = this.pool;
    return this.#workers < (this.#queue.size < queueCapacity ? Math.max(core, 1) : max);
  }

  *held(): Iterable<Message> {
    for (const { message } of this.#queue) if (message !== undefined) yield message;
  }

  movesBy(): boolean {
    return this.#queue.size > 0;
  }

  /**
   * Runs the task later and publishes its failure. Returns a promise only when the caller has to run the task itself.
   * @throws TaskRejectedException
   */
  execute(run: () => Pending, message?: Message, errorChannel?: MessageChannel): Pending {
    const task = { run, message, errorChannel };
    if (this.hasFreeWorker) {
      this.#workers++;
      this.runtime.activity.inFlight++;
      setImmediate(() => void this.runtime.asNewFlow(() => this.#work(task)));
    } else if (this.#queue.size < this.pool.queueCapacity) {
      this.#queue.push(task);
    } else {
      return this.#reject(task);
    }
  }

  /** Context files name this as a destroy method. By then the context has drained the executor, so nothing is left. */
  shutdown(): void {}

  #reject(task: Task): Pending {
    const { rejection, max, queueCapacity } = this.pool;
    if (rejection === 'CALLER_RUNS') return this.#run(task);
    const full = `${this.label} is full, with ${max} running and ${queueCapacity} waiting`;
    if (rejection === 'ABORT') throw new TaskRejectedException(full);
    if (rejection === 'DISCARD_OLDEST') this.#queue.push(task);
    const { message } = rejection === 'DISCARD' ? task : (this.#queue.shift() as Task);
    this.runtime.log.warn({ messageId: message?.id, payload: message?.payload }, `Discarded a message: ${full}`);
  }

  #run({ run, message, errorChannel }: Task): Pending {
    return attempt(run, (error) => this.runtime.publishFailure(error, message, errorChannel));
  }

  async #work(first: Task): Promise<void> {
    const pace = pacer();
    for (let task: Task | undefined = first; task !== undefined; task = this.#queue.shift()) {
      const pending = this.#run(task);
      if (pending instanceof Promise) await pending;
      if (task.message !== undefined) this.runtime.activity.epoch++;
      const turn = pace();
      if (turn !== undefined) await turn;
    }
    this.#workers--;
    this.runtime.activity.inFlight--;
  }
}
