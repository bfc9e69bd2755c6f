import { withDefault } from '../../../config/attribute.js';
import { builtin } from '../../../config/builtin.js';
import { integer } from '../../../config/kinds.js';
import type { Advice } from '../../../container/build/advice.js';
import { MessagingException } from '../../../messaging/exceptions.js';
import { after, attempt } from '../../../messaging/pending.js';
import { wait } from './back-off.js';

export class CircuitBreakerOpenException extends MessagingException {
  static override readonly javaName: string =
    'org.springframework.integration.handler.advice.RequestHandlerCircuitBreakerAdvice$CircuitBreakerOpenException';
}

export const circuitBreaker = builtin('RequestHandlerCircuitBreakerAdvice', {
  summary: 'Fails messages at once while a handler keeps failing. Each endpoint that uses it has its own count.',
  properties: {
    threshold: withDefault(5, integer('How many failures in a row open the circuit.', { min: 1 })),
    halfOpenAfter: wait(1000, 'How long after the last failure the handler is tried again.'),
  },
  create: ({ threshold, halfOpenAfter }, { runtime: { clock, log } }): Advice => ({
    advise(next, label) {
      let failures = 0;
      let failedAt = 0;
      const succeeded = (result: unknown): unknown => {
        if (failures >= threshold) log.info({}, `The circuit breaker of ${label} has closed`);
        failures = 0;
        return result;
      };
      const failed = (error: unknown): never => {
        failedAt = clock.now();
        if (++failures === threshold) log.warn({ failures }, `The circuit breaker of ${label} has opened`);
        throw error;
      };
      return (message) => {
        if (failures >= threshold && clock.now() - failedAt < halfOpenAfter) {
          throw new CircuitBreakerOpenException(`Circuit Breaker is Open for ${label}`, message);
        }
        return attempt(() => after(next(message), succeeded), failed);
      };
    },
  }),
});
