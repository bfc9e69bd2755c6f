import { message } from 'si-run';
import { Answering, type Channel } from './Answering.ts';

/** Asked "MILLISECONDS SIZE", sends 0 to SIZE - 1 and waits for as many results, over and over for that long. */
export class Driver extends Answering {
  channel!: Channel;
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
      await new Promise<void>((resolve) => this.#send(size, resolve));
      batches++;
    } while (performance.now() - began < limit);
    return { batches, milliseconds: performance.now() - began, sum: this.#sum };
  }

  #send(size: number, arrived: () => void): void {
    this.#awaited = size;
    this.#arrived = arrived;
    for (let value = 0; value < size; value++) this.channel.send(message(value));
  }
}
