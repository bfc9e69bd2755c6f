import type { Message } from '../../../messaging/message.js';
import { after, inTurn, type Pending } from '../../../messaging/pending.js';

export interface Outlets {
  send(reply: Message, request: Message): Pending;
  discard(message: Message, reason: string): Pending;
}

/** What leaves a group at one time: outputs, then discards. Sent again after a failure, it goes on where it stopped. */
export class Shipment {
  readonly #messages: readonly Message[];
  readonly #outputCount: number;
  #next = 0;

  constructor(
    private readonly outlets: Outlets,
    private readonly request: Message,
    outputs: readonly Message[],
    discards: readonly Message[],
  ) {
    this.#messages = outputs.concat(discards);
    this.#outputCount = outputs.length;
  }

  get gone(): readonly Message[] {
    return this.#messages.slice(0, this.#next);
  }

  /** Those behind the one that failed. */
  get untried(): readonly Message[] {
    return this.#messages.slice(this.#next + 1);
  }

  send(): Pending {
    const advance = (): number => this.#next++;
    return inTurn(this.#messages.slice(this.#next), (message) =>
      after(
        this.#next < this.#outputCount
          ? this.outlets.send(message, this.request)
          : this.outlets.discard(message, 'its group ended incomplete'),
        advance,
      ),
    );
  }
}
