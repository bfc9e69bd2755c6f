// Where an outbound file goes. All that a message has a say in is kept inside its directory.
import path from 'node:path';
import { filePath } from '../../config/resources.js';
import type { Processor } from '../../container/build/invocation.js';
import { chooseMethod } from '../../container/build/methods.js';
import { describe, File } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import type { Message } from '../../messaging/message.js';
import { after } from '../../messaging/pending.js';
import { containedPath } from '../../messaging/wire.js';

/** The name that `preferred` gives; else that of a File payload; else the message's id. */
export function nameGenerator(preferred: Processor): Processor {
  return (message) =>
    after(preferred(message), (name) => {
      if (typeof name === 'string' && name.trim() !== '') return name;
      return message.payload instanceof File ? message.payload.name : `${message.id}.msg`;
    });
}

/**
 * Checks what a directory expression gave. If the expression starts with a path in quotes, the result must stay under
 * that; in any case, only that path may have "..".
 */
export function directoryChecker(expression: string): (value: unknown) => string {
  const literal = /^\s*(?:new (?:java\.io\.)?File\(\s*)?'([^']*)'/.exec(expression)?.[1] ?? '';
  const fixed = filePath(literal);
  return (value) => {
    if (!(value instanceof File) && (typeof value !== 'string' || value.trim() === '')) {
      throw new IllegalArgumentException(`the directory expression gave ${describe(value)}, not a path`);
    }
    const folder = value instanceof File ? value.path : filePath(value);
    if (path.resolve(folder) === path.resolve(fixed)) return folder;
    const lead = folder.startsWith(fixed) ? fixed : '';
    const base = folder[lead.length] === '/' ? lead : lead.slice(0, lead.lastIndexOf('/') + 1);
    if (folder.slice(base.length).split(/[\\/]/).includes('..')) {
      throw new IllegalArgumentException(`the directory ${JSON.stringify(folder)} has ".." in it`);
    }
    if (base !== '') containedPath(base, path.resolve(folder));
    return folder;
  };
}

/** The file that `delete-source-files` deletes. Text is refused, because a peer can set a header but cannot make a File. */
export function sourceFileOf(message: Message): File | undefined {
  const original = message.payload instanceof File ? message.payload : message.header('file_originalFile');
  if (original === undefined || original instanceof File) return original;
  throw new IllegalArgumentException(
    `the header file_originalFile is ${describe(original)}; only a File is deleted, so make it one with new java.io.File(…)`,
  );
}

/** Names a file by the user's bean, else by an expression, else by the file_name header. */
export function naming(generator: unknown, evaluate: Processor | undefined): Processor {
  if (generator === undefined) return nameGenerator(evaluate ?? ((message) => message.header('file_name')));
  const generate = chooseMethod(generator, undefined, undefined, ['generateFileName']);
  return (message) => generate(message.payload, message);
}

/** Text may come from a peer, so it cannot name just any file. */
export function namedBy(payload: string): File {
  try {
    containedPath('.', payload);
    return new File(payload);
  } catch {
    throw new IllegalArgumentException(
      'a text payload has to be a path inside the working directory; for any other, send new java.io.File(payload)',
    );
  }
}
