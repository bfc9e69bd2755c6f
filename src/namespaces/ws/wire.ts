// A SOAP message as the body of a request or a response: the envelope alone, or first among MIME parts.
import { randomUUID } from 'node:crypto';
import { mapInTurn } from '../../messaging/pending.js';
import { readWhole } from '../../protocols/http/client/exchange.js';
import { multipartBody, newBoundary } from '../../protocols/http/client/multipart.js';
import { fileBody } from '../../protocols/http/client/request-body.js';
import type { Body } from '../../protocols/http/client/request-factory.js';
import { InvalidMediaTypeException, MediaType, unquote } from '../../protocols/http/media-type.js';
import { loadXmlParser, SAXParseException } from '../../protocols/xml/index.js';
import { type AttachmentStore, deleteFiles } from './attachments.js';
import { budget, TooLargeException } from './budget.js';
import { InvalidXmlException, SoapMessageCreationException } from './errors.js';
import { BrokenMimeException, mimeParts } from './mime.js';
import { type Attachment, NO_ACTION, SoapMessage } from './soap-message.js';
import { SOAP_11, type SoapVersion } from './version.js';

const MOST_PARTS = 1000;

export interface Incoming {
  readonly contentType: string | undefined;
  /** The SOAPAction header. */
  readonly action?: string | undefined;
  readonly body: AsyncIterable<Buffer>;
  /** The most bytes to hold in memory. */
  readonly limit: number;
}

export const quoted = (action: string): string => (/^".*"$/s.test(action) ? action : `"${action}"`);

const bare = (contentId: string): string => contentId.replace(/^<(.*)>$/s, '$1');

/**
 * If it fails, it leaves no file behind.
 * @param storeFor Says, once the envelope is read, where attachments go. With no store they are kept in memory.
 */
export async function readSoap(
  { contentType, action, body, limit }: Incoming,
  version: SoapVersion,
  storeFor: (message: SoapMessage) => AttachmentStore | undefined,
): Promise<SoapMessage> {
  const { parseXml } = await loadXmlParser();
  const inMemory = budget(limit, 'the SOAP message');
  const whole = (chunks: AsyncIterable<Buffer>): Promise<Buffer> => readWhole(inMemory(chunks), Infinity);
  const outer = mediaType(contentType ?? version.contentType);
  const envelope = async (type: MediaType, chunks: AsyncIterable<Buffer>): Promise<SoapMessage> => {
    const name = `${type.type}/${type.subtype}`;
    if (name !== version.contentType && name !== 'application/xop+xml') {
      throw new SoapMessageCreationException(`the content type is ${name}, not ${version.contentType}`);
    }
    const bytes = await whole(chunks);
    try {
      const message = new SoapMessage(version, parseXml(bytes, type.charset?.name));
      const given = version === SOAP_11 ? action : (outer.getParameter('action') ?? type.getParameter('action'));
      message.soapAction = given || NO_ACTION;
      return message;
    } catch (error) {
      throw error instanceof SAXParseException ? new InvalidXmlException(error.message, error) : error;
    }
  };
  const boundary = outer.type === 'multipart' ? outer.getParameter('boundary') : undefined;
  if (boundary === undefined) return envelope(outer, body);

  const start = outer.getParameter('start');
  const attachments: Attachment[] = [];
  let message: SoapMessage | undefined;
  let save: ReturnType<AttachmentStore['receiver']> | undefined;
  let count = 0;
  try {
    for await (const { headers, content } of mimeParts(body, unquote(boundary))) {
      if (++count > MOST_PARTS) throw new TooLargeException(`the SOAP message has more than ${MOST_PARTS} parts`);
      const contentId = bare(headers.get('content-id') ?? randomUUID());
      const described = { contentId, contentType: headers.get('content-type') ?? 'application/octet-stream' };
      if (message === undefined && (start === undefined || bare(unquote(start)) === contentId)) {
        message = await envelope(mediaType(described.contentType), content);
        save = storeFor(message)?.receiver();
        if (save === undefined) continue;
        for (const { content: early, ...rest } of attachments.splice(0) as (Attachment & { content: Buffer })[]) {
          attachments.push(...(await save(rest, once(early))));
        }
      } else if (save === undefined) attachments.push({ ...described, content: await whole(content) });
      else attachments.push(...(await save(described, content)));
    }
    if (message === undefined) throw new BrokenMimeException('no part of the multipart body is its start');
  } catch (error) {
    deleteFiles(attachments);
    throw error;
  }
  message.attachments.push(...attachments);
  return message;
}

export async function* once(bytes: Buffer): AsyncGenerator<Buffer> {
  yield bytes;
}

function mediaType(text: string): MediaType {
  try {
    // Several SOAP stacks leave a URI or a boundary unquoted, though it is no token.
    return MediaType.parse(
      text.replace(/("[^"]*")|(?<==)([^\s";]*[/:<@=?][^\s";]*)/g, (_, kept, loose) => kept ?? `"${loose}"`),
    );
  } catch (error) {
    throw error instanceof InvalidMediaTypeException ? new SoapMessageCreationException(error.message, error) : error;
  }
}

/** SOAP 1.2 has its action in the content type; 1.1 leaves it to a header. */
export async function writeSoap(message: SoapMessage): Promise<{ contentType: string; body: Body }> {
  const { version, soapAction, attachments } = message;
  const action = version === SOAP_11 || quoted(soapAction) === NO_ACTION ? '' : `; action=${quoted(soapAction)}`;
  const own = `${version.contentType}; charset=utf-8${action}`;
  if (attachments.length === 0) return { contentType: own, body: message.toString() };
  const start = `<${randomUUID()}>`;
  const parts = await mapInTurn(attachments, async (each) => ({
    headers: [
      ...['Content-Type', each.contentType, 'Content-ID', `<${bare(each.contentId)}>`],
      ...['Content-Transfer-Encoding', 'binary'],
    ],
    body: 'file' in each ? await fileBody(each.file) : each.content,
  }));
  const boundary = newBoundary();
  return {
    contentType: `multipart/related; boundary="${boundary}"; type="${version.contentType}"; start="${start}"${action}`,
    body: multipartBody(
      [{ headers: ['Content-Type', own, 'Content-ID', start], body: message.toString() }, ...parts],
      boundary,
    ),
  };
}
