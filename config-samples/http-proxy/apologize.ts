import { type Message, message } from 'si-run';

export default function apologize(failure: Error): Message<string> {
  return failure.name === 'CircuitBreakerOpenException'
    ? message('The stock service is resting.', { http_statusCode: 503, 'Retry-After': '10' })
    : message('The stock service failed.', { http_statusCode: 502 });
}
