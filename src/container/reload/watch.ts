import path from 'node:path';
import { type FSWatcher, watch } from 'chokidar';
import { displayPath } from '../../config/source.js';
import { toError } from '../../messaging/failures.js';
import type { Log } from '../../messaging/log.js';
import type { Versions } from './versions.js';
import { type Interest, planKey, watchPlan } from './watch-plan.js';

/** A save is several events, and a file is empty or missing between them. */
const SETTLE_MILLISECONDS = 15;
/** Constant writing to a folder that a wildcard looks into must not put a reload off for ever. */
const LONGEST_SETTLE = 250;
/** How long a file that has been emptied gets to be written. */
const LONGEST_SAVE = 1000;

/** Reloads when a file that the last load depended on has changed. An event is only a reason to look. */
export class Watch {
  readonly #watchers = new Map<string, FSWatcher>();
  #settling: { readonly timer: NodeJS.Timeout; readonly since: number } | undefined;
  #emptySince: number | undefined;

  constructor(
    private readonly versions: Versions,
    private readonly log: Log,
  ) {}

  /** Follows the files of the last load, and catches up with what happened to them before they were watched. */
  async follow(): Promise<void> {
    const wanted = new Map([...watchPlan(this.versions.inputs)].map((entry) => [planKey(...entry), entry]));
    const closing = [];
    // A load under way has not yet named all its files.
    for (const [key, watcher] of this.versions.isReloading ? [] : this.#watchers) {
      if (!wanted.has(key) && this.#watchers.delete(key)) closing.push(watcher.close());
    }
    await Promise.allSettled(closing);
    const opening = [...wanted].filter(([key]) => !this.#watchers.has(key));
    await Promise.all(opening.map(([key, [folder, interest]]) => this.#open(key, folder, interest)));
    // What changed while a folder was being opened may call for another.
    if (opening.length > 0) this.#notice();
    else if (this.#settling === undefined) this.#reloadIfOutdated();
  }

  #reloadIfOutdated(): boolean {
    const { versions } = this;
    const isOutdated = versions.isOutdated();
    const now = performance.now();
    this.#emptySince = isOutdated && versions.inputs.hasEmptied() ? (this.#emptySince ?? now) : undefined;
    if (!isOutdated) return false;
    // An empty properties file or module is a sound one, and would come to serve.
    if (this.#emptySince !== undefined && now - this.#emptySince < LONGEST_SAVE) this.#notice();
    else void versions.reload().then(() => this.follow());
    return true;
  }

  #open(key: string, folder: string, { names, isListed }: Interest): Promise<void> {
    const watcher = watch(folder, {
      depth: 0,
      ignoreInitial: true,
      followSymlinks: false,
      atomic: false,
      ignored: (file) => path.resolve(file) !== folder && !names.has(path.basename(file)),
    });
    this.#watchers.set(key, watcher);
    const hear = (_event: string, file: string | null): void => {
      const name = path.basename(file || folder);
      if (isListed || names.has(name) || name === path.basename(folder)) this.#notice();
    };
    // Raw events come sooner, and are never merged; the others are what every backend promises.
    watcher.on('raw', hear).on('all', hear);
    return new Promise((resolve) => {
      watcher.once('ready', resolve).on('error', (error) => {
        this.log.warn({}, `Cannot watch ${displayPath(folder)}: ${toError(error).message}`);
        resolve();
      });
    });
  }

  #notice(): void {
    if (this.#settling === undefined) {
      const look = (): void => {
        this.#settling = undefined;
        if (!this.#reloadIfOutdated()) void this.follow();
      };
      this.#settling = { timer: setTimeout(look, SETTLE_MILLISECONDS), since: performance.now() };
    } else if (performance.now() - this.#settling.since < LONGEST_SETTLE) {
      this.#settling.timer.refresh();
    }
  }
}

/** Loads now what the cache may have spared the start, so that the first edit does not wait for it. */
export async function warmUp(): Promise<void> {
  await Promise.all([import('../bundle.js').then(({ keepCompiler }) => keepCompiler()), import('libxml2-wasm')]);
}
