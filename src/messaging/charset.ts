import { createRequire } from 'node:module';
import type iconv from 'iconv-lite';

export interface Charset {
  readonly name: string;
  /** Bytes that the charset lacks become U+FFFD, as in Java. */
  decode(bytes: Uint8Array): string;
  encode(text: string): Buffer;
}

const view = (bytes: Uint8Array): Buffer =>
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

export const UTF_8: Charset = {
  name: 'UTF-8',
  decode: (bytes) => view(bytes).toString('utf8'),
  encode: (text) => Buffer.from(text, 'utf8'),
};

/** Takes the names that Java and HTTP use. The conversion tables load only for charsets other than UTF-8. */
export function findCharset(name: string): Charset | undefined {
  if (/^utf-?8$/i.test(name)) return UTF_8;
  const tables = createRequire(import.meta.url)('iconv-lite') as typeof iconv;
  if (/^(base64|hex|binary)$/i.test(name) || !/^[\w.:-]+$/.test(name) || !tables.encodingExists(name)) return undefined;
  // With no byte-order mark, Java's UTF-16 is big-endian; it writes one.
  const marked = /^utf-?16$/i.test(name);
  return {
    name,
    decode: (bytes) => {
      if (!marked) return tables.decode(view(bytes), name, { stripBOM: false });
      return tables.decode(view(bytes), bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-16be');
    },
    encode: (text) => tables.encode(text, marked ? 'utf-16be' : name, { addBOM: marked && text !== '' }),
  };
}
