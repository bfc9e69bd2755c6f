// The one seam through which metrics and tracing see messages go by. Unobserved, a site costs a test for undefined.
import type { Message } from './message.js';
import type { MaybePromise } from './pending.js';

/** What a site does with a message. `extra` is the site's own business, such as the timeout of a send. */
export type Work<T, X> = (message: Message, extra: X) => MaybePromise<T>;

/**
 * Stands around the work of one site, and with it all that runs downstream before the work ends. It calls `work` once,
 * with `extra` and the message or a copy with more headers, and gives what that gives: a promise only if it did.
 */
export type Around = <T, X>(message: Message, work: Work<T, X>, extra: X) => MaybePromise<T>;

/**
 * `channel` is a send, with its interceptors. `handler` is a consumer or a step of a chain, with its advice. The others
 * bring a message in, and end before any error flow begins; the work of a `gateway` that asks gives the reply.
 */
export type SiteKind = 'channel' | 'handler' | 'gateway' | 'polled source' | 'pushed source';

/** A channel or an endpoint, as observers know it. */
export interface Site {
  readonly kind: SiteKind;
  /** The id of its node in the admin API, the same in each version of the context. */
  readonly id: string;
  /** `filter "positive" (orders.xml:14:3)` */
  readonly label: string;
  /** Undefined while nobody observes. */
  around: Around | undefined;
}

/** Hears of what becomes of a message where that cannot be seen from outside a site. */
export interface Witness {
  /** It goes to whoever its `replyChannel` header names. */
  replied(reply: Message): void;
  /** A group is about to send these. @param parts What they were made of; none if they are the group's own messages. */
  released(site: Site, outputs: readonly Message[], parts: readonly Message[]): void;
  /** A group gives up a message, or turns it away. */
  discarded(site: Site, message: Message): void;
}

export interface Observer {
  readonly witness?: Witness;
  /** Asked once for each site. */
  watch(site: Site): Around | undefined;
  /** A failure with no message to go with it, such as that of a poll. */
  failed?(site: Site, error: unknown): void;
}

/** The sites of one version of a context, and who observes them. */
export class Observation {
  /** Undefined while there are none. */
  witnesses: readonly Witness[] | undefined;
  readonly #sites = new Map<string, { site: Site; changed?: (around: Around | undefined) => void }>();
  readonly #observers = new Map<Observer, Map<Site, Around | undefined>>();

  /** @param changed For a site that keeps its own copy of `around`. */
  site(kind: SiteKind, id: string, label: string, changed?: (around: Around | undefined) => void): Site {
    const key = `${kind} ${id}`;
    let entry = this.#sites.get(key);
    if (entry === undefined) {
      this.#sites.set(key, (entry = { site: { kind, id, label, around: undefined }, changed }));
      this.#compose(entry.site, changed);
    }
    return entry.site;
  }

  /** Takes effect with the next message. Later observers stand outside earlier ones. Gives the way to detach. */
  attach(observer: Observer): () => void {
    const update = (): void => {
      const witnesses = [...this.#observers.keys()].flatMap(({ witness }) => witness ?? []);
      this.witnesses = witnesses.length === 0 ? undefined : witnesses;
      this.#sites.forEach(({ site, changed }) => this.#compose(site, changed));
    };
    this.#observers.set(observer, new Map());
    update();
    return () => void (this.#observers.delete(observer) && update());
  }

  replied(reply: Message): void {
    if (this.witnesses !== undefined) for (const each of this.witnesses) each.replied(reply);
  }

  failed(site: Site, error: unknown): void {
    for (const observer of this.#observers.keys()) observer.failed?.(site, error);
  }

  #compose(site: Site, changed?: (around: Around | undefined) => void): void {
    let all: Around | undefined;
    for (const [observer, arounds] of this.#observers) {
      if (!arounds.has(site)) arounds.set(site, observer.watch(site));
      const own = arounds.get(site);
      if (own !== undefined) all = all === undefined ? own : nest(own, all);
    }
    site.around = all;
    changed?.(all);
  }
}

function nest(outer: Around, inner: Around): Around {
  return (message, work, extra) => outer(message, (passed, same) => inner(passed, work, same), extra);
}

/** Does the work of a site, under the eyes of whoever observes it. */
export function observed<T, X>(site: Site | undefined, message: Message, work: Work<T, X>, extra: X): MaybePromise<T> {
  const around = site?.around;
  return around === undefined ? work(message, extra) : around(message, work, extra);
}
