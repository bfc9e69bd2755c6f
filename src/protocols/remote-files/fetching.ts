// The gateway's commands that list and download.
import { existsSync } from 'node:fs';
import type { BuildContext } from '../../config/build-context.js';
import { describe, File } from '../../expression/index.js';
import {
  IllegalArgumentException,
  IOException,
  MessageHandlingException,
  MessagingException,
} from '../../messaging/exceptions.js';
import type { Message } from '../../messaging/message.js';
import { containedPath } from '../../messaging/wire.js';
import { directoryChecker } from '../files/file-names.js';
import { chain, type FileFilter } from '../files/filters.js';
import { alone } from '../files/writing.js';
import { remoteFilter } from './attributes.js';
import { byFilename } from './backlog.js';
import { download } from './download.js';
import type { GatewaySettings, Option } from './gateway-attributes.js';
import { transferEach, whileReserved } from './transfers.js';
import { containedName, isPlainName, splitPath } from './paths.js';
import type { RemoteFile } from './remote-file.js';
import type { Session } from './session.js';

const DEEPEST = 64;

export class Fetcher {
  readonly #filter: FileFilter;
  readonly #separator: string;
  readonly #checkDirectory: (value: unknown) => string;

  constructor(
    private readonly settings: GatewaySettings,
    private readonly options: ReadonlySet<Option>,
    context: BuildContext,
  ) {
    this.#filter = remoteFilter(settings) ?? chain([]);
    this.#separator = settings['remote-file-separator'];
    this.#checkDirectory = directoryChecker(context.definition.text('local-directory-expression') ?? '');
  }

  async ls(session: Session, directory: string | null): Promise<(RemoteFile | string)[]> {
    const files: RemoteFile[] = [];
    for (const file of await this.#list(session, directory, directory)) {
      if (await whileReserved(this.#filter, file, () => true)) files.push(file);
    }
    return this.options.has('-1') ? files.map(({ name }) => name) : files;
  }

  async get(session: Session, request: Message, path: string): Promise<File> {
    const [file, ...others] = await session.list(path);
    const isItself = file?.isFile() && others.length === 0 && splitPath(file.name, '/')[1] === splitPath(path, '/')[1];
    // A directory that holds one file of its own name lists just as that file would; reading it fails instead.
    if (!isItself) throw new MessagingException(`${path} is not a file`);
    return (await this.#fetch(session, request, path, file as RemoteFile)).local;
  }

  async mget(session: Session, request: Message, pattern: string): Promise<File[]> {
    const [directory] = splitPath(pattern, this.#separator);
    const listed = this.options.has('-R') ? directory : pattern;
    const files = await this.#list(session, listed, directory);
    if (files.length === 0 && this.options.has('-x')) throw new MessagingException(`no remote file matches ${pattern}`);
    return transferEach(files, request, async (file) => {
      const path = (directory ?? '') + containedName(file.name, '/');
      const fetched = await whileReserved(this.#filter, file, () => this.#fetch(session, request, path, file));
      return fetched?.written ? [fetched.local] : [];
    });
  }

  async #list(session: Session, path: string | null, remoteDirectory: string | null): Promise<RemoteFile[]> {
    const { options } = this;
    const found: RemoteFile[] = [];
    const walk = async (within: string, depth: number): Promise<void> => {
      if (depth > DEEPEST) throw new IOException(`${path ?? '.'} has more than ${DEEPEST} levels of directories`);
      for (const file of await this.#filter.select(await session.list((path ?? '') + within))) {
        const name = within + file.name;
        const isDots = file.name === '.' || file.name === '..';
        const isShown =
          (options.has('-a') || !(isDots || name.startsWith('.'))) && (options.has('-links') || !file.link);
        if (isShown && (options.has('-dirs') || !file.directory)) found.push(file.seenFrom(remoteDirectory, name));
        if (options.has('-R') && file.directory && isPlainName(file.name))
          await walk(name + this.#separator, depth + 1);
      }
    };
    await walk('', 0);
    return options.has('-f') ? found : found.sort(byFilename);
  }

  async #fetch(
    session: Session,
    request: Message,
    path: string,
    file: RemoteFile,
  ): Promise<{ local: File; written: boolean }> {
    const { mode = 'FAIL', 'temporary-file-suffix': suffix, ...settings } = this.settings;
    const [remoteDirectory, remoteFileName] = splitPath(path, this.#separator);
    const folder =
      settings['local-directory'] ??
      this.#checkDirectory(await settings['local-directory-expression']?.(request, { remoteDirectory }));
    const generate = settings['local-filename-generator-expression'];
    const name = generate === undefined ? remoteFileName : await generate(request, { remoteFileName });
    if (typeof name !== 'string') throw new IllegalArgumentException(`the local name for ${path} is ${describe(name)}`);
    const target = containedPath(folder, name);
    const local = new File(folder, name);
    const ifModified = mode === 'REPLACE_IF_MODIFIED';
    let written = false;
    await alone(target, async () => {
      const exists = existsSync(target);
      if (exists && mode === 'FAIL')
        throw new MessageHandlingException(`the local file ${local.path} already exists`, request);
      if (exists && (mode === 'IGNORE' || (ifModified && local.lastModified() === file.modified))) return;
      const modified = ifModified || this.options.has('-P') ? file.modified : undefined;
      await download(session, path, { target, suffix, modified, append: exists && mode.startsWith('APPEND') });
      written = true;
    });
    if (written && this.options.has('-D')) await session.remove(path);
    return { local, written };
  }
}
