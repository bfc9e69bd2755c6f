import { setTimeout } from 'node:timers/promises';
import { message } from 'si-run';
import { Answering, type Channel } from './Answering.ts';

function liveBytes(): number {
  gc!();
  return process.memoryUsage().heapUsed;
}

/** Measures its own process, which needs --expose-gc. Asked "METHOD NUMBER". */
export class Probe extends Answering {
  channels: Channel[] = [];
  #received = 0;
  #awaited = 0;
  #arrived = (): void => {};

  receive(): void {
    if (++this.#received === this.#awaited) this.#arrived();
  }

  answer(line: string): Promise<object> {
    const [method, number] = line.split(' ');
    return this[method as 'endpoints' | 'groups' | 'queue' | 'idle'](Number(number));
  }

  /** From the start of the process until a message has been through each flow. */
  async endpoints(): Promise<object> {
    for (const channel of this.channels) channel.send(message(1));
    return { milliseconds: performance.now(), bytes: liveBytes(), received: this.#received };
  }

  /** Opens that many groups of two, then completes them. */
  groups(count: number): Promise<object> {
    const sendPart = (sequenceNumber: number) => (): void =>
      this.#send(count, (correlationId) => ({ correlationId, sequenceNumber, sequenceSize: 2 }));
    return this.#fillThenEmpty(count, sendPart(1), sendPart(2));
  }

  /** Queues that many messages before the poller has a turn. */
  queue(count: number): Promise<object> {
    return this.#fillThenEmpty(count, () => this.#send(count));
  }

  /** The share of a core used over that many seconds. Then each queue is sent a message, to show that it is read. */
  async idle(seconds: number): Promise<object> {
    const [before, began] = [process.cpuUsage(), performance.now()];
    await setTimeout(seconds * 1000);
    const { user, system } = process.cpuUsage(before);
    const share = (user + system) / 1000 / (performance.now() - began);
    const arrival = this.#expect(this.channels.length);
    for (const channel of this.channels) channel.send(message(1));
    await arrival;
    return { share, received: this.#received };
  }

  #send(count: number, headers?: (index: number) => Record<string, unknown>): void {
    for (let index = 0; index < count; index++) this.channels[0].send(message(index, headers?.(index)));
  }

  #expect(count: number): Promise<void> {
    [this.#received, this.#awaited] = [0, count];
    return new Promise((resolve) => (this.#arrived = resolve));
  }

  async #fillThenEmpty(count: number, fill: () => void, empty?: () => void): Promise<object> {
    const [arrival, before, began] = [this.#expect(count), liveBytes(), performance.now()];
    fill();
    const [filled, bytes, resumed] = [performance.now(), liveBytes() - before, performance.now()];
    empty?.();
    await arrival;
    return { milliseconds: filled - began + performance.now() - resumed, bytes, received: this.#received };
  }
}
