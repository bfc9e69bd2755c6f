// SOAP with Attachments: parts are files, listed in a message header. The names are those that eMagiz flows use.
import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { describe, File, isPlainObject, JavaType, toText } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { containedPath } from '../../messaging/wire.js';
import { budget } from './budget.js';
import type { Attachment } from './soap-message.js';

export const ATTACHMENTS = 'emagiz_ws_attachments';

type Described = Pick<Attachment, 'contentId' | 'contentType'>;

interface Entry extends Described {
  readonly file: File | string;
}

export interface StoreSettings {
  readonly directory: string | undefined;
  readonly ignoreIncoming: boolean;
  readonly deleteOutgoingReplyFiles: boolean;
  readonly maxIncomingSize: number;
}

export class AttachmentStore {
  constructor(readonly settings: StoreSettings) {}

  /** Gives the function that takes the parts of one message. A file's name is never the sender's choice. */
  receiver(): (part: Described, content: AsyncIterable<Buffer>) => Promise<Attachment[]> {
    const { ignoreIncoming, maxIncomingSize } = this.settings;
    const counted = budget(maxIncomingSize, 'the sum of the attachments');
    return async (part, content) => {
      if (ignoreIncoming) return [];
      const file = this.#inDirectory(randomUUID());
      const target = createWriteStream(file.path, { flags: 'wx', mode: 0o600 });
      try {
        await pipeline(counted(content), target);
      } catch (error) {
        if (!target.closed) await new Promise<void>((resolve) => target.once('close', resolve));
        file.delete();
        throw error;
      }
      return [{ ...part, file }];
    };
  }

  /** Only the flow can make a `File`. Text may have come from a peer, so it must name a file of the directory. */
  outgoing(header: unknown): Attachment[] {
    return entriesOf(header).map(({ file, ...part }) => ({
      ...part,
      file: file instanceof File ? file : this.#inDirectory(file),
    }));
  }

  #inDirectory(name: string): File {
    const { directory } = this.settings;
    if (directory !== undefined) return new File(containedPath(directory, name));
    throw new IllegalArgumentException('an attachment is named by text, and the header mapper has no directory');
  }
}

const filesOf = (attachments: readonly (Attachment | Entry)[]): File[] =>
  attachments.flatMap((each) => ('file' in each && each.file instanceof File ? each.file : []));

export function deleteFiles(attachments: readonly (Attachment | Entry)[], except: readonly Attachment[] = []): void {
  const kept = new Set(filesOf(except).map(({ path }) => path));
  for (const file of filesOf(attachments)) if (!kept.has(file.path)) file.delete();
}

function entry(contentId: unknown, contentType: unknown, file: unknown): Entry {
  if (!(file instanceof File) && typeof file !== 'string') {
    throw new IllegalArgumentException(`the file of an attachment is ${describe(file)}`);
  }
  return {
    contentId: toText(contentId ?? randomUUID()),
    contentType: toText(contentType ?? 'application/octet-stream'),
    file,
  };
}

function entriesOf(header: unknown): Entry[] {
  if (header == null) return [];
  if (!Array.isArray(header)) throw new IllegalArgumentException(`${ATTACHMENTS} is ${describe(header)}, not a list`);
  return header.map((each: unknown) => {
    const fields: unknown = each instanceof Map ? Object.fromEntries(each) : each;
    if (isPlainObject(fields)) return entry(fields.contentId, fields.contentType, fields.file);
    throw new IllegalArgumentException(`${ATTACHMENTS} holds ${describe(each)}, not a map`);
  });
}

/** Builds the header in an expression. */
class AttachmentHeader {
  readonly #entries: Entry[] = [];

  static create(): AttachmentHeader {
    return new AttachmentHeader();
  }

  static copy(headers: Readonly<Record<string, unknown>>): AttachmentHeader {
    const header = new AttachmentHeader();
    header.#entries.push(...entriesOf(headers[ATTACHMENTS]));
    return header;
  }

  add(contentId: unknown, contentType: unknown, file: unknown): this {
    this.#entries.push(entry(contentId, contentType, file));
    return this;
  }

  build(): Entry[] {
    return [...this.#entries];
  }

  deleteFiles(): this {
    deleteFiles(this.#entries);
    return this;
  }
}

export const ATTACHMENT_TYPES = [
  JavaType.of('com.emagiz.components.ws.AttachmentHeader', AttachmentHeader),
  JavaType.of('com.emagiz.util.Newline', {
    CRLF: { characters: '\r\n' },
    LF: { characters: '\n' },
    CR: { characters: '\r' },
  }),
];
