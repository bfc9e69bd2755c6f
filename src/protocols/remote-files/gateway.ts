import type { BuildContext } from '../../config/build-context.js';
import type { ElementDefinition } from '../../config/element.js';
import { consumer } from '../../container/build/consumer.js';
import { chooseMethod, hasMethod } from '../../container/build/methods.js';
import { describe, type Expression, File } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { Message } from '../../messaging/message.js';
import { attempt } from '../../messaging/pending.js';
import { containedPath } from '../../messaging/wire.js';
import { namedBy } from '../files/file-names.js';
import { byPath } from '../files/file-source.js';
import { chain } from '../files/filters.js';
import { anyFilter, FILTERS } from './attributes.js';
import { requireLocalDirectory } from './download.js';
import { Fetcher } from './fetching.js';
import {
  checkGateway,
  type Command,
  gatewayAttributes,
  type GatewaySettings,
  workingDirectory,
} from './gateway-attributes.js';
import { transferEach, whileReserved } from './transfers.js';
import { asDirectory, makeDirectories, pathChecker, splitPath } from './paths.js';
import { openStream } from './remote-stream.js';
import { inSession, Session, type SessionFactory } from './session.js';
import { NAME_GENERATORS, Uploader } from './upload.js';

type Run = (request: Message, factory: SessionFactory) => Promise<unknown>;

export function outboundGateway(protocol: string): ElementDefinition {
  const own = protocol === 'ftp' && { 'working-dir-expression': workingDirectory };
  return consumer('outbound-gateway', {
    summary:
      'Runs ls, nlst, get, mget, put, mput, rm or mv on the server for each message, and replies with the result.',
    shape: 'gateway',
    advised: true,
    attributes: { ...gatewayAttributes, ...(own as Exclude<typeof own, false>) },
    oneOf: [['command', 'session-callback']],
    exclusive: [FILTERS, NAME_GENERATORS, ['mput-pattern', 'mput-regex', 'mput-filter', 'mput-filter-expression']],
    flow: { caption: 'command' },
    check: checkGateway,
    handler(values, handling, context) {
      const {
        command,
        'session-factory': factory,
        'working-dir-expression': folder,
        'local-directory': local,
      } = values;
      if (local !== undefined && command?.endsWith('get') && !values['command-options']?.includes('-stream')) {
        requireLocalDirectory(local, values['auto-create-local-directory'], context);
      }
      const run = command === undefined ? callingBack(values['session-callback']) : commands(values, context)[command];
      const check = pathChecker(context.definition.text('working-dir-expression'), values['remote-file-separator']);
      const opened = new WeakMap<Message, unknown>();
      const process = async (request: Message): Promise<unknown> => {
        const result = await run(request, folder ? within(check(await folder(request)), factory) : factory);
        if (result instanceof Message) opened.set(request, result.header('closeableResource'));
        return result;
      };
      const handle = handling.replying(process, { required: values['requires-reply'] });
      return (request) =>
        attempt(
          () => handle(request),
          (error) => {
            // Nobody is left to read the stream, which would hold its session for ever.
            const resource = opened.get(request);
            if (hasMethod(resource, 'close')) void resource.close();
            throw error;
          },
        );
    },
  });
}

function callingBack(callback: unknown): Run {
  const call = chooseMethod(callback, undefined, undefined, ['doInSession']);
  return (request, factory) => inSession(factory, (session) => call(session, request));
}

/** Sessions that have changed to a directory, and change back before anybody else gets them. */
function within(directory: string, factory: SessionFactory): SessionFactory {
  return {
    async getSession() {
      const session = await factory.getSession();
      try {
        const { connection, hostPort } = session;
        const home = await connection.changeDirectory?.(directory);
        if (home === undefined) throw new IllegalArgumentException('only an FTP session has a working directory');
        const leave = async (dirty: boolean): Promise<void> => {
          if (dirty) session.dirty();
          else await connection.changeDirectory?.(home).catch(() => session.dirty());
          session.close();
        };
        return new Session(connection, hostPort, (dirty) => void leave(dirty));
      } catch (error) {
        session.close();
        throw error;
      }
    },
  };
}

function reply(
  payload: unknown,
  hostPort: string,
  [directory, name]: [string | null, string?],
  more?: object,
): Message {
  const place = {
    ...(directory !== null && { file_remoteDirectory: directory }),
    ...(name !== undefined && { file_remoteFile: name }),
  };
  return new Message(payload, { ...place, file_remoteHostPort: hostPort, ...more });
}

function commands(values: GatewaySettings, context: BuildContext): Record<Command, Run> {
  const separator = values['remote-file-separator'];
  const options = new Set(values['command-options']);
  const fetcher = new Fetcher(values, options, context);
  const uploader = new Uploader(values, context);
  const pathBy = (attribute: 'expression' | 'rename-expression', otherwise: (request: Message) => unknown) => {
    const evaluate: Expression | typeof otherwise = values[attribute] ?? otherwise;
    const check = pathChecker(context.definition.text(attribute), separator);
    return async (request: Message): Promise<string> => check(await evaluate(request));
  };
  const pathFor = pathBy('expression', ({ payload }) => payload);
  const newPathFor = pathBy('rename-expression', (request) => request.header('file_renameTo') ?? '');
  const checkDirectory = pathChecker(context.definition.text('expression'), separator);

  const onDirectory =
    (work: (session: Session, directory: string | null) => Promise<unknown>): Run =>
    async (request, factory) => {
      const given = await values.expression?.(request);
      const directory = given == null ? null : asDirectory(checkDirectory(given), separator);
      return inSession(factory, async (session) =>
        reply(await work(session, directory), session.hostPort, [directory]),
      );
    };
  const onPath =
    (work: (session: Session, request: Message, path: string) => Promise<unknown>): Run =>
    async (request, factory) => {
      const path = await pathFor(request);
      return inSession(factory, async (session) =>
        reply(await work(session, request, path), session.hostPort, splitPath(path, separator)),
      );
    };
  const stream: Run = async (request, factory) => {
    const path = await pathFor(request);
    const { payload, hostPort, resource } = await openStream(factory, path);
    return reply(payload, hostPort, splitPath(path, separator), { closeableResource: resource });
  };
  const mv: Run = async (request, factory) => {
    const [path, target] = [await pathFor(request), await newPathFor(request)];
    if (target.trim() === '') throw new IllegalArgumentException('mv has no new name; set the file_renameTo header');
    const [own, name] = splitPath(path, separator);
    const directory = own ?? (await uploader.directory(request));
    const base = directory === null ? '' : directory + separator;
    const to = splitPath(target, separator)[0] === null ? base + target : target;
    return inSession(factory, async (session) => {
      await makeDirectories(session, splitPath(to, separator)[0] ?? '', separator);
      await session.rename(own === null ? base + name : path, to);
      return reply(true, session.hostPort, [directory, name], { file_renameTo: to });
    });
  };
  const mput = putting(values, uploader, options.has('-R'));
  return {
    ls: onDirectory((session, directory) => fetcher.ls(session, directory)),
    nlst: onDirectory(async (session, directory) => {
      const names = await session.listNames(directory);
      return options.has('-f') ? names : names.sort();
    }),
    get: options.has('-stream') ? stream : onPath((session, request, path) => fetcher.get(session, request, path)),
    mget: onPath((session, request, path) => fetcher.mget(session, request, path)),
    rm: onPath((session, _request, path) => session.remove(path)),
    mv,
    put: (request, factory) => inSession(factory, (session) => uploader.put(session, request)),
    mput: (request, factory) => inSession(factory, (session) => mput(session, request)),
  };
}

function putting(
  values: GatewaySettings,
  uploader: Uploader,
  recursive: boolean,
): (session: Session, request: Message) => Promise<unknown> {
  const filter =
    anyFilter(
      values['mput-filter'],
      values['mput-filter-expression'],
      values['mput-pattern'] ?? values['mput-regex'],
    ) ?? chain([]);
  const item = (request: Message, payload: unknown): Message =>
    request.withPayload(payload).withHeaders({ file_name: null });
  const putAll = async (
    session: Session,
    request: Message,
    root: File,
    folder: File,
    within: string,
  ): Promise<string[]> => {
    const listed = folder.listFiles();
    if (listed === null) throw new IllegalArgumentException(`cannot list the directory ${folder.path}`);
    return transferEach(await filter.select(listed.sort(byPath)), request, async (file) => {
      const isFolder = file.isDirectory();
      if (isFolder && !recursive) return [];
      containedPath(root.path, file.absolutePath);
      if (isFolder) return putAll(session, request, root, file, within + file.name + values['remote-file-separator']);
      const path = await whileReserved(filter, file, () => uploader.put(session, item(request, file), within));
      return path === undefined ? [] : [path];
    });
  };
  const mput = async (session: Session, request: Message): Promise<unknown> => {
    const { payload } = request;
    if (Array.isArray(payload) || payload instanceof Set) {
      return transferEach([...payload], request, async (each) => [await mput(session, item(request, each))]);
    }
    const file = typeof payload === 'string' ? namedBy(payload) : payload;
    if (!(file instanceof File))
      throw new IllegalArgumentException(`mput takes a File, a path or a list of them, not ${describe(payload)}`);
    return file.isDirectory()
      ? putAll(session, request, file, file, '')
      : uploader.put(session, request.withPayload(file));
  };
  return mput;
}
