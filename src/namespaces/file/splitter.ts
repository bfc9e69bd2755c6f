import type { Values } from '../../config/attribute.js';
import { charset, flag, text } from '../../config/kinds.js';
import { DEFAULT_MAX_LINE_LENGTH } from '../../config/options.js';
import { consumer } from '../../container/build/consumer.js';
import { hasMethod } from '../../container/build/methods.js';
import { Batch, splitterAttributes, splitting } from '../../container/build/splitting.js';
import { File, JavaType, toText } from '../../expression/index.js';
import type { Charset } from '../../messaging/charset.js';
import { type HeaderValues, Message } from '../../messaging/message.js';
import { namedBy } from '../../protocols/files/file-names.js';
import { ChunkDecoder } from '../../protocols/text/decoder.js';
import { LineCutter } from '../../protocols/text/lines.js';
import { isStream } from '../../messaging/streams.js';
import { type Content, readContent } from '../../protocols/files/content.js';

class FileMarker {
  constructor(
    readonly filePath: string,
    readonly mark: 'START' | 'END',
    readonly lineCount: number,
  ) {}

  toString(): string {
    return `FileMarker [filePath=${this.filePath}, mark=${this.mark}${this.mark === 'END' ? `, lineCount=${this.lineCount}` : ''}]`;
  }
}

export const markerTypes = ['$', '.'].flatMap((separator) => {
  const name = `org.springframework.integration.file.splitter.FileSplitter${separator}FileMarker`;
  return [JavaType.of(name, FileMarker), JavaType.of(`${name}${separator}Mark`, { START: 'START', END: 'END' })];
});

const attributes = {
  ...splitterAttributes,
  'apply-sequence': flag(undefined, 'Numbers the lines; by default true, unless there are markers.'),
  iterator: flag(true, 'Reads as it sends. With false it reads all first, so that sequenceSize is known.'),
  markers: flag(false, 'Sends a START marker before the lines, and an END marker with their count after them.'),
  'markers-json': flag(false, 'Makes the markers JSON text.'),
  charset: charset('The encoding of a file with no byte-order mark; by default UTF-8.'),
  'first-line-as-header': text('Puts the first line in this header of the others, instead of sending it.'),
};

export const splitter = consumer('splitter', {
  summary: 'Sends each line of a File, of a stream, or of the file whose path is the payload.',
  advised: true,
  attributes,
  handler(values, handling, { options }) {
    const settings = { ...values, 'apply-sequence': values['apply-sequence'] ?? !values.markers };
    return splitting(settings, handling, (request) => {
      const input = inputOf(request);
      if (input === undefined) return request;
      const batches = split(input, request, values, options.maxLineLength ?? DEFAULT_MAX_LINE_LENGTH);
      return values.iterator ? batches : gather(batches);
    });
  },
});

interface Input {
  readonly content: Content | AsyncIterable<Uint8Array | string>;
  readonly path: string;
  readonly headers: HeaderValues;
}

function inputOf({ payload, shared }: Message): Input | undefined {
  if (isStream(payload)) {
    const { file_remoteDirectory: folder, file_remoteFile: name } = shared;
    return { content: payload, path: folder && name ? toText(folder) + toText(name) : ':stream:', headers: {} };
  }
  if (typeof payload !== 'string' && !(payload instanceof File)) return undefined;
  const file = payload instanceof File ? payload : namedBy(payload);
  const headers = { file_originalFile: shared.file_originalFile ?? file, file_name: shared.file_name ?? file.name };
  return { content: readContent(file), path: payload instanceof File ? file.absolutePath : payload, headers };
}

async function* split(
  input: Input,
  request: Message,
  values: Values<typeof attributes>,
  limit: number,
): AsyncGenerator<Batch | Message> {
  const marker = (mark: FileMarker['mark'], count: number): Message => {
    const payload = new FileMarker(input.path, mark, count);
    const headers = { ...input.headers, file_marker: mark, ...(mark === 'END' && { file_lineCount: count }) };
    return new Message(
      values['markers-json'] ? JSON.stringify(payload, ['filePath', 'lineCount', 'mark']) : payload,
      headers,
    );
  };
  let headerName = values['first-line-as-header'];
  let { headers } = input;
  let count = 0;
  try {
    if (values.markers) yield marker('START', 0);
    for await (const lines of linesOf(input, values.charset, limit)) {
      if (headerName !== undefined && lines.length > 0) {
        headers = { ...headers, [headerName]: lines.shift() };
        headerName = undefined;
      }
      count += lines.length;
      yield new Batch(lines, headers);
    }
  } finally {
    const resource = request.header('closeableResource');
    if (hasMethod(resource, 'close')) await resource.close();
  }
  if (values.markers) yield marker('END', count);
}

async function* linesOf(
  { content, path }: Input,
  encoding: Charset | undefined,
  limit: number,
): AsyncGenerator<string[]> {
  const decoder = new ChunkDecoder(encoding);
  const cutter = new LineCutter(limit);
  let number = 0;
  const sound = (lines: string[]): string[] => {
    if (!decoder.sound) lines.forEach((line, index) => decoder.verify(line, path, number + index + 1));
    if (!cutter.sound) lines.forEach((line, index) => cutter.verify(line, path, number + index + 1));
    number += lines.length;
    return lines;
  };
  for await (const chunk of content instanceof Uint8Array ? [content] : content) {
    const bytes = typeof chunk === 'string' || Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk);
    yield sound(cutter.cut(typeof bytes === 'string' ? bytes : decoder.decode(bytes)));
  }
  yield sound(cutter.cut(decoder.decode(Buffer.alloc(0), true), true));
}

async function gather(batches: AsyncIterable<Batch | Message>): Promise<Message[]> {
  const all: Message[] = [];
  for await (const each of batches) {
    if (each instanceof Message) all.push(each);
    else for (const line of each.payloads) all.push(new Message(line, each.headers));
  }
  return all;
}
