// Reads a MIME multipart body part by part, as it arrives, so that a part of any size can go straight to a file.
import { SoapMessageCreationException } from './errors.js';

export class BrokenMimeException extends SoapMessageCreationException {}

export interface MimePart {
  /** Names in lower case. */
  readonly headers: ReadonlyMap<string, string>;
  /** With its transfer encoding undone. What is not read before the next part is asked for is passed over. */
  readonly content: AsyncIterable<Buffer>;
}

const LONGEST_HEAD = 16 * 1024;
const BLANK_LINE = Buffer.from('\r\n\r\n');

class Scanner {
  /** Starts with a line break, so that a boundary on the first line is like any other. */
  #held: Buffer = Buffer.from('\r\n');

  constructor(private readonly chunks: AsyncIterator<Buffer>) {}

  /** Gives the bytes before the marker, and passes over it. */
  async *until(marker: Buffer): AsyncGenerator<Buffer> {
    for (;;) {
      const at = this.#held.indexOf(marker);
      const safe = at >= 0 ? at : Math.max(this.#held.length - marker.length + 1, 0);
      const piece = this.#held.subarray(0, safe);
      this.#held = this.#held.subarray(at >= 0 ? at + marker.length : safe);
      if (piece.length > 0) yield piece;
      if (at >= 0) return;
      await this.#more();
    }
  }

  async startsWith(text: string): Promise<boolean> {
    while (this.#held.length < text.length) await this.#more();
    return this.#held.toString('latin1', 0, text.length) === text;
  }

  async #more(): Promise<void> {
    const next = await this.chunks.next();
    if (next.done === true) throw new BrokenMimeException('the multipart body ends before its last boundary');
    this.#held = Buffer.concat([this.#held, next.value]);
  }
}

export async function* mimeParts(body: AsyncIterable<Buffer>, boundary: string): AsyncGenerator<MimePart> {
  const chunks = body[Symbol.asyncIterator]();
  const scanner = new Scanner(chunks);
  const delimiter = Buffer.from(`\r\n--${boundary}`);
  await skip(scanner.until(delimiter));
  while (!(await scanner.startsWith('--'))) {
    const headers = await readHead(scanner);
    const rest = scanner.until(delimiter);
    // With no `return`, a reader that stops early leaves the rest to be skipped.
    const raw = { [Symbol.asyncIterator]: () => ({ next: () => rest.next() }) };
    yield { headers, content: decoded(raw, headers.get('content-transfer-encoding')?.toLowerCase()) };
    await skip(rest);
  }
  // Only a body that is read to its end leaves its connection fit for another request.
  await skip(chunks);
}

async function skip(chunks: AsyncIterator<Buffer>): Promise<void> {
  while ((await chunks.next()).done !== true);
}

async function readHead(scanner: Scanner): Promise<Map<string, string>> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of scanner.until(BLANK_LINE)) {
    if ((size += piece.length) > LONGEST_HEAD) throw new BrokenMimeException('the head of a part is too long');
    pieces.push(piece);
  }
  const unfolded = Buffer.concat(pieces)
    .toString()
    .replace(/\r\n[ \t]+/g, ' ');
  const fields = [...unfolded.matchAll(/^([\w-]+):(.*)$/gm)];
  return new Map(fields.map(([, name = '', value = '']) => [name.toLowerCase(), value.trim()]));
}

async function* decoded(chunks: AsyncIterable<Buffer>, encoding = 'binary'): AsyncGenerator<Buffer> {
  if (/^(binary|[78]bit)$/.test(encoding)) return yield* chunks;
  if (encoding !== 'base64' && encoding !== 'quoted-printable') {
    throw new BrokenMimeException(`the transfer encoding ${JSON.stringify(encoding)} is unknown`);
  }
  const decode = encoding === 'base64' ? (text: string): Buffer => Buffer.from(text, 'base64') : unquotePrintable;
  let held = '';
  for await (const chunk of chunks) {
    let text = held + chunk.toString('latin1');
    if (encoding === 'base64') text = text.replace(/\s+/g, '');
    // Stop short of a group or an escape that the chunk cuts in two.
    const cut = encoding === 'base64' ? text.length % 4 : (/=[^\n]?$/.exec(text.slice(-2))?.[0].length ?? 0);
    held = text.slice(text.length - cut);
    yield decode(text.slice(0, text.length - cut));
  }
  yield decode(held);
}

function unquotePrintable(text: string): Buffer {
  const byte = (_: string, hex?: string): string => (hex ? String.fromCharCode(Number.parseInt(hex, 16)) : '');
  return Buffer.from(text.replace(/=(?:\r?\n|([\da-f]{2}))/gi, byte), 'latin1');
}
