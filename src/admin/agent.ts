import { traffic } from '../container/build/integration-graph.js';
import type { Context } from '../container/context.js';
import type { Versions } from '../container/reload/versions.js';
import type { Log } from '../messaging/log.js';
import type { Observer } from '../messaging/observation.js';
import type { State } from './api.js';
import { Meters } from './meters.js';
import { Refusal } from './route.js';
import { StoreCounts } from './store-counts.js';
import { View } from './view.js';

/** What routes work with in a process that runs the context. It lasts through reloads. */
export class Agent {
  readonly startedAt = Math.round(performance.timeOrigin);
  readonly meters = new Meters();
  readonly storeCounts = new StoreCounts();
  #markStarted!: () => void;
  readonly started = new Promise<void>((resolve) => (this.#markStarted = resolve));
  #versions: Versions | undefined;
  readonly #views = new WeakMap<Context, View>();
  /** Each observer, with the ways to take it off the versions that are still in memory. */
  readonly #observers = new Map<(view: View) => Observer, WeakMap<Context, () => void>>();
  readonly #prepared = new Set<WeakRef<Context>>();

  constructor(
    readonly log: Log,
    /** Resolves when the files have been tried. */
    readonly reload: () => Promise<unknown>,
    readonly worker?: number,
  ) {}

  /** For each version, before it starts. */
  readonly prepare = (context: Context): void => {
    const view = new View(context);
    this.#views.set(context, view);
    this.#contexts();
    this.#prepared.add(new WeakRef(context));
    traffic.set(context.runtime, (id) => this.meters.trafficOf(id));
    context.runtime.observation.attach(this.meters.observerOf(view));
    for (const [observerOf, detachers] of this.#observers) {
      detachers.set(context, context.runtime.observation.attach(observerOf(view)));
    }
  };

  /** The first version has started. */
  serve(versions: Versions): void {
    this.#versions = versions;
    this.#markStarted();
  }

  /** Attaches an observer to every version, now and to come. Gives the way to detach it. */
  observe(observerOf: (view: View) => Observer): () => void {
    const attach = (context: Context): (() => void) =>
      context.runtime.observation.attach(observerOf(this.#views.get(context) as View));
    const detachers = new WeakMap(this.#contexts().map((each) => [each, attach(each)]));
    this.#observers.set(observerOf, detachers);
    return () => {
      this.#observers.delete(observerOf);
      for (const context of this.#contexts()) detachers.get(context)?.();
    };
  }

  get state(): State {
    return this.#versions === undefined ? 'starting' : this.#versions.isStopping ? 'draining' : 'running';
  }

  /** @throws Refusal until the context has started. */
  get versions(): Versions {
    if (this.#versions === undefined) throw new Refusal(503, 'The context is starting');
    return this.#versions;
  }

  /** Of the version that serves. */
  get view(): View {
    return this.#views.get(this.versions.current) as View;
  }

  /** @throws Refusal while it drains: a source that was started then would never be stopped in time. */
  requireRunning(): void {
    if (this.state !== 'running') throw new Refusal(503, `The context is ${this.state}`);
  }

  #contexts(): Context[] {
    for (const each of this.#prepared) if (each.deref() === undefined) this.#prepared.delete(each);
    return [...this.#prepared].flatMap((each) => each.deref() ?? []);
  }
}
