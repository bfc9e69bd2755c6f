// Charsets, transfer encodings, encoded words and parameters, as mail has them.
import { isUtf8 } from 'node:buffer';
import { findCharset } from '../../../messaging/charset.js';
import { UnsupportedEncodingException } from '../errors.js';

type Decode = (bytes: Buffer) => string;

/** For bytes that name no charset, or claim to be ASCII and are not: much real mail is like that. */
export const guessText: Decode = (bytes) => bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');

function decoderFor(charset: string): Decode | undefined {
  if (/^(|(us-)?ascii|unknown-8bit|x-unknown)$/i.test(charset)) return guessText;
  // What claims to be GB2312 often has characters of its successors.
  const known = findCharset(charset.replace(/^gb2312$/i, 'gb18030'));
  if (known !== undefined) return (bytes) => known.decode(bytes);
  try {
    // The tables lack ISO-2022-JP, which Japanese mail uses.
    const decoder = new TextDecoder(charset);
    return (bytes) => decoder.decode(bytes);
  } catch {
    return undefined;
  }
}

export function textIn(charset: string, bytes: Buffer): string {
  const decode = decoderFor(charset);
  if (decode !== undefined) return decode(bytes);
  throw new UnsupportedEncodingException(`the charset ${JSON.stringify(charset.slice(0, 60))} is not known`);
}

const byte = (_: string, hex: string | undefined): string => (hex ? String.fromCharCode(parseInt(hex, 16)) : '');

const fromQuoted = (text: string): Buffer =>
  Buffer.from(text.replace(/=(?:([\da-f]{2})|[ \t]{0,80}(?:\r?\n|$))/gi, byte), 'latin1');

export function decodeBody(encoding: string, body: Buffer): Buffer {
  if (/^(|7-?bit|8-?bit|binary)$/i.test(encoding)) return body;
  if (/^quoted-printable$/i.test(encoding)) return fromQuoted(body.toString('latin1'));
  if (/^base64$/i.test(encoding)) {
    // Some senders pad each line, and Node would stop at the first.
    const bytes = Buffer.alloc(Math.ceil(body.length * 0.75));
    let length = 0;
    for (const [piece] of body.toString('latin1').matchAll(/[^=]+/g)) length += bytes.write(piece, length, 'base64');
    return bytes.subarray(0, length);
  }
  throw new UnsupportedEncodingException(`the transfer encoding ${JSON.stringify(encoding.slice(0, 60))} is not known`);
}

export const unfold = (value: string): string => value.replace(/\r?\n(?=[ \t])/g, '');

const WORD = /=\?([^?\s*]+)(?:\*[^?\s]*)?\?([bq])\?([^?]*)\?=/gi;

/** RFC 2047. A word in an unknown charset stays as it is written. */
export function decodeWords(value: string): string {
  let [text, end, charset] = ['', 0, ''];
  // A character may be split between two words, so neighbours are decoded together.
  let run: Buffer[] = [];
  const flush = (): void => {
    if (run.length > 0) text += textIn(charset, Buffer.concat(run));
    run = [];
  };
  for (const { 0: word, 1: name = '', 2: kind = '', 3: data = '', index } of value.matchAll(WORD)) {
    if (decoderFor(name) === undefined) continue;
    const gap = value.slice(end, index);
    const follows = run.length > 0 && gap.trim() === '';
    // In ISO-2022, two escapes in a row are an error.
    if (!follows || name.toLowerCase() !== charset || charset.includes('2022')) flush();
    if (!follows) text += gap;
    run.push(/b/i.test(kind) ? Buffer.from(data, 'base64') : fromQuoted(data.replaceAll('_', ' ')));
    [end, charset] = [index + word.length, name.toLowerCase()];
  }
  flush();
  return text + value.slice(end);
}

export const unquote = (text: string): string =>
  text.length > 1 && text.startsWith('"') && text.endsWith('"') ? text.slice(1, -1).replace(/\\(.)/g, '$1') : text;

export const withoutParameters = (value: string): string => (/^[^;(]*/.exec(value) as RegExpExecArray)[0].trim();

/** A parameter of a header such as Content-Type, with the continuations and charset of RFC 2231. */
export function parameter(header: string | null, name: string): string | undefined {
  const pieces: { order: number; isEncoded: boolean; text: string }[] = [];
  let plain: string | undefined;
  const all = unfold(header ?? '').matchAll(/;\s*([^\s=;*]+)(?:\*(\d+))?(\*)?\s*=\s*("(?:[^"\\]|\\.)*"|[^;]*)/g);
  for (const [, key = '', order, star, written = ''] of all) {
    if (key.toLowerCase() !== name) continue;
    const text = unquote(written.trim());
    if (order === undefined && star === undefined) plain ??= text;
    else pieces.push({ order: Number(order ?? 0), isEncoded: star !== undefined, text });
  }
  const [first] = pieces.sort((a, b) => a.order - b.order);
  if (first === undefined) return plain;
  const [prefix = '', charset = ''] = (first.isEncoded && /^([^']*)'[^']*'/.exec(first.text)) || [];
  first.text = first.text.slice(prefix.length);
  const bytes = pieces.map(({ isEncoded, text }) =>
    isEncoded ? Buffer.from(text.replace(/%([\da-f]{2})/gi, byte), 'latin1') : Buffer.from(text),
  );
  return (decoderFor(charset) ?? guessText)(Buffer.concat(bytes));
}
