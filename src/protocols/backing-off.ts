import type { Link } from '../messaging/link.js';

/** For a polled source that asks a server afresh each time. An outage fails one poll; the rest find nothing, and ask less often. */
export class BackingOff {
  #notBefore = 0;

  constructor(private readonly link: Link) {}

  /** Undefined while the outage lasts. */
  async ask<T>(request: () => Promise<T>): Promise<T | undefined> {
    const { link } = this;
    if (Date.now() < this.#notBefore) return undefined;
    try {
      const answer = await request();
      link.up();
      return answer;
    } catch (error) {
      const isNew = link.problem === undefined;
      link.down(error);
      this.#notBefore = Date.now() + link.delay;
      if (isNew) throw error;
      return undefined;
    }
  }
}
