import type { Message } from 'si-run';

export class ConditionalService {
  readonly #attempts = new Map<unknown, number>();

  /** A line such as "fail 2" fails that many times, and then succeeds. */
  testRetry(line: string, { headers }: Message): void {
    const attempt = (this.#attempts.get(headers.failingId) ?? 0) + 1;
    this.#attempts.set(headers.failingId, attempt);
    if (attempt <= Number(/^fail (\d+)$/.exec(line)?.[1] ?? 0)) throw new Error(`attempt ${attempt} failed`);
    console.log(`${line}: succeeded at attempt ${attempt}`);
  }

  testCircuitBreaker(line: string): void {
    console.log(`called with ${line}`);
    if (line.startsWith('fail')) throw new Error('the service is down');
  }
}
