// The parent process under --workers. It loads no context: it starts the workers, and replaces one that dies.
import cluster, { type Worker } from 'node:cluster';
import type { Crew } from '../../admin/crew.js';
import type { Log } from '../../messaging/log.js';
import { Ballot } from './ballot.js';
import { type FromWorker, type ToWorker, WORKER_NUMBER } from './protocol.js';

const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 30_000;
/** A worker that lived this long did not die of what killed the last one. */
const STEADY = 10_000;

interface Seat {
  readonly number: number;
  worker?: Worker | undefined;
  started: boolean;
  pause: number;
  restart?: NodeJS.Timeout | undefined;
}

/** @returns The exit status, once every worker has ended. */
export function supervise(count: number, untilIdle: boolean, log: Log, crew?: Crew): Promise<number> {
  return new Promise((resolve) => new Supervisor(count, untilIdle, log, resolve, crew).begin());
}

class Supervisor {
  readonly #seats: Seat[];
  // A worker that has just died is heard of by its exit.
  readonly #ballot = new Ballot<Worker>((worker, message: ToWorker) => worker.send(message, () => undefined));
  #phase: 'first' | 'rest' | 'running' | 'stopping' = 'first';
  #owesReload = false;
  #status = 0;

  constructor(
    count: number,
    private readonly untilIdle: boolean,
    private readonly log: Log,
    private readonly finish: (status: number) => void,
    private readonly crew: Crew | undefined,
  ) {
    this.#seats = Array.from({ length: count }, (_, index) => ({ number: index + 1, started: false, pause: 0 }));
  }

  /** The first worker starts alone, so that a mistake in the context is reported once. */
  begin(): void {
    process.on('SIGINT', () => this.#stop('SIGINT')).on('SIGTERM', () => this.#stop('SIGTERM'));
    process.on('SIGHUP', () => this.#reload());
    this.#fork(this.#seats[0] as Seat);
  }

  get #serving(): Worker[] {
    return this.#seats.flatMap(({ worker, started }) => (worker !== undefined && started ? [worker] : []));
  }

  #fork(seat: Seat): void {
    cluster.setupPrimary({ stdio: [seat.number === 1 ? 'inherit' : 'ignore', 'inherit', 'inherit', 'ipc'] });
    const worker = cluster.fork({ [WORKER_NUMBER]: seat.number });
    this.crew?.join(seat.number, worker);
    const born = Date.now();
    let finished = false;
    Object.assign(seat, { worker, started: false, restart: undefined });
    worker.on('error', (error) => this.log.debug({ worker: seat.number }, error.message));
    worker.on('message', (message: FromWorker) => {
      if (message === 'started') this.#started(seat);
      else if (message === 'finished') finished = true;
      else if (message === 'ready' || message === 'refused') {
        this.#ballot.vote(worker, message === 'ready', this.#serving);
        if (this.#phase === 'stopping') this.#ballot.cancel();
      }
    });
    // "close" comes after the last of its messages; "exit" may not.
    worker.process.on('close', (status, signal) => {
      this.#ballot.excuse(worker);
      seat.pause = Date.now() - born > STEADY ? 0 : Math.min(seat.pause * 2 || FIRST_PAUSE, LONGEST_PAUSE);
      this.#ended(seat, finished, status, signal);
    });
  }

  #started(seat: Seat): void {
    seat.started = true;
    this.crew?.started(seat.worker);
    if (this.#phase === 'first') {
      this.#phase = 'rest';
      for (const other of this.#seats.slice(1)) this.#fork(other);
    }
    if (this.#phase === 'rest' && this.#seats.every(({ started }) => started)) {
      this.#phase = 'running';
      this.log.info({ workers: this.#seats.length }, 'Every worker has started');
    }
    if (this.#owesReload) this.#reload();
  }

  #ended(seat: Seat, finished: boolean, status: number | null, signal: string | null): void {
    seat.worker = undefined;
    const neverStarted = !seat.started && (this.#phase === 'first' || this.#phase === 'rest');
    if (this.#phase === 'stopping' || (finished && this.untilIdle)) {
      // One that the stop caught before it could listen for signals had no messages yet.
      if (status !== 0 && (seat.started || status !== null)) this.#status = 1;
    } else if (neverStarted) {
      this.#status = 1;
      this.#stop('SIGTERM');
    } else {
      if (this.untilIdle) this.#status = 1;
      const fields = { worker: seat.number, status, signal, restartInMilliseconds: seat.pause };
      this.log.error(fields, finished ? 'A worker stopped' : 'A worker died, and with it the messages in its memory');
      seat.restart = setTimeout(() => this.#fork(seat), seat.pause);
    }
    this.#finishIfEmpty();
  }

  /** One worker is enough: its vote brings in the rest. One that is starting may have read the files before the edit. */
  #reload(): void {
    this.#owesReload = this.#serving.length === 0 || this.#seats.some(({ worker, started }) => worker && !started);
    if (!this.#owesReload) this.#serving[0]?.process.kill('SIGHUP');
  }

  #stop(signal: NodeJS.Signals): void {
    this.#phase = 'stopping';
    if (this.crew !== undefined) this.crew.isStopping = true;
    this.#ballot.cancel();
    for (const seat of this.#seats) {
      clearTimeout(seat.restart);
      seat.restart = undefined;
      seat.worker?.process.kill(signal);
    }
    this.#finishIfEmpty();
  }

  #finishIfEmpty(): void {
    if (this.#seats.every(({ worker, restart }) => worker === undefined && restart === undefined))
      this.finish(this.#status);
  }
}
