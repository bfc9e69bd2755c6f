// Counts and times what goes through each site. The figures belong to the process, so a reload leaves them as they are.
import type { TimerStats, Traffic } from '../container/build/integration-graph.js';
import { MessagingException } from '../messaging/exceptions.js';
import { causeChain, toError, userStack } from '../messaging/failures.js';
import type { Message } from '../messaging/message.js';
import type { Around, Observer, Site, SiteKind } from '../messaging/observation.js';
import { maskSecrets } from '../messaging/secrets.js';
import type { RecentError } from './api.js';
import { errorText, showMessage } from './show.js';
import type { View } from './view.js';

const RECENT_ERRORS = 10;
/** A handler chooses the names of its errors, and might put anything in them. */
const MOST_EXCEPTIONS = 20;
/** A maximum covers the last two of these, as Micrometer's does. */
const WINDOW = 60_000;
const clock = performance;

/** In milliseconds. */
export class Timer {
  count = 0;
  total = 0;
  #max = 0;
  #earlierMax = 0;
  #windowEnd = 0;

  record(began: number, ended: number): void {
    const taken = ended - began;
    this.count++;
    this.total += taken;
    if (ended >= this.#windowEnd) this.#turn(ended);
    if (taken > this.#max) this.#max = taken;
  }

  get max(): number {
    const now = clock.now();
    if (now >= this.#windowEnd) this.#turn(now);
    return Math.max(this.#max, this.#earlierMax);
  }

  #turn(now: number): void {
    this.#earlierMax = now < this.#windowEnd + WINDOW ? this.#max : 0;
    this.#max = 0;
    this.#windowEnd = now - (now % WINDOW) + WINDOW;
  }
}

interface Failure {
  readonly time: number;
  readonly error: unknown;
  readonly message: Message | undefined;
}

export class Meter {
  /** Messages that have come to it. */
  begun = 0;
  /** Of those, how many have yet to end. */
  active = 0;
  /** For a pollable channel: messages that its consumers have taken. */
  received = 0;
  /** Failures that arose here. */
  errors = 0;
  readonly successes = new Timer();
  /** By the name of the exception. */
  readonly failures = new Map<string, Timer>();
  readonly failedPolls = new Map<string, Timer>();
  #recent: readonly RecentError[] = [];
  #fresh: Failure[] = [];

  /** Newest first. */
  get recent(): readonly RecentError[] {
    this.#describe();
    return this.#recent;
  }

  /** It is put into words in a later turn: the stack may be all but full now, and most of a burst is never looked at. */
  charge(failure: Failure): void {
    this.errors++;
    if (this.#fresh.length === 0) setImmediate(() => this.#describe());
    if (this.#fresh.unshift(failure) > RECENT_ERRORS) this.#fresh.pop();
  }

  #describe(): void {
    this.#recent = [...this.#fresh.splice(0).map(described), ...this.#recent].slice(0, RECENT_ERRORS);
  }
}

function described({ time, error, message }: Failure): RecentError {
  const chain = causeChain(error);
  const stack = chain.map(userStack).findLast(Boolean);
  return {
    time,
    name: String(chain.at(-1)?.name),
    text: errorText(error),
    stack: stack && maskSecrets(stack),
    message: message && showMessage(message),
  };
}

export class Meters {
  readonly #meters = new Map<string, Map<SiteKind, Meter>>();
  /** The failures that some site has been charged with. */
  readonly #placed = new WeakSet<object>();

  /** A node may have several: the consumer of a broker's channel both polls and handles. */
  of(id: string): ReadonlyMap<SiteKind, Meter> {
    return this.#meters.get(id) ?? new Map<SiteKind, Meter>();
  }

  trafficOf(id: string): Traffic {
    const meters = [...this.of(id)];
    const stats = (timers: Iterable<Timer>): TimerStats[] =>
      Array.from(timers, ({ count, total, max }) => ({ count, mean: count && total / count, max }));
    const received = meters.map(([kind, meter]) => (kind === 'polled source' ? meter.begun : meter.received));
    return {
      sendTimers: {
        successes: sumOfStats(stats(meters.map(([, { successes }]) => successes))),
        failures: sumOfStats(meters.flatMap(([, { failures }]) => stats(failures.values()))),
      },
      receiveCounters: {
        successes: received.reduce((sum, each) => sum + each, 0),
        failures: sumOfStats(meters.flatMap(([, { failedPolls }]) => stats(failedPolls.values()))).count,
      },
    };
  }

  observerOf(view: View): Observer {
    return {
      watch: (site) => {
        const input = view.nodes.get(site.id)?.incoming.find(({ role }) => role === 'input')?.from;
        const isPolled = site.kind === 'handler' && input?.definition.kind === 'pollable channel';
        return this.#around(site, isPolled ? this.#meter('channel', view.idOf(input)) : undefined);
      },
      failed: ({ kind, id }, error) => {
        const meter = this.#meter(kind, id);
        timerFor(meter.failedPolls, toError(error).name).count++;
        this.#place(meter, error, undefined);
      },
    };
  }

  #meter(given: SiteKind, id: string): Meter {
    // These two have the same labels in /metrics, where a series may come only once.
    const kind = given === 'pushed source' ? 'gateway' : given;
    const meters = this.#meters.get(id) ?? new Map<SiteKind, Meter>();
    const meter = meters.get(kind) ?? new Meter();
    this.#meters.set(id, meters.set(kind, meter));
    return meter;
  }

  #around({ kind, id }: Site, polled: Meter | undefined): Around {
    const meter = this.#meter(kind, id);
    const { successes } = meter;
    const fail = (error: unknown, message: Message, began: number): void => {
      timerFor(meter.failures, toError(error).name).record(began, clock.now());
      this.#place(meter, error, message);
    };
    return (message, work, extra) => {
      const began = clock.now();
      meter.begun++;
      meter.active++;
      if (polled !== undefined) polled.received++;
      let result;
      try {
        result = work(message, extra);
      } catch (error) {
        fail(error, message, began);
        throw error;
      } finally {
        if (!(result instanceof Promise)) meter.active--;
      }
      if (result instanceof Promise) {
        // Beside the flow, not in it: the sender goes on in the same turn as it would unobserved.
        result.then(
          () => (meter.active--, successes.record(began, clock.now())),
          (error: unknown) => (meter.active--, fail(error, message, began)),
        );
      } else successes.record(began, clock.now());
      return result;
    };
  }

  /** A failure passes every site upstream of it, and belongs to the first. */
  #place(meter: Meter, error: unknown, message: Message | undefined): void {
    const chain = causeChain(error);
    // A handler may throw one object many times, so only its wrappers, which are new each time, are remembered.
    const wrappers = chain.filter((each) => each instanceof MessagingException);
    const isPlaced = wrappers.some((each) => this.#placed.has(each));
    for (const each of wrappers) this.#placed.add(each);
    if (isPlaced) return;
    meter.charge({ time: Date.now(), error, message });
  }
}

export function sumOfStats(all: readonly TimerStats[]): TimerStats {
  const count = all.reduce((sum, each) => sum + each.count, 0);
  const total = all.reduce((sum, each) => sum + each.count * each.mean, 0);
  return { count, mean: count && total / count, max: Math.max(0, ...all.map(({ max }) => max)) };
}

function timerFor(timers: Map<string, Timer>, exception: string): Timer {
  const name = timers.has(exception) || timers.size < MOST_EXCEPTIONS ? String(exception) : 'other';
  const timer = timers.get(name) ?? new Timer();
  timers.set(name, timer);
  return timer;
}
