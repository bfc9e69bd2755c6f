// Under --workers the supervisor has the admin port, and passes each request on to the workers.
import type { Worker } from 'node:cluster';
import { type Call, type Processes, Refusal } from './route.js';
import { errorText } from './show.js';

type Question = { readonly admin: number; readonly call: Call };
type Answer = { readonly admin: number; readonly value?: unknown; readonly status?: number; readonly error?: string };
type Askable = ReturnType<Processes['askable']>[number];

/** The number of the answer by which a worker says that it listens. */
const HELLO = 0;
const isOurs = (message: unknown): boolean => typeof (message as Answer | undefined)?.admin === 'number';

export class Crew implements Processes {
  isStopping = false;
  readonly #members = new Map<number, Askable>();
  readonly #lasting = new Map<string, Call>();
  readonly #starting = new Set<Worker>();
  #asked = HELLO;

  constructor(readonly wanted: number) {}

  get isStarting(): boolean {
    return this.#starting.size > 0;
  }

  started(worker: Worker | undefined): void {
    if (worker !== undefined) this.#starting.delete(worker);
  }

  askable(): Askable[] {
    return [...this.#members.values()].sort((a, b) => a.number - b.number);
  }

  remember(call: Call): void {
    // Starting a node and stopping it are one matter, on which the last word counts.
    const key = `${call.route.replace(/\/(start|stop)$/, '')} ${JSON.stringify(call.params)}`;
    this.#lasting.delete(key);
    this.#lasting.set(key, call);
  }

  join(number: number, worker: Worker): void {
    this.#starting.add(worker);
    const awaited = new Map<number, (answer: Omit<Answer, 'admin'>) => void>();
    const gone = { status: 503, error: `Worker ${number} has ended` };
    const ask = (call: Call, patience: number): Promise<unknown> =>
      new Promise((resolve, reject) => {
        const admin = ++this.#asked;
        const settle = ({ value, status, error }: Omit<Answer, 'admin'>): void => {
          clearTimeout(timer);
          awaited.delete(admin);
          if (error === undefined) resolve(value);
          else reject(new Refusal(status ?? 500, error));
        };
        const timer = setTimeout(settle, patience, { status: 504, error: `Worker ${number} did not answer in time` });
        awaited.set(admin, settle);
        worker.send({ admin, call } satisfies Question, (failure) => failure && settle(gone));
      });
    worker.on('message', (answer: Answer) => {
      if (!isOurs(answer)) return;
      if (answer.admin !== HELLO) return awaited.get(answer.admin)?.(answer);
      this.#members.set(number, { number, ask });
      for (const call of this.#lasting.values()) ask(call, 30_000).catch(() => undefined);
    });
    worker.process.on('close', () => {
      this.#starting.delete(worker);
      if (this.#members.get(number)?.ask === ask) this.#members.delete(number);
      for (const settle of awaited.values()) settle(gone);
    });
  }
}

/** A worker's side. */
export function answerSupervisor(ask: (call: Call) => Promise<unknown>): void {
  // A supervisor that has gone is heard of by the disconnect.
  const say = (answer: Answer): unknown => process.send?.(answer, undefined, undefined, () => undefined);
  process.on('message', (question: Question) => {
    if (!isOurs(question)) return;
    const { admin, call } = question;
    ask(call).then(
      (value) => say({ admin, value }),
      (error: unknown) =>
        say(
          error instanceof Refusal
            ? { admin, status: error.status, error: error.message }
            : { admin, error: errorText(error) },
        ),
    );
  });
  say({ admin: HELLO });
}
