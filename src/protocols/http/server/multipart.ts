// multipart/form-data, read as it arrives. This file and its parser load with the first such request.
import { type FileHandle, mkdir, open } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { Dicer } from '@fastify/busboy';
import { findCharset } from '../../../messaging/charset.js';
import { percentDecode } from '../form.js';
import { MediaType, splitOutsideQuotes, unquote } from '../media-type.js';
import { MultiValueMap } from '../multi-value-map.js';
import { bodyChunks, gather } from './body.js';
import { type Call, orBadRequest } from './call.js';
import { MultipartFile, type Spool } from './multipart-file.js';
import { Refusal } from './refusal.js';
import type { Uploads } from './uploads.js';

const MOST_PARTS = 1000;

export interface Parts {
  readonly fields: MultiValueMap;
  /** Those that are not empty. */
  readonly files: MultipartFile[];
}

type PartHeaders = Readonly<Record<string, readonly string[] | undefined>>;

const malformed = (): Refusal => new Refusal(400, 'The multipart body is malformed.');

/** @throws Refusal, having deleted whatever it had written. */
export async function readMultipart(call: Call, contentType: MediaType, settings: Uploads): Promise<Parts> {
  const boundary = unquote(contentType.getParameter('boundary') ?? '');
  if (boundary === '' || boundary.length > 200) throw malformed();
  const reader = new PartReader(call, contentType, settings);
  const parser = new Dicer({ boundary });
  const streams: Readable[] = [];
  let reading = Promise.resolve();
  let heads = 0;
  try {
    await new Promise<void>((resolve, reject) => {
      const parsed = new Promise((finish) => parser.on('finish', finish));
      parser.on('error', () => reject(malformed()));
      parser.on('part', (part) => {
        part.on('error', () => undefined);
        if (streams.push(part) > MOST_PARTS) return reject(new Refusal(413, `The body has over ${MOST_PARTS} parts.`));
        part.once('header', (headers) => {
          heads++;
          reading = reading.then(() => reader.read(part, headers as PartHeaders));
          reading.catch(reject);
        });
      });
      const feed = async (): Promise<void> => {
        for await (const chunk of bodyChunks(call, Math.min(call.host.maxUploadSize, settings.maxSize))) {
          await new Promise((written) => parser.write(chunk, written));
        }
        parser.end();
        await parsed;
      };
      feed().then(resolve, reject);
    });
    await reading;
    // The parser passes over a part whose headers never end.
    if (heads < streams.length) throw malformed();
    const release = (): void => settings.release(reader.spools);
    if (call.isOver) release();
    else call.response.on('close', release);
    return reader;
  } catch (error) {
    parser.removeAllListeners('part');
    for (const part of streams) part.removeAllListeners('header').destroy();
    await reading.catch(() => undefined);
    for (const spool of reader.spools) settings.discard(spool);
    throw error;
  }
}

class PartReader implements Parts {
  readonly fields = new MultiValueMap();
  readonly files: MultipartFile[] = [];
  readonly spools: Spool[] = [];
  #fieldRoom: number;
  #fileRoom: number;

  constructor(
    call: Call,
    private readonly contentType: MediaType,
    private readonly settings: Uploads,
  ) {
    this.#fieldRoom = call.host.maxBodySize;
    this.#fileRoom = settings.threshold;
  }

  async read(part: Readable, headers: PartHeaders): Promise<void> {
    const { name, filename } = disposition(headers['content-disposition']?.[0] ?? '');
    const type = headers['content-type']?.[0] ?? null;
    if (name === undefined) throw malformed();
    if (filename !== undefined) return this.#readFile(part, name, filename, type);
    const bytes = await gather(part, this.#fieldRoom);
    this.#fieldRoom -= bytes.length;
    const own = type === null ? undefined : orBadRequest(() => MediaType.parse(type).charset);
    this.fields.add(name, (own ?? this.contentType.charset ?? this.settings.charset).decode(bytes));
  }

  async #readFile(part: Readable, name: string, filename: string, type: string | null): Promise<void> {
    const { settings } = this;
    const held: Buffer[] = [];
    let size = 0;
    let spool: Spool | undefined;
    let handle: FileHandle | undefined;
    try {
      for await (const chunk of part as AsyncIterable<Buffer>) {
        size += chunk.length;
        if (size > settings.maxFileSize)
          throw new Refusal(413, `A file is over the limit of ${settings.maxFileSize} bytes.`);
        held.push(chunk);
        if (size <= this.#fileRoom) continue;
        if (handle === undefined) {
          this.spools.push((spool = settings.newSpool()));
          await mkdir(settings.directory, { recursive: true });
          handle = await open(spool.path, 'wx', 0o600);
        }
        for (const piece of held.splice(0)) await handle.writeFile(piece);
      }
    } finally {
      await handle?.close();
    }
    if (size === 0) return;
    const file = new MultipartFile(name, filename, type, size, spool ?? Buffer.concat(held));
    if (spool === undefined) this.#fileRoom -= size;
    else settings.belongsTo(file, spool);
    this.files.push(file);
  }
}

function disposition(header: string): { name: string | undefined; filename: string | undefined } {
  const parameters = new Map<string, string>();
  for (const pair of splitOutsideQuotes(Buffer.from(header, 'latin1').toString(), ';')) {
    const [, key, value = ''] = /^([\w*]+)\s*=\s*(.*)$/s.exec(pair) ?? [];
    if (key !== undefined) parameters.set(key.toLowerCase(), unquote(value).replaceAll('\\"', '"'));
  }
  const [, charset = '', encoded] = /^([\w-]+)'[^']*'(.*)$/s.exec(parameters.get('filename*') ?? '') ?? [];
  const given =
    encoded === undefined
      ? parameters.get('filename')
      : orBadRequest(() => percentDecode(encoded, findCharset(charset)));
  // A handler is likely to join this name to a folder.
  const filename = given
    ?.split(/[/\\\0]/)
    .pop()
    ?.replace(/^\.\.?$/, '');
  return { name: parameters.get('name'), filename };
}
