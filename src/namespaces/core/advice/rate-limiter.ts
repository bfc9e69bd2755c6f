// Spring's rate limiter is that of Resilience4j, and files configure it in those terms.
import { builtin } from '../../../config/builtin.js';
import { anyValue, instanceOf, integer, text } from '../../../config/kinds.js';
import { Problem } from '../../../config/diagnostics.js';
import type { Advice } from '../../../container/build/advice.js';
import { period, toMilliseconds } from '../../../container/build/scheduling.js';
import { describe, JavaType } from '../../../expression/index.js';
import { IllegalArgumentException, MessagingException, RuntimeException } from '../../../messaging/exceptions.js';
import { after } from '../../../messaging/pending.js';
import { toNumber } from './retry-policy.js';
import { durationOf } from '../../../container/build/scheduling.js';
import { pauses } from './time.js';

export class RateLimitExceededException extends MessagingException {
  static override readonly javaName: string =
    'org.springframework.integration.handler.advice.RateLimiterRequestHandlerAdvice$RateLimitExceededException';
}

export class RequestNotPermitted extends RuntimeException {
  static override readonly javaName: string = 'io.github.resilience4j.ratelimiter.RequestNotPermitted';
}

/** Its own builder. Resilience4j's default period is half a microsecond, which in effect is no limit. */
class RateLimiterConfig {
  constructor(
    readonly limit = 50,
    readonly period = 0.0005,
    readonly timeout = 5000,
  ) {
    if (limit < 1 || period <= 0) throw new IllegalArgumentException('a rate limit and its period must be above 0');
  }

  limitForPeriod(limit: unknown): RateLimiterConfig {
    return new RateLimiterConfig(toNumber(limit), this.period, this.timeout);
  }

  limitRefreshPeriod(time: unknown): RateLimiterConfig {
    return new RateLimiterConfig(this.limit, durationOf(time), this.timeout);
  }

  timeoutDuration(time: unknown): RateLimiterConfig {
    return new RateLimiterConfig(this.limit, this.period, durationOf(time));
  }

  build(): this {
    return this;
  }
}

const defaults = (): RateLimiterConfig => new RateLimiterConfig();

export const rateLimiterConfigType = new JavaType('io.github.resilience4j.ratelimiter.RateLimiterConfig', {
  is: instanceOf(RateLimiterConfig),
  statics: { custom: defaults, ofDefaults: defaults },
});

export const rateLimiter = builtin('RateLimiterRequestHandlerAdvice', {
  summary:
    'Lets a number of messages through in each period; the rest wait their turn. Endpoints that use it share the limit.',
  arguments: {
    rateLimiterConfig: anyValue('From #{T(io.github.resilience4j.ratelimiter.RateLimiterConfig).custom()….build()}.'),
    name: text('A name for it in errors.'),
  },
  properties: {
    limitForPeriod: integer('How many messages may pass in each period.', { min: 1 }),
    timeoutDuration: period('How long a message may wait for its turn, before it fails.'),
  },
  create(values, context): Advice {
    const { rateLimiterConfig: given = defaults() } = values;
    const config = typeof given === 'string' ? defaults() : given;
    if (!(config instanceof RateLimiterConfig)) {
      throw new Problem('SI2012', `this is ${describe(config)}, not a RateLimiterConfig`, 'Pass one, or a name.');
    }
    const name = values.name ?? (typeof given === 'string' ? given : context.definition.label);
    const { limitForPeriod: limit = config.limit, timeoutDuration } = values;
    const timeout = timeoutDuration === undefined ? config.timeout : toMilliseconds(timeoutDuration);
    const { clock } = context.runtime;
    const pause = context.service(pauses);
    const origin = clock.now();
    /** Turns are numbered from the origin, `limit` to a period. */
    let nextTurn = 0;
    return {
      advise: (next, label) => (message) => {
        const now = clock.now() - origin;
        const turn = Math.max(nextTurn, Math.floor(now / config.period) * limit);
        // The clock counts whole milliseconds, so it cannot tell shorter periods apart.
        const wait = Math.floor(Math.floor(turn / limit) * config.period - now);
        if (wait <= timeout) nextTurn = turn + 1;
        if (wait <= 0) return next(message);
        return after(pause(Math.min(wait, timeout)), () => {
          if (wait <= timeout) return next(message);
          const cause = new RequestNotPermitted(`${name} allows ${limit} in ${config.period} ms`);
          throw new RateLimitExceededException(`Rate limit exceeded for ${label}: ${cause.message}`, message, cause);
        });
      },
    };
  },
});
