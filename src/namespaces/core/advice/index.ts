import type { Namespace } from '../../../config/vocabulary.js';
import { JavaType } from '../../../expression/index.js';
import { backOffClasses } from './back-off.js';
import { circuitBreaker, CircuitBreakerOpenException } from './circuit-breaker.js';
import { expressionEvaluating, MessageHandlingExpressionEvaluatingAdviceException } from './expression-evaluating.js';
import { pollingClasses } from './polling.js';
import { rateLimiter, rateLimiterConfigType, RateLimitExceededException, RequestNotPermitted } from './rate-limiter.js';
import { retryPolicyClasses, retryPolicyType } from './retry-policy.js';
import { retryClasses, retryElements } from './retry.js';
import { RetryException } from './retrying.js';

const exceptions = [
  CircuitBreakerOpenException,
  MessageHandlingExpressionEvaluatingAdviceException,
  RateLimitExceededException,
  RequestNotPermitted,
  RetryException,
];

export const advice: Namespace = {
  elements: retryElements,
  classes: [
    ...retryClasses,
    ...retryPolicyClasses,
    ...backOffClasses,
    circuitBreaker,
    expressionEvaluating,
    rateLimiter,
    ...pollingClasses,
  ],
  types: [retryPolicyType, rateLimiterConfigType, ...exceptions.map((Class) => JavaType.of(Class.javaName, Class))],
};
