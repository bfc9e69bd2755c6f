// The message sources that a plain inbound-channel-adapter polls.
import { Readable } from 'node:stream';
import { withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin, type Builtin } from '../../config/builtin.js';
import { charset, flag, integer } from '../../config/kinds.js';
import { type MessageSource, SourceBean } from '../../container/build/source.js';
import type { Charset } from '../../messaging/charset.js';
import { IOException } from '../../messaging/exceptions.js';
import { message } from '../../messaging/message.js';
import { LineQueue } from '../../protocols/text/line-queue.js';
import { bufferSize, type Input, input, type Supply } from './io.js';
import { LineReader } from './line-reader.js';
import { endAnnouncer, lineSource, readers } from './line-source.js';
import { standardInputReader } from './stdin.js';

const CHUNK = 64 * 1024;

/** What was read and not yet sent stays with its stream, which may outlive a version of the context. */
const queues = new WeakMap<Supply, LineQueue>();
const supplies = new WeakMap<Readable, StreamSupply>();

/** The bytes that a Node stream has ready. */
class StreamSupply implements Supply {
  readonly name = 'the stream';
  #rest: Buffer = Buffer.alloc(0);
  #failure: Error | undefined;

  constructor(private readonly stream: Readable) {
    stream.on('error', (error) => (this.#failure = error));
    stream.read(0);
  }

  get ended(): boolean {
    return (
      this.#rest.length === 0 && this.#failure === undefined && (this.stream.readableEnded || this.stream.destroyed)
    );
  }

  read(most: number): Buffer {
    while (this.#rest.length < most) {
      const piece = this.stream.read() as Buffer | string | null;
      if (piece === null) break;
      this.#rest = Buffer.concat([this.#rest, Buffer.from(piece)]);
    }
    const [bytes, failure] = [this.#rest.subarray(0, most), this.#failure];
    this.#rest = this.#rest.subarray(most);
    if (bytes.length > 0 || failure === undefined) return bytes;
    this.#failure = undefined;
    throw new IOException(`cannot read the stream: ${failure.message}`, failure);
  }
}

function byteSource({ from }: Input, size: number, truncates: boolean): MessageSource {
  if (from instanceof Readable && !supplies.has(from)) supplies.set(from, new StreamSupply(from));
  const supply = from instanceof Readable ? (supplies.get(from) as StreamSupply) : from;
  return {
    receive() {
      const bytes = supply.read(size);
      return bytes.length === 0 ? undefined : message(Buffer.concat([bytes], truncates ? bytes.length : size));
    },
    isExhausted: () => !(supply instanceof StreamSupply) || supply.ended,
  };
}

function characterSource(
  { from, charset: encoding }: Input,
  detectsEnd: boolean,
  context: BuildContext,
): MessageSource {
  const settings = { charset: encoding, maxLineLength: context.options.maxLineLength };
  if (from instanceof Readable) {
    const reader = readers.get(from) ?? new LineReader(from, { ...settings, source: 'the stream' });
    readers.set(from, reader);
    return lineSource(reader, detectsEnd, context);
  }
  const lines = queues.get(from) ?? new LineQueue({ ...settings, source: from.name });
  queues.set(from, lines);
  const announceEnd = endAnnouncer(detectsEnd, context);
  return {
    receive() {
      // As in Java, what stands at the end of the file is a line, though its writer may not have finished it.
      for (let isAtEnd = false; lines.size === 0 && !isAtEnd;) {
        const bytes = from.read(CHUNK);
        isAtEnd = bytes.length === 0;
        lines.add(bytes, isAtEnd);
      }
      const line = lines.take();
      if (line === undefined) announceEnd();
      return line === undefined ? undefined : message(line);
    },
  };
}

function standardInput(name: string, summary: string, detectsEnd: boolean): Builtin {
  const create = (encoding: Charset | undefined, context: BuildContext): SourceBean =>
    new SourceBean(lineSource(standardInputReader(encoding, context), detectsEnd, context));
  return builtin(name, {
    summary,
    arguments: { charsetName: charset('The encoding, unless there is a byte-order mark; by default UTF-8.') },
    create: (values, context) => create(values.charsetName, context),
  });
}

export const sourceClasses = [
  builtin('ByteStreamReadingMessageSource', {
    summary: 'Gives the bytes of a stream, some at each poll. At the end of a file it goes on looking for more.',
    arguments: { stream: input, bufferSize },
    properties: {
      bytesPerMessage: withDefault(1024, integer('The most bytes of one message.', { min: 1, max: 2 ** 30 })),
      shouldTruncate: flag(true, 'With false, a short message is filled up with zeros.'),
    },
    create: (values) => new SourceBean(byteSource(values.stream, values.bytesPerMessage, values.shouldTruncate)),
  }),
  builtin('CharacterStreamReadingMessageSource', {
    summary: 'Gives the lines of a stream, one at each poll. At the end of a file it goes on looking for more.',
    arguments: {
      reader: input,
      bufferSize,
      blockToDetectEOF: flag(
        false,
        'Makes a poll wait for the next line, and publishes a StreamClosedEvent at the end.',
      ),
    },
    factories: [
      standardInput('stdin', 'Gives the lines of standard input.', false),
      standardInput('stdinPipe', 'Waits for each line of standard input, or for its end.', true),
    ],
    create: (values, context) => new SourceBean(characterSource(values.reader, values.blockToDetectEOF, context)),
  }),
];
