// The classes of java.io with which a context file makes the stream for a source or a handler.
import { closeSync, constants, openSync, readSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Readable, Writable } from 'node:stream';
import { type Attribute, noEffect, required } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { anyValue, beanOf, charset, flag, text, verbatim } from '../../config/kinds.js';
import { runsUnsharedSources } from '../../config/options.js';
import { File, toText } from '../../expression/index.js';
import type { Charset } from '../../messaging/charset.js';
import { explanation, toError } from '../../messaging/failures.js';
import type { Pending } from '../../messaging/pending.js';
import { readable } from '../../protocols/files/content.js';
import { streamWriter } from './writers.js';

/** Bytes that are at hand, as those of a file are. There may be more after it has given none. */
export interface Supply {
  readonly name: string;
  read(most: number): Buffer;
}

export class Input {
  constructor(
    readonly from: Supply | Readable,
    readonly charset?: Charset,
  ) {}
}

export interface Sink {
  /** Whether nothing has been written to it yet, so that a byte-order mark belongs there. */
  isEmpty: boolean;
  write(bytes: Buffer): Pending;
}

export class Output {
  constructor(
    readonly to: Sink,
    readonly charset?: Charset,
  ) {}
}

export const bufferSize = noEffect('It changes only how much a JVM reads or writes at a time.');

/** A bean that passes `is`, made into what the class needs. */
function converted<Given, T>(
  base: Attribute<Given | undefined>,
  convert: (given: Given, context: BuildContext) => T,
): Attribute<T> {
  return required({
    ...base,
    resolve: async (name, context, position) =>
      convert((await base.resolve(name, context, position)) as Given, context),
    accept: async (value, context, position) =>
      convert((await base.accept?.(value, context, position)) as Given, context),
  });
}

export const input = converted(
  beanOf(
    'a stream or reader of java.io, or a Node Readable',
    (value): value is Input | Readable => value instanceof Input || value instanceof Readable,
    'What to read.',
  ),
  (given) => (given instanceof Input ? given : new Input(given)),
);

type SystemStream = { readonly name: 'stdout' | 'stderr' };

export const standardOutput = (name: SystemStream['name'], context: BuildContext): Sink => ({
  isEmpty: true,
  write: streamWriter(context.options[name] ?? process[name], name === 'stdout' ? 'standard output' : 'standard error'),
});

export const output = converted(
  beanOf(
    'a stream or writer of java.io, System.out, or a Node Writable',
    (value): value is Output | Writable | SystemStream =>
      value instanceof Output ||
      value instanceof Writable ||
      /^std(out|err)$/.test((value as SystemStream | null)?.name ?? ''),
    'Where to write.',
  ),
  (given, context) => {
    if (given instanceof Output) return given;
    if (given instanceof Writable) return new Output({ isEmpty: true, write: streamWriter(given, 'the stream') });
    return new Output(standardOutput(given.name, context));
  },
);

/** A file stays open across a reload, which therefore neither reads it again nor empties it. */
function openFile<T>(
  file: string,
  what: 'reading' | 'writing',
  context: BuildContext,
  open: () => number,
  use: (descriptor: number) => T,
): T {
  const create = (): { descriptor: number | undefined; readonly user: T } => {
    try {
      const descriptor = open();
      return { descriptor, user: use(descriptor) };
    } catch (error) {
      throw new Problem('SI4002', explanation(toError(error)), 'Check the path and its permissions.');
    }
  };
  // What writes goes by its path alone, so that renaming its bean does not empty the file.
  const carried = context.carry(`${what} ${path.resolve(file)}`, create, what === 'writing' ? 'files' : undefined);
  context.onDestroy(() => {
    if (!carried.inCharge || carried.state.descriptor === undefined) return;
    closeSync(carried.state.descriptor);
    carried.state.descriptor = undefined;
  });
  return carried.state.user;
}

function fileSupply(file: string, context: BuildContext): Supply {
  const open = (): number => (readable(new File(file)), openSync(file, 'r'));
  return openFile(file, 'reading', context, open, (descriptor) => ({
    name: file,
    read(most) {
      const bytes = Buffer.allocUnsafe(most);
      return bytes.subarray(0, readSync(descriptor, bytes, 0, most, null));
    },
  }));
}

function memorySupply(all: Buffer, context: BuildContext): Supply {
  const place = context.carry(`place in ${all.toString('base64')}`, () => {
    let position = 0;
    const read = (most: number): Buffer => all.subarray(position, (position = Math.min(position + most, all.length)));
    return { name: context.definition.label, read };
  });
  return place.state;
}

function fileSink(file: string, append: boolean, context: BuildContext): Sink {
  const empties = !append && runsUnsharedSources(context.options);
  const flags = constants.O_WRONLY | constants.O_CREAT | constants.O_APPEND | (empties ? constants.O_TRUNC : 0);
  return openFile(
    file,
    'writing',
    context,
    () => openSync(file, flags),
    (descriptor) => ({
      isEmpty: new File(file).length() === 0,
      write: (bytes) => writeFileSync(descriptor, bytes),
    }),
  );
}

const file = required(text('The path of the file.'));
const encoding = charset('The encoding; by default UTF-8.');
const append = flag(false, 'Keeps what the file holds.');

export const ioClasses = [
  builtin('FileInputStream', {
    summary: 'The bytes of a file, and any that are added to it later.',
    arguments: { file },
    create: (values, context) => new Input(fileSupply(values.file, context)),
  }),
  builtin('FileReader', {
    summary: 'The text of a file, and any that is added to it later.',
    arguments: { file, charset: encoding },
    create: (values, context) => new Input(fileSupply(values.file, context), values.charset),
  }),
  builtin('ByteArrayInputStream', {
    summary: 'Bytes that the context gives.',
    arguments: { buf: required(anyValue('The bytes, or text.')) },
    create: ({ buf }, context) =>
      new Input(memorySupply(buf instanceof Uint8Array ? Buffer.from(buf) : Buffer.from(toText(buf)), context)),
  }),
  builtin('StringReader', {
    summary: 'Text that the context gives.',
    arguments: { s: required(verbatim('The text.')) },
    create: ({ s }, context) => new Input(memorySupply(Buffer.from(s), context)),
  }),
  builtin('InputStreamReader', {
    summary: 'The text of a stream of bytes.',
    arguments: { in: input, charset: encoding },
    create: (values) => new Input(values.in.from, values.charset),
  }),
  ...['BufferedInputStream', 'BufferedReader'].map((name) =>
    builtin(name, {
      summary: 'The same as what it wraps.',
      arguments: { in: input, size: bufferSize },
      create: (values) => values.in,
    }),
  ),
  builtin('FileOutputStream', {
    summary: 'Writes bytes to a file.',
    arguments: { file, append },
    create: (values, context) => new Output(fileSink(values.file, values.append, context)),
  }),
  builtin('FileWriter', {
    summary: 'Writes text to a file.',
    arguments: { file, charset: text('The encoding; or, in its place, true or false for append.'), append },
    async create(values, context) {
      const isFlag = /^(true|false)$/i.test(values.charset ?? '');
      const chosen = await context.convert(encoding, isFlag ? undefined : values.charset, context.definition.position);
      return new Output(fileSink(values.file, values.append || /^true$/i.test(values.charset ?? ''), context), chosen);
    },
  }),
  builtin('OutputStreamWriter', {
    summary: 'Writes text to a stream of bytes.',
    arguments: { out: output, charset: encoding },
    create: (values) => new Output(values.out.to, values.charset),
  }),
  ...['BufferedOutputStream', 'BufferedWriter'].map((name) =>
    builtin(name, {
      summary: 'The same as what it wraps.',
      arguments: { out: output, size: bufferSize },
      create: (values) => values.out,
    }),
  ),
];
