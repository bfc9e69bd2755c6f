import { readFileSync, rmSync, type Stats, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { charset, flag } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import type { Handling } from '../../container/build/handling.js';
import { transforming } from '../../container/build/transforming.js';
import { describe, File } from '../../expression/index.js';
import type { MessageHandler } from '../../messaging/channel.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import type { Log } from '../../messaging/log.js';
import { Message } from '../../messaging/message.js';
import { after } from '../../messaging/pending.js';
import { decodeText } from '../../protocols/text/decoder.js';
import { readable, SMALL } from '../../protocols/files/content.js';

const deleting = { 'delete-files': flag(false, 'Deletes the file once the flow has taken its content.') };

export const fileToBytesTransformer = consumer('file-to-bytes-transformer', {
  summary: 'Replaces a File with its bytes.',
  advised: true,
  attributes: deleting,
  handler: (values, handling, { runtime }) => reading(handling, values['delete-files'], runtime.log, (bytes) => bytes),
});

export const fileToStringTransformer = consumer('file-to-string-transformer', {
  summary: 'Replaces a File with its text.',
  advised: true,
  attributes: { ...deleting, charset: charset('The encoding of a file with no byte-order mark; by default UTF-8.') },
  handler: (values, handling, { runtime }) =>
    reading(handling, values['delete-files'], runtime.log, (bytes, file) =>
      decodeText(bytes, values.charset, file.path),
    ),
});

function reading(
  handling: Handling,
  deletes: boolean,
  log: Log,
  convert: (bytes: Buffer, file: File) => unknown,
): MessageHandler {
  const read = new WeakMap<object, Stats>();
  const handle = transforming(handling, ({ payload: file, shared }) => {
    if (!(file instanceof File)) throw new IllegalArgumentException(`the payload is ${describe(file)}, not a File`);
    const stats = readable(file);
    return after(stats.size <= SMALL ? readFileSync(file.path) : readFile(file.path), (bytes) => {
      const result = new Message(convert(bytes, file), { file_originalFile: file, file_name: file.name, ...shared });
      if (deletes) read.set(file, stats);
      return result;
    });
  });
  if (!deletes) return handle;
  return (message) =>
    after(handle(message), () => {
      const file = message.payload as File;
      try {
        // The flow may have moved the file, or written another in its place.
        const [then, now] = [read.get(file), statSync(file.path, { throwIfNoEntry: false })];
        if (then && now?.ino === then.ino && now.mtimeMs === then.mtimeMs && now.size === then.size) rmSync(file.path);
      } catch (error) {
        log.warn({ file: file.path }, `${handling.label} could not delete a file: ${(error as Error).message}`);
      }
    });
}
