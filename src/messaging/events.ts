// Application events: what adapters and flows tell whoever in the context cares to listen.
import { attempt, inTurn, type Pending } from './pending.js';
import type { Runtime } from './runtime.js';

/** Expressions read the fields of an event, and of its subclasses, as Java's getters. */
export class ApplicationEvent {
  readonly timestamp = Date.now();

  constructor(readonly source: unknown) {}

  toString(): string {
    return `${this.constructor.name} [source=${String(this.source)}]`;
  }
}

/** What an adapter's events extend. For `event-types` to know one by name, its namespace lists it under `types`. */
export class IntegrationEvent extends ApplicationEvent {
  constructor(
    source: unknown,
    readonly cause: Error | null = null,
  ) {
    super(source);
  }

  override toString(): string {
    return this.cause === null ? super.toString() : `${super.toString().slice(0, -1)}, cause=${String(this.cause)}]`;
  }
}

/** Carries what is not an event itself. */
export class PayloadApplicationEvent extends ApplicationEvent {
  constructor(
    source: unknown,
    readonly payload: unknown,
  ) {
    super(source);
  }
}

/** Carries a whole message, as its source. */
export class MessagingEvent extends ApplicationEvent {
  get message(): unknown {
    return this.source;
  }
}

/** The context has started. */
export class ContextRefreshedEvent extends ApplicationEvent {}

export class Events {
  readonly listeners = new Set<(event: ApplicationEvent) => Pending>();

  constructor(private readonly runtime: Runtime) {}

  /** Has each listener's flow run in turn. A failure is the caller's. */
  publish(event: ApplicationEvent): Pending {
    return inTurn([...this.listeners], (listener) => listener(event));
  }

  /** For an adapter that only reports: this never throws or waits. An event from the start is kept until that is over. */
  announce(event: ApplicationEvent): void {
    if (this.listeners.size === 0) return;
    const { runtime } = this;
    const report = (error: unknown): void => runtime.reportFailure(error, `The flow of a ${event.constructor.name}`);
    const flow = (): Pending => attempt(() => this.publish(event), report);
    void runtime.started.then(() => runtime.detach(flow));
  }
}
