import { setTimeout } from 'node:timers/promises';
import { type Message, ServerSentEvent } from 'si-run';

export class Countdown {
  interval = 1000;

  /** It runs only as fast as the client reads, and stops when the client goes. */
  async *count(from: string, { headers }: Message): AsyncGenerator<ServerSentEvent> {
    const start = headers.lastSeen === undefined ? Number(from) : Number(headers.lastSeen) - 1;
    for (let left = start; left > 0; left--) {
      yield new ServerSentEvent({ id: String(left), data: { left } });
      await setTimeout(this.interval);
    }
    yield new ServerSentEvent({ event: 'liftoff', data: 'We have liftoff.' });
  }
}
