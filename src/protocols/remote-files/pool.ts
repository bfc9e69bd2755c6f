import { MessagingException } from '../../messaging/exceptions.js';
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
  readonly #waiting = new Set<() => void>();
  #lent = 0;
  #generation = 0;
  #closed = false;

  constructor(private size: number) {}

  resize(size: number): void {
    this.size = size;
    while (this.#idle.length > 0 && this.#idle.length + this.#lent > size) this.#idle.shift()?.session.close();
    this.#admit();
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
    await this.#turn(settings.wait);
    const generation = this.#generation;
    try {
      const session = (await this.#sound(settings.test)) ?? (await settings.source.getSession());
      return new Session(session.connection, session.hostPort, (dirty) => {
        const wanted = !this.#closed && generation === this.#generation && this.#lent <= this.size;
        if (wanted && !dirty && session.isOpen()) this.#idle.push({ session, since: Date.now() });
        else session.close();
        this.#giveUpTurn();
      });
    } catch (error) {
      this.#giveUpTurn();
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

  #turn(wait: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => {
        this.#waiting.delete(go);
        reject(new PoolItemNotAvailableException(`all ${this.size} sessions of the pool stayed in use for ${wait} ms`));
      };
      const timer = wait < 0 ? undefined : setTimeout(giveUp, Math.min(wait, 2 ** 31 - 1));
      const go = (): void => (clearTimeout(timer), resolve());
      this.#waiting.add(go);
      this.#admit();
    });
  }

  #giveUpTurn(): void {
    this.#lent--;
    this.#admit();
  }

  #admit(): void {
    for (const go of this.#waiting) {
      if (this.#lent >= this.size) return;
      this.#lent++;
      this.#waiting.delete(go);
      go();
    }
  }
}
