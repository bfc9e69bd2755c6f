// Writes parts and headers. Every value is encoded or checked here, so that none can end its header and begin another.
import { isAscii } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { createRequire } from 'node:module';
import { domainToASCII } from 'node:url';
import type * as MimeFunctions from 'nodemailer/lib/mime-funcs';
import type * as Quoted from 'nodemailer/lib/qp';
import { findCharset } from '../../../messaging/charset.js';
import { AddressException, ParseException, UnsupportedEncodingException } from '../errors.js';
import { InternetAddress, isMailbox } from './addresses.js';
import { parameter } from './decoding.js';
import type { Header } from './cutting.js';

const load = createRequire(import.meta.url);
const functions = (): typeof MimeFunctions => load('nodemailer/lib/mime-funcs') as typeof MimeFunctions;

export interface Written {
  readonly headers: readonly Header[];
  readonly body: Buffer;
}

export function toBytes({ headers, body }: Written): Buffer {
  const head = headers.map(({ name, value }) => `${name}: ${value}\r\n`).join('');
  return Buffer.concat([Buffer.from(`${head}\r\n`), body]);
}

export function header(name: string, value: string): Header {
  if (/\p{Cc}/u.test(value.replaceAll('\t', ' '))) {
    throw new ParseException(`the ${name} has a line break or a control character`);
  }
  return {
    name,
    value: functions()
      .foldLines(`${name}: ${value}`, 76)
      .slice(name.length + 1)
      .trimStart(),
  };
}

/** Also encodes what would be taken for an encoded word, or could not be folded. */
function words(text: string): string {
  const line = text.replace(/[\r\n]+/g, ' ');
  return /[^ -~]|=\?|\S{900}/.test(line) ? functions().encodeWord(line, 'Q', 52) : line;
}

export const textHeader = (name: string, text: string): Header => header(name, words(text));

/** With its domain in ASCII, which any server takes. */
export function asciiMailbox(address: string): string {
  const ascii = address.replace(/(?<=@)[^@]*$/, (domain) => (/[^ -~]/.test(domain) && domainToASCII(domain)) || domain);
  // A full-width comma becomes a plain one, after which would stand a second recipient.
  if (ascii === address || isMailbox(ascii)) return ascii;
  throw new AddressException(`${JSON.stringify(address.slice(0, 200))} is not a mail address`);
}

export function addressHeader(name: string, addresses: readonly InternetAddress[]): Header {
  const written = addresses.map(
    ({ address, personal }) => new InternetAddress(asciiMailbox(address), personal && words(personal)),
  );
  return header(name, written.join(', '));
}

function inBase64(headers: Header[], bytes: Buffer): Written {
  const body = Buffer.from(bytes.toString('base64').replace(/.{76}(?=.)/g, '$&\r\n'));
  return { headers: [...headers, header('Content-Transfer-Encoding', 'base64')], body };
}

export function textPart(text: string, contentType: string, defaultCharset: string | undefined): Written {
  if (!/^[\w.+-]+\/[\w.+-]+\s*(;|$)/.test(contentType)) {
    throw new ParseException(`${JSON.stringify(contentType.slice(0, 100))} is not a content type`);
  }
  const declared = parameter(contentType, 'charset');
  const name = declared ?? defaultCharset ?? (isAscii(Buffer.from(text)) ? 'us-ascii' : 'UTF-8');
  const charset = findCharset(name);
  if (charset === undefined) throw new UnsupportedEncodingException(`text cannot be written in the charset "${name}"`);
  const type = header('Content-Type', declared === undefined ? `${contentType}; charset=${name}` : contentType);
  const bytes = charset.encode(text.replace(/\r\n?|\n/g, '\r\n'));
  const foreign = bytes.reduce((count, byte) => count + Number(byte > 126), 0);
  if (bytes.includes(0) || foreign * 2 > bytes.length) return inBase64([type], bytes);
  const encoding = (value: string): Header[] => [type, header('Content-Transfer-Encoding', value)];
  if (foreign === 0 && !functions().hasLongerLines(text, 998)) return { headers: encoding('7bit'), body: bytes };
  const quoted = load('nodemailer/lib/qp') as typeof Quoted;
  return { headers: encoding('quoted-printable'), body: Buffer.from(quoted.wrap(quoted.encode(bytes), 76)) };
}

export interface Attachment {
  readonly filename: string;
  readonly content: Buffer;
  readonly contentType?: string | undefined;
}

export function attachmentPart({ filename, content, contentType }: Attachment): Written {
  const { buildHeaderValue, detectMimeType } = functions();
  const disposition = buildHeaderValue({
    value: 'attachment',
    params: { filename: filename.replace(/\p{Cc}+/gu, ' ') },
  });
  const type = header('Content-Type', contentType ?? detectMimeType(filename));
  return inBase64([type, header('Content-Disposition', disposition)], content);
}

export function multipart(subtype: string, parts: readonly Written[]): Written {
  const boundary = `=_${randomUUID()}`;
  const pieces = parts.flatMap((part) => [Buffer.from(`--${boundary}\r\n`), toBytes(part), Buffer.from('\r\n')]);
  return {
    headers: [header('Content-Type', `multipart/${subtype}; boundary="${boundary}"`)],
    body: Buffer.concat([...pieces, Buffer.from(`--${boundary}--\r\n`)]),
  };
}
