import { createInterface } from 'node:readline';
import type { Message } from 'si-run';

export interface Channel {
  send(message: Message): void | Promise<void>;
}

/** A bean that the benchmark talks to: each line of standard input gets one line of JSON. */
export abstract class Answering {
  abstract answer(line: string): Promise<object>;

  start(): void {
    createInterface(process.stdin).on('line', (line) =>
      this.answer(line).then(
        (result) => console.log(JSON.stringify(result)),
        (error: unknown) => (console.error(error), process.exit(1)),
      ),
    );
  }

  stop(): void {}
}
