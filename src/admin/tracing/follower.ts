// Works out which step led to which, without putting anything in a message. Within a flow that is the step under way;
// across a queue, an executor, a group or a delay it is the step that was left holding a message of the same id.
import { AsyncLocalStorage } from 'node:async_hooks';
import { MessagingException } from '../../messaging/exceptions.js';
import { causeChain } from '../../messaging/failures.js';
import type { Message } from '../../messaging/message.js';
import type { Around, Observer, Site, Witness } from '../../messaging/observation.js';
import type { Ending } from '../api.js';
import type { View } from '../view.js';
import { type Place, placeOf } from './places.js';

/** Keeps what a follower finds. `S` is its record of one step. */
export interface Sink<S> {
  /** Undefined leaves the message unfollowed. @param isAside Whether it is part of a request that a step makes. */
  begin(place: Place, message: Message, parent: S | undefined, isAside: boolean): S | undefined;
  /** The step's work has returned, or has failed: here if `isOwn`, else downstream. */
  end(step: S, failure?: { readonly error: unknown; readonly isOwn: boolean }): void;
  /** How the message ended at this step, as far as is known now. Undefined once it has gone on. */
  settle(step: S, ending: Ending | undefined, reply?: Message): void;
  /** An aggregator has made this step's message part of what goes on from another. */
  join(step: S, into: S): void;
}

interface Visit<S> {
  readonly step: S;
  readonly place: Place;
  readonly messageId: string;
  readonly isRoot: boolean;
  readonly isAside: boolean;
  isOpen: boolean;
  /** Whether it has an ending or a next step, so that nothing is to be supposed. */
  isKnown: boolean;
}

/** Past this many waiting messages the oldest is forgotten, and begins anew when it moves. */
const MOST_WAITING = 10_000;

export class Follower<S> {
  readonly #running = new AsyncLocalStorage<Visit<S>>();
  /** By message id. */
  readonly #waiting = new Map<string, Visit<S>[]>();
  /** For a message that has just left a group. */
  readonly #sentBy = new WeakMap<Message, Visit<S>>();
  readonly #failedAt = new WeakMap<object, Visit<S>>();

  constructor(private readonly sink: Sink<S>) {}

  /** The step whose work is running now. */
  get current(): S | undefined {
    const visit = this.#running.getStore();
    return visit && (visit.isOpen || visit.place.keeps) ? visit.step : undefined;
  }

  readonly observerOf = (view: View): Observer => ({
    watch: (site) => this.#around(placeOf(site, view)),
    witness: this.#witness,
  });

  /** Call it once detached. Until then every `await` in the process is dearer. */
  close(): void {
    this.#running.disable();
    this.#waiting.clear();
  }

  #around(place: Place): Around {
    return (message, work, extra) => {
      const visit = this.#begin(place, message);
      if (visit === undefined) return work(message, extra);
      let result;
      try {
        result = this.#running.run(visit, work, message, extra);
      } catch (error) {
        this.#fail(visit, error);
        throw error;
      }
      if (result instanceof Promise) {
        result.then(
          () => this.#end(visit),
          (error: unknown) => this.#fail(visit, error),
        );
      } else this.#end(visit);
      return result;
    };
  }

  #begin(place: Place, message: Message): Visit<S> | undefined {
    const parent = place.isEntrance ? undefined : this.#cause(message, place.buffer);
    const isAsked = parent?.place.asks.includes(place.id) && (parent.place.kind === 'handler' || !parent.isRoot);
    const isAside = parent?.isAside === true || isAsked === true;
    const step = this.sink.begin(place, message, parent?.step, isAside);
    if (step === undefined) return undefined;
    if (parent?.place.rejects.includes(place.id)) this.#settle(parent, 'filtered');
    else if (parent !== undefined && !parent.isKnown) this.#settle(parent, undefined);
    const isRoot = parent === undefined;
    const visit = { step, place, messageId: message.id, isRoot, isAside, isOpen: true, isKnown: false };
    // Before the work, since a consumer may have the message before the send has returned.
    if (place.keeps) this.#keep(visit);
    return visit;
  }

  #cause(message: Message, buffer: string | undefined): Visit<S> | undefined {
    const { id, payload } = message;
    const sender = this.#sentBy.get(message);
    if (sender !== undefined) return (this.#sentBy.delete(message), sender);
    if (buffer !== undefined) {
      const isThere = ({ place }: Visit<S>): boolean => place.id === buffer;
      // A channel that numbers its copies gives them new ids.
      const isCopied = (visit: Visit<S>): boolean => isThere(visit) && visit.place.broadcasts;
      return this.#take(id, isThere) ?? this.#take(message.header('correlationId'), isCopied);
    }
    const running = this.#running.getStore();
    if (running?.isOpen && running.messageId === id) return running;
    const failed = payload instanceof Error ? this.#placeOf(payload) : undefined;
    const earlier = failed ?? this.#waiting.get(id)?.findLast(({ place }) => place.otherwise === 'delayed');
    // A timer or a worker keeps the step that began it, long after that has ended. Only an async service goes on so.
    const goesOn = running?.isOpen || (running?.place.keeps && running.place.otherwise === 'handled');
    return earlier ?? (goesOn ? running : undefined);
  }

  #keep(visit: Visit<S>): void {
    this.#waiting.set(visit.messageId, [...(this.#waiting.get(visit.messageId) ?? []).slice(-20), visit]);
    if (this.#waiting.size <= MOST_WAITING) return;
    // Many at once: finding the first entry of a map gets slower with each that was deleted before it.
    for (const id of this.#waiting.keys()) {
      if (this.#waiting.size <= 0.9 * MOST_WAITING) return;
      this.#waiting.delete(id);
    }
  }

  /** It stays known, for another subscriber or another try. Of two sends of one message, the first is taken first. */
  #take(id: unknown, fits: (visit: Visit<S>) => boolean): Visit<S> | undefined {
    const visits = this.#waiting.get(id as string);
    return visits?.find((each) => fits(each) && !each.isKnown) ?? visits?.findLast(fits);
  }

  #settle(visit: Visit<S>, ending: Ending | undefined, reply?: Message): void {
    visit.isKnown = true;
    this.sink.settle(visit.step, ending, reply);
  }

  #end(visit: Visit<S>): void {
    visit.isOpen = false;
    if (!visit.isKnown) this.sink.settle(visit.step, visit.place.otherwise);
    this.sink.end(visit.step);
  }

  /** A failure passes every step upstream of it, and belongs to the first. */
  #fail(visit: Visit<S>, error: unknown): void {
    visit.isOpen = false;
    const origin = this.#placeOf(error);
    // A handler may throw one object many times, so only its wrappers, which are new each time, are remembered.
    if (error instanceof MessagingException) this.#failedAt.set(error, origin ?? visit);
    if (origin === undefined) this.#settle(visit, 'failed');
    this.sink.end(visit.step, { error, isOwn: origin === undefined });
  }

  #placeOf(error: unknown): Visit<S> | undefined {
    return causeChain(error).reduce<Visit<S> | undefined>(
      (found, each) => found ?? this.#failedAt.get(each),
      undefined,
    );
  }

  readonly #witness: Witness = {
    replied: (reply) => {
      // A gateway takes its replies from a queue with no step of its own.
      const visit = this.#cause(reply, undefined) ?? this.#take(reply.id, ({ isKnown }) => !isKnown);
      if (visit !== undefined) this.#settle(visit, 'replied', reply);
    },
    released: (site, outputs, parts) => {
      const members = parts.flatMap((each) => this.#heldAt(site, each) ?? []);
      const running = this.#running.getStore();
      const last = running !== undefined && members.includes(running) ? running : members.at(-1);
      for (const output of outputs) {
        const sender = (parts.length === 0 ? this.#heldAt(site, output) : last) ?? last;
        if (sender !== undefined) this.#sentBy.set(output, sender);
      }
      for (const member of members) {
        if (member === last) continue;
        this.#settle(member, 'joined');
        this.sink.join(member.step, (last as Visit<S>).step);
      }
    },
    discarded: (site, message) => {
      const running = this.#running.getStore();
      const isRunning = running?.isOpen && running.place.id === site.id && running.messageId === message.id;
      const visit = isRunning ? running : this.#heldAt(site, message);
      if (visit === undefined) return;
      this.#settle(visit, 'discarded');
      this.#sentBy.set(message, visit);
    },
  };

  #heldAt({ id }: Site, message: Message): Visit<S> | undefined {
    return this.#take(message.id, ({ place }) => place.id === id);
  }
}
