import type { FSWatcher } from 'chokidar';
import type { BuildContext } from '../../config/build-context.js';
import { File } from '../../expression/index.js';
import { toError } from '../../messaging/failures.js';
import { attempt } from '../../messaging/pending.js';
import type { FileFilter } from './filters.js';
import type { Scanner } from './scanners.js';

export const WATCH_EVENTS = ['CREATE', 'MODIFY', 'DELETE'] as const;

/** A watch on a tree, open for as long as any version of the context reads it. */
class TreeWatch {
  readonly reported = new Set<string>();
  failure: Error | undefined;
  onDeleted: (file: File) => void = () => undefined;
  #opening: Promise<FSWatcher> | undefined;
  #users = 0;

  constructor(private readonly events: readonly (typeof WATCH_EVENTS)[number][]) {}

  async use(directory: File): Promise<void> {
    this.#users++;
    await (this.#opening ??= this.#open(directory));
  }

  async release(): Promise<void> {
    if (--this.#users > 0) return;
    const opening = this.#opening;
    this.#opening = undefined;
    await (await opening)?.close();
  }

  async #open(directory: File): Promise<FSWatcher> {
    const { watch } = await import('chokidar');
    // `atomic` would hide editors' temporary files, and report a file that was replaced as only changed.
    const watcher = watch(directory.path, { atomic: false, followSymlinks: false });
    let ready = false;
    watcher.on('add', (file) => (!ready || this.events.includes('CREATE')) && this.reported.add(file));
    watcher.on('change', (file) => this.events.includes('MODIFY') && this.reported.add(file));
    watcher.on('unlink', (file) => {
      this.reported.delete(file);
      if (this.events.includes('DELETE')) this.onDeleted(new File(file));
    });
    watcher.on('error', (error) => (this.failure ??= toError(error)));
    await new Promise<void>((resolve) => watcher.once('ready', () => resolve(void (ready = true))));
    return watcher;
  }
}

/** Lists the whole tree once, and from then on only the files that the operating system has reported. */
export class WatchScanner implements Scanner {
  readonly #watch: TreeWatch;

  constructor(
    readonly filter: FileFilter,
    events: readonly (typeof WATCH_EVENTS)[number][],
    context: BuildContext,
  ) {
    // With other settings it may want files that it has turned down, so it lists the tree afresh.
    const settings = [...context.definition.settings].filter(([name]) => name !== 'channel');
    const what = `watch with ${settings
      .map(([name, { text }]) => `${name}=${text}`)
      .sort()
      .join()}`;
    const carried = context.carry(what, () => new TreeWatch(events));
    const forget = (file: File): void =>
      void attempt(
        () => filter.remove(file),
        (error) => ((carried.state.failure ??= toError(error)), false),
      );
    carried.onTakeOver(() => (carried.state.onDeleted = forget));
    this.#watch = carried.state;
  }

  start(directory: File): Promise<void> {
    return this.#watch.use(directory);
  }

  stop(): Promise<void> {
    return this.#watch.release();
  }

  giveBack(file: File): void {
    this.#watch.reported.add(file.path);
  }

  async listFiles(): Promise<readonly File[]> {
    const { failure, reported } = this.#watch;
    this.#watch.failure = undefined;
    if (failure !== undefined) throw failure;
    const offered = [...reported];
    const chosen = await this.filter.select(offered.map((file) => new File(file)));
    // No event will come for a file that is only too young, so it stays.
    for (const file of this.filter.patient ? chosen.map(({ path }) => path) : offered) reported.delete(file);
    return chosen;
  }
}
