import { type Message, message } from 'si-run';

const ROUNDS = 6;
const MESSAGES = 2_000_000;

/** Sends 0 to 999, over and over, and prints how long each round took with the sum of what arrived. */
export class Driver {
  channel!: { send(message: Message): void };
  #sum = 0;

  receive(value: number): void {
    this.#sum += value;
  }

  start(): void {
    for (let round = 0; round < ROUNDS; round++) {
      this.#sum = 0;
      const began = performance.now();
      for (let index = 0; index < MESSAGES; index++) this.channel.send(message(index % 1000));
      console.log(JSON.stringify({ messages: MESSAGES, milliseconds: performance.now() - began, sum: this.#sum }));
    }
  }

  stop(): void {}
}
