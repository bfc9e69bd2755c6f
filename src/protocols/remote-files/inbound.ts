import { realpathSync } from 'node:fs';
import { noEffect, required, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { ElementDefinition } from '../../config/element.js';
import { bean, flag } from '../../config/kinds.js';
import { asComparator } from '../../container/build/comparator.js';
import { type MessageSource, source } from '../../container/build/source.js';
import type { File } from '../../expression/index.js';
import type { Message } from '../../messaging/message.js';
import { after } from '../../messaging/pending.js';
import { directory } from '../files/directory.js';
import { byPath, FileSource, UnderWay } from '../files/file-source.js';
import { chain, FileFilter, fileFilter } from '../files/filters.js';
import { asScanner, DirectoryScanner, type Scanner } from '../files/scanners.js';
import { cacheSessions, FILTERS } from './attributes.js';
import { acceptOnce } from './backlog.js';
import { requireLocalDirectory } from './download.js';
import { Synchronizer, synchronizerAttributes } from './synchronizer.js';

const attributes = {
  ...synchronizerAttributes,
  'local-directory': required(
    directory('Where the copies go. Every file in it is sent, so give each adapter its own.'),
  ),
  'auto-create-local-directory': flag(true, 'Creates it at the start, if it is missing.'),
  'local-filter': fileFilter('Chooses among the local files; by default, each once for each time of modification.'),
  comparator: bean('A bean with compare(a, b), which orders the local files; by default they go by path.'),
  scanner: bean('Lists the local directory: a built-in scanner, or a bean with listFiles(directory).'),
  'cache-sessions': cacheSessions,
  charset: noEffect('Files are copied as bytes.'),
  'temporary-remote-directory': noEffect('This adapter writes nothing on the server.'),
};

export function inboundAdapter(protocol: string): ElementDefinition {
  return source('inbound-channel-adapter', {
    summary: 'Copies the files of a remote directory to a local one, and sends each local file as a File.',
    attributes,
    exclusive: [FILTERS],
    flow: { backlog: true, acknowledges: true, caption: 'remote-directory' },
    check(definition) {
      definition.anchor = definition.text('local-directory');
    },
    source: (values, context) => copyingSource(protocol, values, context),
  });
}

function scannerWith(given: unknown, filter: FileFilter): Scanner {
  if (given === undefined) return new DirectoryScanner(filter);
  if (given instanceof DirectoryScanner) return given.withFilter(filter);
  const own = asScanner(given);
  return { filter, listFiles: (folder) => after(own.listFiles(folder), (files) => filter.select(files)) };
}

/** It asks the server only once the local directory has nothing more to send. */
function copyingSource(protocol: string, values: Values<typeof attributes>, context: BuildContext): MessageSource {
  const { 'local-directory': folder, 'temporary-file-suffix': suffix, comparator } = values;
  const once = values['local-filter'] === undefined ? acceptOnce('local files', context) : undefined;
  const whole = new FileFilter((files) => files.filter(({ name }) => !name.endsWith(suffix)));
  const scanner = scannerWith(values.scanner, chain([whole, once ?? (values['local-filter'] as FileFilter)]));
  const order = {
    compare: comparator === undefined ? byPath : asComparator<File>(comparator),
    batch: scanner.batch ?? Infinity,
  };
  const underWay = context.carry('files under way', () => new UnderWay()).state;
  const local = new FileSource(folder, scanner, order, underWay, () =>
    requireLocalDirectory(folder, values['auto-create-local-directory'], context),
  );
  const remote = new Synchronizer(protocol, values, context, (file) => once?.remove(file));
  /** What was copied before a failure is sent first. */
  const failures: unknown[] = [];
  const next = async (): Promise<Message | undefined> => {
    const waiting = await local.receive();
    if (waiting !== undefined) return waiting;
    if (failures.length > 0) throw failures.shift();
    await remote.copyTo(realpathSync(folder)).catch((error: unknown) => failures.push(error));
    const copied = await local.receive();
    if (copied === undefined && failures.length > 0) throw failures.shift();
    return copied;
  };
  return {
    start: () => ((remote.backlog.stopped = false), local.start()),
    async stop() {
      remote.backlog.stopped = true;
      await Promise.all([local.stop(), remote.backlog.giveBack()]);
    },
    async receive() {
      const message = await next();
      // The headers are only a help; a store that is down must not strand a file that is already taken.
      return message?.withHeaders(
        await remote.originOf(message.payload as File).catch((error) => (failures.push(error), {})),
      );
    },
    async settle(message) {
      await local.settle(message);
      const file = message.payload as File;
      if (!file.exists()) await Promise.all([once?.remove(file), remote.forget(file)]);
    },
  };
}
