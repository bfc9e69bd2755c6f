import { lstatSync } from 'node:fs';
import type { Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { expression, flag, text } from '../../config/kinds.js';
import { describe, File } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import type { HeaderValues } from '../../messaging/message.js';
import { containedPath } from '../../messaging/wire.js';
import { metadataStore } from '../../stores/kinds.js';
import { type MetadataStore, SimpleMetadataStore } from '../../stores/metadata-store.js';
import { alone } from '../files/writing.js';
import { temporarySuffix } from './attributes.js';
import { Backlog, sourceAttributes } from './backlog.js';
import { download } from './download.js';
import type { RemoteFile } from './remote-file.js';
import { inSession, type Session } from './session.js';

export const synchronizerAttributes = {
  ...sourceAttributes,
  'delete-remote-files': flag(false, 'Deletes a remote file once its copy is on disk.'),
  'preserve-timestamp': flag(false, 'Gives the copy the remote file’s time, and replaces a copy whose time differs.'),
  'temporary-file-suffix': temporarySuffix,
  'local-filename-generator-expression': expression(
    'Gives the local name, from the remote one (#this) and #remoteDirectory.',
  ),
  'remote-file-metadata-store': metadataStore(
    'Holds where each local file came from, for its headers; by default, memory.',
  ),
  'metadata-store-prefix': text('What its keys start with; by default, the adapter’s name.'),
};

/** Copies remote files to a local directory, and remembers where each came from. */
export class Synchronizer {
  readonly backlog: Backlog;
  readonly #origins: MetadataStore;
  /** By path, the time and size of the files that were copied and could not be deleted. */
  readonly #undeleted: Map<string, string>;
  readonly #blocked = new Set<string>();

  constructor(
    private readonly protocol: string,
    private readonly settings: Values<typeof synchronizerAttributes>,
    private readonly context: BuildContext,
    /** Hears of a local file that is about to be made, and may have the time of an earlier one of its name. */
    private readonly onNew: (file: File) => unknown,
  ) {
    this.backlog = new Backlog(settings, context);
    this.#origins =
      settings['remote-file-metadata-store'] ?? context.carry('origins', () => new SimpleMetadataStore()).state;
    this.#undeleted = context.carry('undeleted', () => new Map<string, string>()).state;
  }

  /** A file that fails is left for the next listing, and does not hold up the others. The first failure is thrown last. */
  async copyTo(folder: string): Promise<void> {
    const { backlog } = this;
    if (backlog.limit === 0 || backlog.stopped) return;
    const failures: unknown[] = [];
    const copyAll = async (session: Session): Promise<void> => {
      if (backlog.isEmpty) await backlog.list(session);
      for (let copied = 0; copied < backlog.limit && session.isOpen();) {
        const file = await backlog.take();
        if (file === undefined) break;
        try {
          if (await this.#copy(session, file, folder)) copied++;
        } catch (error) {
          failures.push(error);
          await backlog.filter.release(file);
        }
      }
      if (!session.isOpen()) await backlog.giveBack();
      if (failures.length > 0) throw failures[0];
    };
    // After a reload, the version before may still be copying.
    await alone(`${folder} ${this.context.identity}`, () => inSession(this.settings['session-factory'], copyAll));
  }

  async originOf(file: File): Promise<HeaderValues> {
    const origin = await this.#origins.get(this.#key(file.path));
    const [, hostPort, directory = '', name = ''] = /^\w+:\/\/([^/]*)([^#]*)#(.*)$/s.exec(origin ?? '') ?? [];
    if (hostPort === undefined) return {};
    return {
      file_remoteHostPort: hostPort,
      file_remoteDirectory: decodeURIComponent(directory),
      file_remoteFile: decodeURIComponent(name),
    };
  }

  /** For a local file that has gone. A store of the user's keeps its entries, as in Spring. */
  async forget(file: File): Promise<void> {
    if (this.settings['remote-file-metadata-store'] === undefined) await this.#origins.remove(this.#key(file.path));
  }

  #key(local: string): string {
    return (this.settings['metadata-store-prefix'] ?? this.context.identity) + local;
  }

  /** Gives whether it made a local file. */
  async #copy(session: Session, file: RemoteFile, folder: string): Promise<boolean> {
    const { backlog, settings } = this;
    const from = backlog.pathOf(file);
    const version = `${file.modified} ${file.size}`;
    const isCopied = this.#undeleted.get(file.path) === version;
    if (!isCopied) {
      const target = containedPath(folder, await this.#localName(file));
      // Such a file would never be sent. It is most likely an upload under way, which will come under its final name.
      if (target.endsWith(settings['temporary-file-suffix'])) {
        await backlog.filter.release(file);
        return false;
      }
      const modified = settings['preserve-timestamp'] ? file.modified : undefined;
      const existing = lstatSync(target, { throwIfNoEntry: false });
      if (existing !== undefined && (modified === undefined || modified === new File(target).lastModified())) {
        await this.#passOver(file, target);
        return false;
      }
      if (existing === undefined) await this.onNew(new File(target));
      const directory = (file.remoteDirectory ?? '').replace(/^\/?/, '/');
      const quoted = (part: string): string => encodeURI(part).replace(/[#?]/g, encodeURIComponent);
      await this.#origins.put(
        this.#key(target),
        `${this.protocol}://${session.hostPort}${quoted(directory)}#${quoted(file.name)}`,
      );
      await download(session, from, { target, modified, suffix: settings['temporary-file-suffix'] });
      this.#blocked.delete(file.path);
    }
    if (settings['delete-remote-files']) {
      this.#undeleted.set(file.path, version);
      await session.remove(from);
      this.#undeleted.delete(file.path);
    }
    // A file that takes the place of a deleted one is new, though FTP may give it the same time.
    await (settings['delete-remote-files'] && backlog.isDefault
      ? backlog.filter.release(file)
      : backlog.filter.commit(file));
    return !isCopied;
  }

  /** Where fetched files are deleted, one that is still on the server has not been fetched, and gets its turn later. */
  async #passOver(file: RemoteFile, target: string): Promise<void> {
    const { filter } = this.backlog;
    const waits = this.settings['delete-remote-files'];
    if (!this.#blocked.has(file.path)) {
      const text = `${this.context.definition.label} does not fetch ${file.path}, since ${target} exists`;
      this.context.runtime.log.warn({}, `${text}; have the flow move or delete local files`);
    }
    if (waits) this.#blocked.add(file.path);
    await (waits ? filter.release(file) : filter.commit(file));
  }

  async #localName({ name, remoteDirectory }: RemoteFile): Promise<string> {
    const generate = this.settings['local-filename-generator-expression'];
    const local = generate === undefined ? name : await generate(name, { remoteDirectory });
    if (typeof local !== 'string')
      throw new IllegalArgumentException(`the local name for ${name} is ${describe(local)}`);
    return local;
  }
}
