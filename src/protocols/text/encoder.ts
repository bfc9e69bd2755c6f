import { type Charset, findCharset, UTF_8 } from '../../messaging/charset.js';

/** Encodes the pieces of one output. UTF-16 gets its byte-order mark once, and only at the very start. */
export function chunkEncoder(charset: Charset = UTF_8, atStart = true): (text: string) => Buffer {
  if (!/^utf-?16$/i.test(charset.name)) return (text) => charset.encode(text);
  const unmarked = findCharset('UTF-16BE') as Charset;
  let first = atStart;
  return (text) => {
    const bytes = (first ? charset : unmarked).encode(text);
    first &&= bytes.length === 0;
    return bytes;
  };
}
