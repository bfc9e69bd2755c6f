import { message } from 'si-run';
import { Answering, type Channel } from './Answering.ts';

/** As Driver.ts, with a number of senders that each wait until their message is stored. */
export class StoreDriver extends Answering {
  channel!: Channel;
  senders = 1;
  /** Only the Java twin needs it, to create its tables. */
  dataSource: unknown;
  #sum = 0;
  #awaited = 0;
  #arrived = (): void => {};

  receive(value: number): void {
    this.#sum += value;
    if (--this.#awaited === 0) this.#arrived();
  }

  async answer(line: string): Promise<object> {
    const [limit, size] = line.split(' ').map(Number);
    const began = performance.now();
    let batches = 0;
    this.#sum = 0;
    do {
      await Promise.all([this.expect(size), this.send(size)]);
      batches++;
    } while (performance.now() - began < limit);
    return { batches, milliseconds: performance.now() - began, sum: this.#sum };
  }

  protected expect(count: number): Promise<number> {
    this.#awaited = count;
    return new Promise((resolve) => (this.#arrived = () => resolve(this.#sum)));
  }

  protected async send(count: number): Promise<void> {
    let next = 0;
    const sender = async (): Promise<void> => {
      while (next < count) await this.channel.send(message(next++));
    };
    await Promise.all(Array.from({ length: this.senders }, sender));
  }
}

/** Asked "fill COUNT" or "take COUNT". It measures its own process, which needs --expose-gc. */
export class BacklogDriver extends StoreDriver {
  consumer!: { start(): void };

  override async answer(line: string): Promise<object> {
    const [action, count] = line.split(' ');
    const began = performance.now();
    const taking = action === 'take' ? this.expect(Number(count)) : undefined;
    if (taking === undefined) await this.send(Number(count));
    else this.consumer.start();
    const sum = await taking;
    const milliseconds = performance.now() - began;
    gc!();
    return { sum, milliseconds, bytes: process.memoryUsage().heapUsed };
  }
}
