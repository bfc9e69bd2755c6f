import type { Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { expression, integer, text } from '../../config/kinds.js';
import { toText } from '../../expression/index.js';
import { SimpleMetadataStore } from '../../stores/metadata-store.js';
import { chain, type FileFilter } from '../files/filters.js';
import { PersistentAcceptOnce } from '../files/persistent-filter.js';
import { common, filterAttributes, remoteFilter } from './attributes.js';
import { asDirectory, isPlainName } from './paths.js';
import type { RemoteFile } from './remote-file.js';
import type { Session } from './session.js';

export const sourceAttributes = {
  ...common,
  ...filterAttributes,
  'remote-directory': text('The directory on the server; by default, the one that the login starts in.'),
  'remote-directory-expression': expression('Gives that directory, before each listing.'),
  'max-fetch-size': integer('How many files it takes at a time; by default all. With 0 it takes none.'),
};

export type Order = (a: RemoteFile, b: RemoteFile) => number;

export const byFilename: Order = (a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0);

/** Remembers each file's path and time, in memory and across reloads. */
export function acceptOnce(what: string, context: BuildContext): FileFilter {
  const store = context.carry(`${what} seen`, () => new SimpleMetadataStore()).state;
  return new PersistentAcceptOnce({ store, prefix: what }, context);
}

/** The files of a remote directory that a source has listed, and claimed from its filter, and has yet to take. */
export class Backlog {
  readonly filter: FileFilter;
  /** Whether the filter is the adapter's own, which remembers only so as not to fetch a file twice. */
  readonly isDefault: boolean;
  readonly limit: number;
  stopped = false;
  /** The next to go is last. */
  #queue: RemoteFile[] = [];
  readonly #oddNames = new Set<string>();

  constructor(
    private readonly settings: Values<typeof sourceAttributes>,
    private readonly context: BuildContext,
    private readonly compare: Order = byFilename,
  ) {
    const given = remoteFilter(settings);
    const size = settings['max-fetch-size'] ?? -1;
    this.isDefault = settings.filter === undefined && settings['filter-expression'] === undefined;
    this.filter = chain([given, this.isDefault && acceptOnce('remote files', context)].filter((each) => !!each));
    this.limit = size < 0 ? Infinity : size;
  }

  get isEmpty(): boolean {
    return this.#queue.length === 0;
  }

  pathOf({ remoteDirectory, name }: RemoteFile): string {
    return asDirectory(remoteDirectory, this.settings['remote-file-separator']) + name;
  }

  async list(session: Session): Promise<void> {
    const given = this.settings['remote-directory'] ?? (await this.settings['remote-directory-expression']?.(null));
    const directory = given == null ? null : toText(given);
    const listed = (await session.list(directory)).filter((file) => file.isFile() && this.#isPlain(file));
    const chosen = await this.filter.select(listed.map((file) => file.seenFrom(directory)));
    this.#queue = chosen.toSorted((a, b) => this.compare(b, a) || byFilename(b, a));
    for (const file of this.#queue) this.filter.claim(file);
    if (this.stopped) await this.giveBack();
  }

  /** The caller commits or releases what this gives. */
  async take(): Promise<RemoteFile | undefined> {
    for (let file = this.#queue.pop(); file !== undefined; file = this.#queue.pop()) {
      let free = false;
      try {
        free = await this.filter.reserve(file);
        if (free) return file;
      } finally {
        if (!free) await this.filter.release(file);
      }
    }
    return undefined;
  }

  /** Leaves what is left for a later listing, which may be another version's. */
  async giveBack(): Promise<void> {
    await Promise.all(this.#queue.splice(0).map(async (file) => this.filter.release(file)));
  }

  #isPlain({ name }: RemoteFile): boolean {
    if (isPlainName(name)) return true;
    if (this.#oddNames.size < 100 && !this.#oddNames.has(name)) {
      this.#oddNames.add(name);
      const text = `${this.context.definition.label} leaves ${JSON.stringify(name)} on the server: it is not a plain file name`;
      this.context.runtime.log.warn({}, text);
    }
    return false;
  }
}
