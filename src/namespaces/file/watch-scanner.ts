import type { FSWatcher } from 'chokidar';
import { File } from '../../expression/index.js';
import { toError } from '../../messaging/failures.js';
import type { FileFilter } from './filters.js';
import type { Scanner } from './scanners.js';

export const WATCH_EVENTS = ['CREATE', 'MODIFY', 'DELETE'] as const;

/** Lists the whole tree once, and from then on only the files that the operating system has reported. */
export class WatchScanner implements Scanner {
  #watcher: FSWatcher | undefined;
  #reported = new Set<string>();
  #failure: Error | undefined;

  constructor(
    readonly filter: FileFilter,
    private readonly events: readonly (typeof WATCH_EVENTS)[number][],
  ) {}

  async start(directory: File): Promise<void> {
    const { watch } = await import('chokidar');
    // `atomic` would hide editors' temporary files, and report a file that was replaced as only changed.
    const watcher = (this.#watcher = watch(directory.path, { atomic: false, followSymlinks: false }));
    let ready = false;
    watcher.on('add', (file) => (!ready || this.events.includes('CREATE')) && this.#reported.add(file));
    watcher.on('change', (file) => this.events.includes('MODIFY') && this.#reported.add(file));
    watcher.on('unlink', (file) => {
      this.#reported.delete(file);
      if (this.events.includes('DELETE')) this.filter.remove(new File(file));
    });
    watcher.on('error', (error) => (this.#failure ??= toError(error)));
    await new Promise<void>((resolve) => watcher.once('ready', () => resolve(void (ready = true))));
  }

  async stop(): Promise<void> {
    await this.#watcher?.close();
  }

  async listFiles(): Promise<readonly File[]> {
    const failure = this.#failure;
    this.#failure = undefined;
    if (failure !== undefined) throw failure;
    const offered = [...this.#reported];
    const chosen = await this.filter.select(offered.map((file) => new File(file)));
    // No event will come for a file that is only too young, so it stays.
    for (const file of this.filter.patient ? chosen.map(({ path }) => path) : offered) this.#reported.delete(file);
    return chosen;
  }
}
