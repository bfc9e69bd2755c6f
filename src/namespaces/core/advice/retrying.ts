// The two ways to retry: by calling the handler again, or by failing so that the source delivers the message again.
import type { BuildContext } from '../../../config/build-context.js';
import type { Advice } from '../../../container/build/advice.js';
import type { Processor } from '../../../container/build/invocation.js';
import { toText } from '../../../expression/index.js';
import type { Clock } from '../../../messaging/clock.js';
import { Exception, MessagingException } from '../../../messaging/exceptions.js';
import { toError } from '../../../messaging/failures.js';
import type { Message } from '../../../messaging/message.js';
import { attempt, type MaybePromise } from '../../../messaging/pending.js';
import type { RetryPolicy } from './retry-policy.js';
import { pauses } from './time.js';

export class RetryException extends Exception {
  static override readonly javaName: string = 'org.springframework.core.retry.RetryException';
  readonly retryCount: number;

  constructor(message: string, lastException: Error, retryCount: number) {
    super(message, lastException);
    this.retryCount = retryCount;
  }

  get lastException(): unknown {
    return this.cause;
  }
}

/** Deals with a message that has no attempt left. What it returns is the handler's result. */
export type Recover = (error: Error, message: Message) => MaybePromise<unknown>;

export interface Retrying {
  readonly policy: RetryPolicy;
  readonly recover: Recover | undefined;
}

/** The failed attempts at one message. */
class History {
  #attempts = 0;
  #waited = 0;
  #last: Error | undefined;
  readonly #began: number;
  /** The wait before the next attempt; undefined if there is to be none. */
  delay: number | undefined;

  constructor(
    private readonly settings: Retrying,
    private readonly clock: Clock,
    began = clock.now(),
  ) {
    this.#began = began;
  }

  get attempts(): number {
    return this.#attempts;
  }

  get last(): Error {
    return this.#last as Error;
  }

  /** Says whether the policy would retry such a failure at all; its back-off may still have run out. */
  record(thrown: unknown, message: Message): boolean {
    const { allows, backOff } = this.settings.policy;
    const cause = toError(thrown);
    // Spring adds this layer, and error flows count on it when they write payload.cause.cause.
    const error = (this.#last = new MessagingException(cause.message, message, cause));
    const delay = backOff.delay(this.#attempts++, this.#waited);
    const elapsed = this.clock.now() - this.#began + (delay ?? 0);
    const allowed = allows({ error, attempts: this.#attempts, elapsed });
    this.delay = allowed ? delay : undefined;
    this.#waited += delay ?? 0;
    return allowed;
  }

  giveUp(message: Message, label: string): MaybePromise<unknown> {
    const { policy, recover } = this.settings;
    const { last, attempts } = this;
    if (recover === undefined) throw last;
    const text = `${label} gave up after ${attempts} ${attempts === 1 ? 'attempt' : 'attempts'}: ${last.message}`;
    return recover(policy.old ? last : new RetryException(text, last, attempts - 1), message);
  }
}

export function statelessRetry(settings: Retrying, context: BuildContext): Advice {
  const { clock, log } = context.runtime;
  const pause = context.service(pauses);
  return {
    advise(next, label) {
      const retry = async (first: unknown, message: Message, history: History): Promise<unknown> => {
        for (history.record(first, message); history.delay !== undefined;) {
          const { attempts, delay, last } = history;
          log.debug({ messageId: message.id, attempts, delay }, `Will try again: ${last.message}`);
          await pause(delay);
          try {
            return await next(message);
          } catch (error) {
            history.record(error, message);
          }
        }
        return history.giveUp(message, label);
      };
      return (message) => {
        const began = clock.now();
        return attempt(
          () => next(message),
          (error) => retry(error, message, new History(settings, clock, began)),
        );
      };
    },
  };
}

export interface Stateful extends Retrying {
  /** Gives what tells a redelivery of a message from another message. */
  readonly key: Processor;
  /** Says that a message starts afresh, even if its key is known. */
  readonly isNew: ((message: Message) => MaybePromise<boolean>) | undefined;
  readonly capacity: number;
}

export function statefulRetry(settings: Stateful, context: BuildContext): Advice {
  const { clock, log } = context.runtime;
  const pause = context.service(pauses);
  const histories = new Map<unknown, History>();
  const remember = (key: unknown, history: History, label: string): void => {
    histories.delete(key);
    histories.set(key, history);
    if (histories.size <= settings.capacity) return;
    histories.delete(histories.keys().next().value);
    log.warn({}, `${label} is retrying over ${settings.capacity} messages, so the oldest starts its count again`);
  };
  return {
    advise: (next, label) => async (message) => {
      const given = await settings.key(message);
      // Equal lists and ids are not the same object, as a Map would need them to be.
      const key = typeof given === 'object' && given !== null ? toText(given) : given;
      const known = histories.has(key) && !(await settings.isNew?.(message)) ? histories.get(key) : undefined;
      const history = known ?? new History(settings, clock);
      if (known === undefined || known.delay !== undefined) {
        await pause(known?.delay ?? 0);
        try {
          const result = await next(message);
          histories.delete(key);
          return result;
        } catch (error) {
          // Spring Retry fails every attempt, and recovers when the message comes once more.
          const kept = history.record(error, message) || settings.policy.old;
          const isLast = kept && !settings.policy.old && known !== undefined && history.delay === undefined;
          if (kept && !isLast) remember(key, history, label);
          else histories.delete(key);
          if (!isLast) throw history.last;
        }
      }
      histories.delete(key);
      return history.giveUp(message, label);
    },
  };
}
