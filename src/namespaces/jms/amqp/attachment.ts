import { setTimeout } from 'node:timers/promises';
import { CLOSING_MILLISECONDS } from '../client/connection.js';
import { InvalidDestinationException, JmsSecurityException, UncategorizedJmsException } from '../exceptions.js';
import type { AmqpLink, AmqpPeer, RemoteError, Session } from './rhea.js';

/** What the broker said, as the exception that Spring would give. */
export function refusal(what: string, error: RemoteError | null | undefined): Error {
  const text = `${what}: ${error?.description ?? error?.condition ?? 'the broker gave no reason'}`;
  if (error?.condition === 'amqp:unauthorized-access') return new JmsSecurityException(text);
  const isMissing = error?.condition === 'amqp:not-found' || error?.condition === 'amqp:resource-deleted';
  return isMissing ? new InvalidDestinationException(text) : new UncategorizedJmsException(text);
}

export const inTime = (closing: Promise<unknown>): Promise<unknown> =>
  Promise.race([closing, setTimeout(CLOSING_MILLISECONDS, undefined, { ref: false })]);

/** A connection, as its links know it. */
export interface Wire {
  readonly peer: AmqpPeer;
  /** Each is told when the connection ends. */
  readonly dependants: Set<(failure: Error) => void>;
  readonly failure: Error | undefined;
}

/**
 * A link on a session of its own. On a shared one, rhea holds up every sender behind one that has no credit, and gives
 * two neighbouring deliveries the outcome of the first.
 */
export class Attachment {
  readonly session: Session;
  readonly link: AmqpLink;
  /** Rejects if the broker refuses the link. */
  readonly opened: Promise<void>;
  readonly #ended: Promise<void>;

  /** @param what Such as `cannot send to queue://orders`. */
  constructor(wire: Wire, what: string, attach: (session: Session) => AmqpLink, onEnd: (failure: Error) => void) {
    if (wire.failure !== undefined) throw wire.failure;
    const session = (this.session = wire.peer.create_session());
    session.begin();
    const link = (this.link = attach(session));
    let markEnded: () => void;
    this.#ended = new Promise((resolve) => (markEnded = resolve));
    this.opened = new Promise((resolve, reject) => {
      const end = (failure: Error): void => {
        if (!wire.dependants.delete(end)) return;
        // After rhea has answered the detach, which it does on the next tick.
        if (wire.failure === undefined) setImmediate(() => session.close());
        reject(failure);
        onEnd(failure);
        markEnded();
      };
      wire.dependants.add(end);
      link.on('sender_open', () => link.target?.described && resolve());
      link.on('receiver_open', () => link.source?.described && resolve());
      for (const role of ['sender', 'receiver']) link.on(`${role}_close`, () => end(refusal(what, link.error)));
      session.on('session_close', () => end(refusal(what, session.error)));
    });
  }

  /** @param keep Leaves a durable subscription in place, which closing its link would delete. */
  async close(keep = false): Promise<void> {
    if (keep) this.link.detach();
    else this.link.close();
    await inTime(this.#ended);
  }
}
