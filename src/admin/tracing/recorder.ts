// "Follow a message": keeps the latest traces in memory while it is switched on.
import { type Message, message } from '../../messaging/message.js';
import type { Agent } from '../agent.js';
import type { Tracing, TracingRequest } from '../api.js';
import { Follower, type Sink } from './follower.js';
import type { Place } from './places.js';
import { snapshot, type Step, TraceRecord } from './trace.js';

export const MOST_TRACES = 200;
/** In characters, for all traces together. */
const MOST_WEIGHT = 8_000_000;

const recorders = new WeakMap<Agent, Recorder>();

export class Recorder {
  /** Is told of each step that is new, or of which more is known. */
  onChange: ((step: Step) => void) | undefined;
  /** Has a last look at a trace that must make room. */
  onDrop: ((record: TraceRecord) => void) | undefined;
  /** Oldest first. */
  readonly traces = new Set<TraceRecord>();
  #state: Tracing = { on: false };
  #weight = 0;
  #switchOff: (() => void) | undefined;
  #timer: NodeJS.Timeout | undefined;

  private constructor(private readonly agent: Agent) {}

  static of(agent: Agent): Recorder {
    if (!recorders.has(agent)) recorders.set(agent, new Recorder(agent));
    return recorders.get(agent) as Recorder;
  }

  get state(): Tracing {
    return this.#state;
  }

  /** @param request With no `seconds`, it stays on. */
  set({ on, node, contains, seconds }: TracingRequest): void {
    clearTimeout(this.#timer);
    if (!on) {
      this.#switchOff?.();
      this.#switchOff = undefined;
      this.#state = { on };
      return;
    }
    this.#state = { on, node, contains, until: seconds && Date.now() + 1000 * seconds };
    if (seconds) this.#timer = setTimeout(() => this.set({ on: false }), 1000 * seconds).unref();
    if (this.#switchOff !== undefined) return;
    // Compiles what masks secrets, which would otherwise pass for the time of the first step.
    snapshot(message({ text: 'text' }, { header: 'text' }));
    const follower = new Follower(this.#sink);
    const detach = this.agent.observe(follower.observerOf);
    this.#switchOff = () => (detach(), follower.close());
  }

  clear(): void {
    for (const each of this.traces) this.#drop(each);
  }

  readonly #sink: Sink<Step> = {
    begin: (place, message, parent, isAside) => {
      const record = parent?.record ?? this.#open(place, message);
      return record && this.#change(record, () => record.begin(place, message, parent, isAside));
    },
    end: (step, failure) => this.#change(step.record, () => (step.record.end(step, failure), step)),
    settle: (step, ending, reply) => this.#change(step.record, () => (step.record.settle(step, ending, reply), step)),
    join({ shown }, into) {
      if (shown !== undefined) shown.joined = { trace: into.record.id, step: into.shown?.id };
    },
  };

  #open(place: Place, message: Message): TraceRecord | undefined {
    const { node, contains } = this.#state;
    if (node !== undefined && place.id !== node) return undefined;
    if (contains !== undefined) {
      // In what is shown, or a search could spell out a secret.
      const { id, payload, headers } = snapshot(message);
      if (![id, payload, ...Object.values(headers)].some((text) => text.includes(contains))) return undefined;
    }
    const record = new TraceRecord();
    this.traces.add(record);
    return record;
  }

  #change(record: TraceRecord, change: () => Step): Step {
    const before = record.weight;
    const step = change();
    if (!this.traces.has(record)) return step;
    this.#weight += record.weight - before;
    this.onChange?.(step);
    while (this.traces.size > MOST_TRACES || (this.#weight > MOST_WEIGHT && this.traces.size > 1)) {
      this.#drop(this.traces.values().next().value as TraceRecord);
    }
    return step;
  }

  #drop(record: TraceRecord): void {
    this.traces.delete(record);
    this.#weight -= record.weight;
    this.onDrop?.(record);
    record.drop();
  }
}
