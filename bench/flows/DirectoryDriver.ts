import { Answering } from './Answering.ts';

/** Asked a number, starts the reader, and adds up what that many files or mails hold. */
export class DirectoryDriver extends Answering {
  #left = 0;
  #sum = 0;
  #finish = (): void => undefined;

  constructor(private readonly reader: { start(): unknown; stop(): unknown }) {
    super();
  }

  take(text: string): void {
    this.#sum += Number(text);
    if (--this.#left === 0) this.#finish();
  }

  async answer(count: string): Promise<object> {
    [this.#left, this.#sum] = [Number(count), 0];
    const finished = new Promise<void>((resolve) => (this.#finish = resolve));
    const began = performance.now();
    await this.reader.start();
    await finished;
    const milliseconds = performance.now() - began;
    await this.reader.stop();
    return { milliseconds, sum: this.#sum };
  }
}
