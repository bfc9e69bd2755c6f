// From a message to the mail that it stands for.
import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { describe, File, isPlainObject, toText } from '../../expression/index.js';
import { IllegalArgumentException, IllegalStateException } from '../../messaging/exceptions.js';
import type { Message } from '../../messaging/message.js';
import { MailParseException, ParseException } from './errors.js';
import { MailHeaders } from './headers.js';
import { InternetAddress, strictAddresses } from './mime/addresses.js';
import type { Header } from './mime/cutting.js';
import { MimeMessage } from './mime/parts.js';
import {
  addressHeader,
  attachmentPart,
  header,
  multipart,
  textHeader,
  textPart,
  toBytes,
  type Written,
} from './mime/writing.js';

export class SimpleMailMessage {
  from: unknown = null;
  replyTo: unknown = null;
  to: unknown = null;
  cc: unknown = null;
  bcc: unknown = null;
  subject: unknown = null;
  text: unknown = null;
  sentDate: unknown = null;

  constructor(original?: object) {
    Object.assign(this, original);
  }
}

export type Draft = Partial<SimpleMailMessage> & { readonly html?: unknown; readonly attachments?: unknown };

const ADDRESSES = { from: 'From', replyTo: 'Reply-To', to: 'To', cc: 'Cc', bcc: 'Bcc' } as const;
const BY_MULTIPART_MODE: Partial<Record<string, string>> = { 1: 'mixed', 2: 'related', 3: 'mixed' };

/** Only text for To, Cc or Bcc is a list. An item of a list is one address, whatever it holds. */
function addressesIn(value: unknown, mayBeList: boolean): InternetAddress[] {
  const isList = Array.isArray(value) || value instanceof Set;
  const items = (isList ? [...(value as Iterable<unknown>)] : [value]).filter((each) => each != null && each !== '');
  return items.flatMap((each) =>
    strictAddresses(toText(each), mayBeList && !isList && !(each instanceof InternetAddress)),
  );
}

function headersOf(draft: Draft): Header[] {
  const headers = Object.entries(ADDRESSES).flatMap(([key, name]) => {
    const addresses = addressesIn(draft[key as keyof typeof ADDRESSES], key !== 'from' && key !== 'replyTo');
    return addresses.length === 0 ? [] : addressHeader(name, addresses);
  });
  return draft.subject == null ? headers : [...headers, textHeader('Subject', toText(draft.subject))];
}

/** @param layers Each replaces the headers of the same name in those before it. */
function assemble(content: Written, ...layers: Draft[]): MimeMessage {
  const { sentDate } = layers[0] ?? {};
  const date = (sentDate instanceof Date ? sentDate : new Date()).toUTCString().replace('GMT', '+0000');
  const usual = [
    header('Date', date),
    header('Message-ID', `<${randomUUID()}@${hostname()}>`),
    header('MIME-Version', '1.0'),
  ];
  const headers = [usual, content.headers, ...layers.map(headersOf)].reduce((earlier, later) => {
    const names = new Set(later.map(({ name }) => name.toLowerCase()));
    return [...earlier.filter(({ name }) => !names.has(name.toLowerCase())), ...later];
  });
  return new MimeMessage(toBytes({ headers, body: content.body }));
}

async function attach(given: unknown): Promise<Written> {
  const { filename, content, contentType } = isPlainObject(given)
    ? given
    : { content: given, filename: undefined, contentType: undefined };
  const name = filename ?? (content instanceof File ? content.name : undefined);
  const bytes = content instanceof File ? await readFile(content.absolutePath) : content;
  if (typeof name !== 'string' || !(typeof bytes === 'string' || bytes instanceof Uint8Array)) {
    throw new IllegalArgumentException(
      'an attachment is a File, or has a filename and a content of text, bytes or a File',
    );
  }
  return attachmentPart({
    filename: name,
    content: Buffer.from(bytes),
    contentType: contentType == null ? undefined : toText(contentType),
  });
}

async function contentOf({ text, html, attachments }: Draft, charset: string | undefined): Promise<Written> {
  const attached = await Promise.all([attachments ?? []].flat().map(attach));
  const forms = Object.entries({ 'text/plain': text, 'text/html': html })
    .filter(([, value]) => value != null)
    .map(([type, value]) => textPart(toText(value), type, charset));
  const body = forms.length > 1 ? [multipart('alternative', forms)] : forms;
  return attached.length > 0
    ? multipart('mixed', [...body, ...attached])
    : (body[0] ?? textPart('', 'text/plain', charset));
}

function attachedBytes(message: Message<Uint8Array>): Written {
  const filename = message.header(MailHeaders.ATTACHMENT_FILENAME);
  if (filename == null) {
    throw new IllegalArgumentException(
      `bytes are sent as an attachment, which needs the header ${MailHeaders.ATTACHMENT_FILENAME}`,
    );
  }
  const subtype = BY_MULTIPART_MODE[toText(message.header(MailHeaders.MULTIPART_MODE) ?? 1)];
  if (typeof subtype !== 'string')
    throw new IllegalStateException(`an attachment needs a ${MailHeaders.MULTIPART_MODE} of 1, 2 or 3`);
  return multipart(subtype, [attachmentPart({ filename: toText(filename), content: Buffer.from(message.payload) })]);
}

async function parsing(make: () => Promise<MimeMessage>): Promise<MimeMessage> {
  try {
    return await make();
  } catch (error) {
    throw error instanceof ParseException
      ? new MailParseException(`the mail cannot be written: ${error.message}`, error)
      : error;
  }
}

/** For code that calls a sender itself. */
export const fromDraft = (draft: Draft, charset: string | undefined): Promise<MimeMessage> =>
  parsing(async () => assemble(await contentOf(draft, charset), draft));

export function fromMessage(message: Message, charset: string | undefined): Promise<MimeMessage> {
  const { payload } = message;
  const given = Object.fromEntries(
    [...Object.keys(ADDRESSES), 'subject'].map((key) => [key, message.header(MailHeaders.PREFIX + key)]),
  );
  return parsing(async () => {
    if (payload instanceof MimeMessage)
      return assemble({ headers: payload.allHeaders, body: payload.rawInputStream }, given);
    if (payload instanceof Uint8Array) return assemble(attachedBytes(message as Message<Uint8Array>), given);
    if (payload instanceof SimpleMailMessage) return assemble(await contentOf(payload, charset), payload, given);
    if (typeof payload === 'string') {
      const type = toText(message.header(MailHeaders.CONTENT_TYPE) ?? '').trim() || 'text/plain';
      return assemble(textPart(payload, type, charset), given);
    }
    if (isPlainObject(payload) && (payload.text ?? payload.html ?? payload.attachments) != null) {
      // A map may be a peer's JSON, so it says what the mail holds, and never who gets it.
      const named = Object.keys(ADDRESSES).find((key) => Object.hasOwn(payload, key));
      if (named === undefined) return assemble(await contentOf(payload, charset), { subject: payload.subject }, given);
      throw new IllegalArgumentException(`a map cannot give "${named}"; set the header ${MailHeaders.PREFIX}${named}`);
    }
    const wanted = 'text, bytes, a mail, or a map with text, html or attachments';
    throw new IllegalArgumentException(`${describe(payload)} cannot be sent as a mail; send ${wanted}`);
  });
}
