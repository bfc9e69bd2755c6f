import { type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { bean, charset, choice, expression, flag, text } from '../../config/kinds.js';
import { MessageDeliveryException, MessagingException } from '../../messaging/exceptions.js';
import { explanation, toError } from '../../messaging/failures.js';
import type { Message } from '../../messaging/message.js';
import { contentOf } from '../files/content.js';
import { naming } from '../files/file-names.js';
import { alone, chmod, MODES } from '../files/writing.js';
import { chunkEncoder } from '../text/encoder.js';
import { common, temporarySuffix } from './attributes.js';
import { type Chunks, ifRefused } from './connection.js';
import { asDirectory, containedName, linkRefused, makeDirectories, pathChecker, refuseLinkedFolders } from './paths.js';
import type { Session } from './session.js';

export const uploadAttributes = {
  ...common,
  'remote-directory': text('The directory on the server.'),
  'remote-directory-expression': expression('Gives that directory for each message.'),
  'temporary-remote-directory': text('Where a file stays until it is whole; by default, in the same directory.'),
  'temporary-remote-directory-expression': expression('Gives that directory for each message.'),
  'auto-create-directory': flag(false, 'Creates the remote directories that are missing.'),
  'remote-filename-generator': bean('A bean with generateFileName(payload, message).'),
  'remote-filename-generator-expression': expression(
    'Gives the name; by default the file_name header, the name of a File payload, or the id and ".msg".',
  ),
  'temporary-file-suffix': temporarySuffix,
  'use-temporary-file-name': flag(true, 'With false it writes in place, where a reader may find part of a file.'),
  charset: withDefault('UTF-8', charset('The encoding of a text payload.')),
  mode: choice(MODES, 'What to do if the file exists. By default an upload replaces it, and a download fails.'),
  chmod,
};

export const NAME_GENERATORS = ['remote-filename-generator', 'remote-filename-generator-expression'];

type Settings = Values<typeof uploadAttributes>;
type Directory = 'remote-directory' | 'temporary-remote-directory';

/** Puts payloads on a server. */
export class Uploader {
  readonly #settings: Settings;
  readonly #context: BuildContext;
  readonly #nameFor: (message: Message) => unknown;

  constructor(settings: Settings, context: BuildContext) {
    this.#settings = settings;
    this.#context = context;
    this.#nameFor = naming(settings['remote-filename-generator'], settings['remote-filename-generator-expression']);
  }

  /** As it is configured, with no separator added; null if it is not. */
  async directory(message: Message, attribute: Directory = 'remote-directory'): Promise<string | null> {
    const given = await this.#settings[`${attribute}-expression`]?.(message);
    if (given == null) return this.#settings[attribute] ?? null;
    const source = this.#context.definition.text(`${attribute}-expression`);
    return pathChecker(source, this.#settings['remote-file-separator'])(given);
  }

  /** Gives the remote path, whether the file was written or the mode left it as it was. */
  async put(session: Session, message: Message, subdirectory = ''): Promise<string> {
    const { 'remote-file-separator': separator, charset: encoding } = this.#settings;
    try {
      const content = contentOf(message.payload, chunkEncoder(encoding));
      const name = containedName(await this.#nameFor(message), separator);
      const directory = asDirectory(await this.directory(message), separator);
      const staging = await this.directory(message, 'temporary-remote-directory');
      const folder = directory + subdirectory;
      const temporary = staging === null ? folder : asDirectory(staging, separator);
      await refuseLinkedFolders(session, directory, subdirectory + name);
      if (temporary !== folder) await refuseLinkedFolders(session, temporary, name);
      if (this.#settings['auto-create-directory']) {
        for (const each of new Set([folder, temporary])) await makeDirectories(session, each, separator);
      }
      const chunks = content instanceof Uint8Array ? [content] : content;
      await alone(`${session.hostPort}:${temporary}${name}`, () =>
        this.#write(session, chunks, temporary + name, folder + name),
      );
      return folder + name;
    } catch (error) {
      const text = `${this.#context.definition.label} failed: ${explanation(toError(error))}`;
      throw new MessageDeliveryException(text, message, error);
    }
  }

  async #write(session: Session, content: Chunks, staged: string, target: string): Promise<void> {
    const { mode = 'REPLACE', chmod: permissions, 'temporary-file-suffix': suffix } = this.#settings;
    const { connection } = session;
    const appends = mode.startsWith('APPEND');
    if ((mode === 'FAIL' || mode === 'IGNORE') && (await session.exists(target))) {
      if (mode === 'FAIL') throw new MessagingException(`the remote file ${target} already exists`);
      // Nobody else will read it, and it may hold a session.
      if (Symbol.asyncIterator in content) {
        const pieces = content[Symbol.asyncIterator]();
        await pieces.next().finally(() => pieces.return?.());
      }
      return;
    }
    const renames = !appends && this.#settings['use-temporary-file-name'];
    const written = renames ? staged + suffix : appends ? target : staged;
    if (renames) await session.remove(written).catch(ifRefused(false));
    else if (await connection.isLink(written)) throw linkRefused(written);
    try {
      await connection.write(content, written, appends);
      if (permissions !== undefined) await connection.chmod(written, permissions);
    } catch (error) {
      if (renames && session.isOpen()) await session.remove(written).catch(() => false);
      throw error;
    }
    if (renames) await session.rename(written, target);
  }
}
