import { systemClock } from '../../messaging/clock.js';
import { MessagingException } from '../../messaging/exceptions.js';
import { Permits } from '../permits.js';
import { Session, type SessionFactory } from './session.js';

class PoolItemNotAvailableException extends MessagingException {
  static override readonly javaName: string = 'org.springframework.integration.util.PoolItemNotAvailableException';
}

export interface PoolSettings {
  readonly source: SessionFactory;
  readonly size: number;
  /** Negative waits for ever. */
  readonly wait: number;
  readonly test: boolean;
}

/** A firewall drops a quiet connection without a word, so one that has rested this long is tested in any case. */
const TRUSTED_MILLISECONDS = 10_000;

/** Keeps sessions open between uses, and lends out only so many at once. */
export class SessionPool {
  readonly #idle: { readonly session: Session; readonly since: number }[] = [];
  readonly #lent: Permits;
  #generation = 0;
  #closed = false;

  constructor(private size: number) {
    this.#lent = new Permits(size);
  }

  resize(size: number): void {
    this.size = size;
    while (this.#idle.length > 0 && this.#idle.length + this.#lent.taken > size) this.#idle.shift()?.session.close();
    this.#lent.resize(size);
  }

  /** Closes the idle sessions now, and those in use when they come back. */
  reset(): void {
    this.#generation++;
    for (const { session } of this.#idle.splice(0)) session.close();
  }

  close(): void {
    this.#closed = true;
    this.reset();
  }

  async lend(settings: PoolSettings): Promise<Session> {
    const { wait } = settings;
    if (!(await this.#lent.take(wait, systemClock))) {
      throw new PoolItemNotAvailableException(`all ${this.size} sessions of the pool stayed in use for ${wait} ms`);
    }
    const generation = this.#generation;
    try {
      const session = (await this.#sound(settings.test)) ?? (await settings.source.getSession());
      return new Session(session.connection, session.hostPort, (dirty) => {
        const wanted = !this.#closed && generation === this.#generation && this.#lent.taken <= this.size;
        if (wanted && !dirty && session.isOpen()) this.#idle.push({ session, since: Date.now() });
        else session.close();
        this.#lent.give();
      });
    } catch (error) {
      this.#lent.give();
      throw error;
    }
  }

  async #sound(test: boolean): Promise<Session | undefined> {
    for (let idle = this.#idle.pop(); idle !== undefined; idle = this.#idle.pop()) {
      const { session, since } = idle;
      try {
        if (session.isOpen() && (test || Date.now() - since > TRUSTED_MILLISECONDS)) await session.connection.ping();
        if (session.isOpen()) return session;
      } catch {
        // The next one may be sound; failing that, a new login reports what is wrong.
      }
      session.close();
    }
    return undefined;
  }
}
