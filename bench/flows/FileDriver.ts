import { File, message } from 'si-run';
import { Answering, type Channel } from './Answering.ts';

/** Asked a path, sends that file through the flow, and has the output flushed. */
export class FileDriver extends Answering {
  constructor(
    private readonly files: Channel,
    private readonly flushes: Channel,
  ) {
    super();
  }

  async answer(path: string): Promise<object> {
    const began = performance.now();
    await this.files.send(message(new File(path)));
    await this.flushes.send(message('.*'));
    return { milliseconds: performance.now() - began };
  }
}
