import type { File } from 'si-run';

/** Ends each file's flow when the test says so, which shows how many are under way at once. */
export class FileProcessor {
  async process(file: File): Promise<File> {
    await (globalThis as unknown as { processing(name: string): Promise<void> }).processing(file.name);
    return file;
  }
}
