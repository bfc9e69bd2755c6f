// A mail as a tree, with the members of Jakarta Mail's classes. postal-mime flattens the tree and drops its bytes, and
// flows need both. Each part is a view of the mail's one buffer, and is read when it is asked for.
import { IllegalArgumentException } from '../../../messaging/exceptions.js';
import { ParseException } from '../errors.js';
import { type InternetAddress, parseAddresses } from './addresses.js';
import { bodyStart, cutParts, type Header, LF, Nesting, parseHeaders } from './cutting.js';
import { decodeBody, decodeWords, parameter, textIn, unfold, withoutParameters } from './decoding.js';
import { Flags } from './flags.js';

export type Content = string | Buffer | MimeMultipart | MimeMessage;

export class MimePart {
  readonly #bytes: Buffer;
  readonly #start: number;
  readonly #nesting: Nesting;
  #headers: Header[] | undefined;
  #content: Content | undefined;

  constructor(bytes: Buffer, nesting = new Nesting()) {
    this.#bytes = bytes;
    this.#start = bodyStart(bytes);
    this.#nesting = nesting;
  }

  /** Headers and body, as they came. */
  get raw(): Buffer {
    return this.#bytes;
  }

  /** The body, still in its transfer encoding. */
  get rawInputStream(): Buffer {
    return this.#bytes.subarray(this.#start);
  }

  /** The bytes that the body stands for. */
  get inputStream(): Buffer {
    return decodeBody(this.isMimeType('multipart/*') ? '' : (this.encoding ?? ''), this.rawInputStream);
  }

  get allHeaders(): readonly Header[] {
    return (this.#headers ??= parseHeaders(this.#bytes.subarray(0, this.#start)));
  }

  /** Every value; or with a delimiter one text, which for null is the first value. */
  getHeader(name: string): string[] | null;
  getHeader(name: string, delimiter: string | null): string | null;
  getHeader(name: string, delimiter?: string | null): string[] | string | null {
    const wanted = name.toLowerCase();
    const values = this.allHeaders.filter((each) => each.name.toLowerCase() === wanted).map(({ value }) => value);
    if (values.length === 0) return null;
    if (delimiter === undefined) return values;
    return delimiter === null ? (values[0] as string) : values.join(delimiter);
  }

  get contentType(): string {
    return this.getHeader('Content-Type', null) ?? 'text/plain';
  }

  /** The subtype may be `*`. */
  isMimeType(type: string): boolean {
    const [own, wanted] = [withoutParameters(this.contentType).toLowerCase(), withoutParameters(type).toLowerCase()];
    return wanted.endsWith('/*') ? own.startsWith(wanted.slice(0, -1)) : own === wanted;
  }

  get encoding(): string | null {
    const value = this.getHeader('Content-Transfer-Encoding', null);
    return value && withoutParameters(value);
  }

  get disposition(): string | null {
    const value = this.getHeader('Content-Disposition', null);
    return value && withoutParameters(value);
  }

  get fileName(): string | null {
    const name =
      parameter(this.getHeader('Content-Disposition', null), 'filename') ?? parameter(this.contentType, 'name');
    return name === undefined ? null : decodeWords(name);
  }

  get contentID(): string | null {
    return this.getHeader('Content-ID', null);
  }

  get description(): string | null {
    return this.decodedHeader('Content-Description');
  }

  get size(): number {
    return this.#bytes.length - this.#start;
  }

  get lineCount(): number {
    return -1;
  }

  /** Text for plain text, HTML and XML; the parts of a multipart; an enclosed mail; else bytes. */
  get content(): Content {
    return (this.#content ??= this.#read());
  }

  /** The first plain text that is no attachment, at any depth. */
  get text(): string | null {
    return this.#body('text/plain');
  }

  get html(): string | null {
    return this.#body('text/html');
  }

  /** The parts, at any depth, that have a file name or are marked as attached. */
  get attachments(): MimePart[] {
    return this.#leaves().filter((part) => part.#isAttached());
  }

  decodedHeader(name: string): string | null {
    const value = this.getHeader(name, null);
    return value && decodeWords(unfold(value));
  }

  toJSON(): object {
    return { raw: this.#bytes.toString('base64') };
  }

  static fromJSON({ raw }: { raw: string }): MimePart {
    return new MimePart(Buffer.from(raw, 'base64'));
  }

  toString(): string {
    return `MimeBodyPart[${withoutParameters(this.contentType)}]`;
  }

  #read(): Content {
    if (this.isMimeType('multipart/*'))
      return new MimeMultipart(this.contentType, this.inputStream, this.#nesting.inner());
    if (this.isMimeType('message/rfc822')) return new MimeMessage(this.inputStream, {}, this.#nesting.inner());
    const isText = ['text/plain', 'text/html', 'text/xml'].some((type) => this.isMimeType(type));
    return isText ? textIn(parameter(this.contentType, 'charset') ?? '', this.inputStream) : this.inputStream;
  }

  #isAttached(): boolean {
    return this.fileName !== null || this.disposition?.toLowerCase() === 'attachment';
  }

  #leaves(): MimePart[] {
    return this.isMimeType('multipart/*')
      ? (this.content as MimeMultipart).parts.flatMap((part) => part.#leaves())
      : [this];
  }

  #body(type: string): string | null {
    return (this.#leaves().find((part) => part.isMimeType(type) && !part.#isAttached())?.content as string) ?? null;
  }
}

export class MimeMultipart {
  readonly parts: MimePart[];
  readonly #boundary: string;
  readonly #preamble: string;

  constructor(
    readonly contentType: string,
    body: Buffer,
    nesting = new Nesting(),
  ) {
    // With no parameter, Java takes the first line that looks like a boundary.
    const boundary = parameter(contentType, 'boundary') ?? /^--(\S+)/m.exec(body.toString('latin1', 0, 4096))?.[1];
    if (!boundary) throw new ParseException('a multipart has no boundary');
    this.#boundary = `--${boundary}`;
    const { preamble, parts } = cutParts(body, boundary, nesting);
    this.#preamble = preamble;
    this.parts = parts.map((bytes) => new MimePart(bytes, nesting));
  }

  get count(): number {
    return this.parts.length;
  }

  /** As in Java, with no empty lines and no carriage returns. */
  get preamble(): string | null {
    return this.#preamble.replace(/[\r\n]+/g, '\n').replace(/^\n/, '') || null;
  }

  /** By its place, or by its Content-ID. */
  getBodyPart(which: number | string): MimePart | null {
    if (typeof which === 'string') return this.parts.find((part) => part.contentID === which) ?? null;
    const part = this.parts[which];
    if (part === undefined) throw new IllegalArgumentException(`there is no part ${which} among ${this.count}`);
    return part;
  }

  /** What Java's `writeTo` gives. */
  get raw(): Buffer {
    const line = (text: string): Buffer => Buffer.from(`${text}\r\n`);
    const parts = this.parts.flatMap((part) => [line(this.#boundary), part.raw, line('')]);
    return Buffer.concat([Buffer.from(this.preamble ?? '', 'latin1'), ...parts, line(`${this.#boundary}--`)]);
  }

  toJSON(): object {
    return { contentType: this.contentType, raw: this.raw.toString('base64') };
  }

  static fromJSON({ contentType, raw }: { contentType: string; raw: string }): MimeMultipart {
    return new MimeMultipart(contentType, Buffer.from(raw, 'base64'));
  }
}

export const RecipientType = { TO: 'To', CC: 'Cc', BCC: 'Bcc' } as const;

/** What the server knows of a mail, beside its bytes. */
export interface Origin {
  readonly flags?: Iterable<string> | undefined;
  readonly receivedDate?: Date | null | undefined;
  readonly folder?: { readonly name: string; readonly fullName: string } | null | undefined;
  readonly messageNumber?: number | undefined;
  readonly isImap?: boolean | undefined;
  /** Whether Spring would give the server's mail, and not a copy. */
  readonly isOnServer?: boolean | undefined;
}

export class MimeMessage extends MimePart {
  readonly flags: Flags;
  readonly receivedDate: Date | null;
  readonly folder: NonNullable<Origin['folder']> | null;
  readonly messageNumber: number;
  readonly expunged = false;
  readonly #isImap: boolean;
  readonly #isOnServer: boolean;

  constructor(bytes: Buffer, origin: Origin = {}, nesting?: Nesting) {
    super(bytes, nesting);
    this.flags = new Flags(origin.flags);
    this.receivedDate = origin.receivedDate ?? null;
    this.folder = origin.folder ?? null;
    this.messageNumber = origin.messageNumber ?? 0;
    this.#isImap = origin.isImap ?? false;
    this.#isOnServer = origin.isOnServer ?? false;
  }

  /** An IMAP server counts the headers too. */
  override get size(): number {
    return this.#isImap && this.#isOnServer ? this.raw.length : super.size;
  }

  /** Only an IMAP server tells Java this, and only for text. */
  override get lineCount(): number {
    if (!this.#isImap || !this.isMimeType('text/*')) return -1;
    return this.rawInputStream.reduce((count, byte) => count + Number(byte === LF), 0);
  }

  get subject(): string | null {
    return this.decodedHeader('Subject');
  }

  get from(): InternetAddress[] | null {
    return this.getRecipients('From') ?? this.getRecipients('Sender');
  }

  get sender(): InternetAddress | null {
    return this.getRecipients('Sender')?.[0] ?? null;
  }

  get replyTo(): InternetAddress[] | null {
    const given = this.getRecipients('Reply-To');
    return given?.length ? given : this.from;
  }

  getRecipients(type: string): InternetAddress[] | null {
    const value = this.getHeader(type, ',');
    return value === null ? null : parseAddresses(value);
  }

  get allRecipients(): InternetAddress[] | null {
    const all = Object.values(RecipientType).flatMap((type) => this.getRecipients(type) ?? []);
    return all.length === 0 ? null : all;
  }

  get sentDate(): Date | null {
    const time = Date.parse(unfold(this.getHeader('Date', null) ?? ''));
    return Number.isNaN(time) ? null : new Date(time);
  }

  get messageID(): string | null {
    return this.getHeader('Message-ID', null);
  }

  isSet(flag: string): boolean {
    return this.flags.contains(flag);
  }

  setFlag(flag: string | Flags, isSet: boolean): void {
    if (isSet) this.flags.add(flag);
    else this.flags.remove(flag);
  }

  setFlags(flags: string | Flags, isSet: boolean): void {
    this.setFlag(flags, isSet);
  }

  override toJSON(): object {
    const { messageID, subject, flags, receivedDate, folder, messageNumber } = this;
    // The first two are for whoever reads a log.
    return {
      messageID,
      subject,
      flags: [...flags],
      receivedDate,
      folder,
      messageNumber,
      isImap: this.#isImap,
      ...super.toJSON(),
    };
  }

  static override fromJSON({ raw, ...origin }: Origin & { raw: string }): MimeMessage {
    return new MimeMessage(Buffer.from(raw, 'base64'), origin);
  }

  override toString(): string {
    return `MimeMessage[${this.messageID ?? 'no id'}]`;
  }
}
