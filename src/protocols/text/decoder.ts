// The one place where the bytes of a file or stream become text.
import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import type iconv from 'iconv-lite';
import { markedEncoding } from '../../config/decode.js';
import { type Charset, UTF_8 } from '../../messaging/charset.js';
import { IOException } from '../../messaging/exceptions.js';

export class MalformedInputException extends IOException {
  static override readonly javaName: string = 'java.nio.charset.MalformedInputException';
}

/** Stands for bytes that the charset lacks. No real text has two low surrogates in a row, but it may have U+FFFD. */
const DAMAGE = '\udfff\udfff';
const NOTHING: Buffer = Buffer.alloc(0);

type Decode = (bytes: Buffer, last: boolean) => string;

/** Decodes bytes that may be cut anywhere. A byte-order mark wins over the charset, and is not part of the text. */
export class ChunkDecoder {
  #encoding: string;
  #decode: Decode | undefined;
  #start = NOTHING;
  #damaged = false;

  /** @param setting What sets the charset, for an error. */
  constructor(
    charset: Charset = UTF_8,
    private readonly setting = '"charset"',
  ) {
    this.#encoding = charset.name;
  }

  decode(chunk: Buffer, last = false): string {
    let bytes = chunk;
    if (this.#decode === undefined) {
      bytes = this.#start.length === 0 ? chunk : Buffer.concat([this.#start, chunk]);
      if (bytes.length === 0) return '';
      // A short line that was typed must not wait for a fourth byte.
      const hasLine = bytes.at(-1) === 0x0a || (bytes.includes(0x0a) && !bytes.includes(0));
      if (bytes.length < 4 && !last && (!hasLine || bytes[0] === 0xff)) return ((this.#start = bytes), '');
      const marked = markedEncoding(bytes);
      if (marked !== undefined && (marked.skip > 0 || /^utf-?(8|16)$/i.test(this.#encoding))) {
        this.#encoding = marked.encoding;
        bytes = bytes.subarray(marked.skip);
      }
      this.#decode = this.#encoding === 'UTF-8' ? this.#utf8() : this.#byTable();
    }
    return this.#decode(bytes, last);
  }

  /** Whether all that was decoded so far is sound, so that nothing needs `verify`. */
  get sound(): boolean {
    return !this.#damaged;
  }

  /** Gives back decoded text that starts on the given line, or throws if it came from bytes that the charset lacks. */
  verify(text: string, source: string, line: number): string {
    const at = this.#damaged ? text.indexOf(DAMAGE) : -1;
    if (at < 0) return text;
    const where = line + text.slice(0, at).split(/\r\n?|\n/).length - 1;
    throw new MalformedInputException(
      `line ${where} of ${source} is not valid ${this.#encoding}; set ${this.setting} to its encoding, such as windows-1252`,
    );
  }

  #marked(text: string): string {
    if (!text.includes('\ufffd')) return text;
    this.#damaged = true;
    return text.replaceAll('\ufffd', DAMAGE);
  }

  #utf8(): Decode {
    let held = NOTHING;
    return (chunk, last) => {
      const bytes = held.length === 0 ? chunk : Buffer.concat([held, chunk]);
      const whole = bytes.subarray(0, last ? bytes.length : wholeCharacters(bytes));
      held = Buffer.from(bytes.subarray(whole.length));
      if (isUtf8(whole)) return whole.toString();
      const pieces = whole.toString('latin1').split('\xef\xbf\xbd');
      return pieces.map((piece) => this.#marked(Buffer.from(piece, 'latin1').toString())).join('\ufffd');
    };
  }

  #byTable(): Decode {
    const tables = createRequire(import.meta.url)('iconv-lite') as typeof iconv;
    const name = /^utf-?16$/i.test(this.#encoding) ? 'utf-16be' : this.#encoding;
    const decoder = tables.getDecoder(name as iconv.Encoding, { stripBOM: false });
    const wide = /^utf-?16/i.test(name);
    let length = 0;
    return (bytes, last) => {
      const text = decoder.write(bytes) + (last ? (decoder.end() ?? '') : '');
      if (!wide) return this.#marked(text);
      length += bytes.length;
      return last && length % 2 === 1 ? text + this.#marked('\ufffd') : text;
    };
  }
}

/** How many of the bytes are left once a character that is cut off at the end is set aside. */
function wholeCharacters(bytes: Buffer): number {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back] as number;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}

/** @param source Names the bytes in an error. */
export function decodeText(bytes: Buffer, charset: Charset | undefined, source: string): string {
  const decoder = new ChunkDecoder(charset);
  return decoder.verify(decoder.decode(bytes, true), source, 1);
}
