import { type Charset, findCharset, UTF_8 } from '../../messaging/charset.js';
import { IOException } from '../../messaging/exceptions.js';

/** Encodes the pieces of one output. UTF-16 gets its byte-order mark once, and only at the very start. */
export function chunkEncoder(charset: Charset = UTF_8, atStart = true): (text: string) => Buffer {
  if (!/^utf/i.test(charset.name)) return (text) => encodeAll(text, charset);
  if (!/^utf-?16$/i.test(charset.name)) return (text) => charset.encode(text);
  const unmarked = findCharset('UTF-16BE') as Charset;
  let first = atStart;
  return (text) => {
    const bytes = (first ? charset : unmarked).encode(text);
    first &&= bytes.length === 0;
    return bytes;
  };
}

/** Java writes "?" for a character that the charset lacks, and says nothing. */
function encodeAll(text: string, charset: Charset): Buffer {
  const bytes = charset.encode(text);
  const lost =
    charset.decode(bytes) === text
      ? undefined
      : [...text].find((each) => charset.decode(charset.encode(each)) !== each);
  if (lost === undefined) return bytes;
  throw new IOException(`${charset.name} has no character ${JSON.stringify(lost)}; replace it, or write UTF-8`);
}
