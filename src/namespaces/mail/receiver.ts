// What the polling and the IDLE adapter share: their attributes, and the way from a mailbox to a message and back.
import { createHash } from 'node:crypto';
import { noEffect, required, type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { badValue, expression, flag, integer, scalar } from '../../config/kinds.js';
import { HTTP_DEFAULTS } from '../../config/options.js';
import { linkTo } from '../../container/build/link.js';
import { beanWith } from '../../container/build/methods.js';
import { toBoolean } from '../../expression/index.js';
import { MessageConversionException } from '../../messaging/exceptions.js';
import { explanation, toError } from '../../messaging/failures.js';
import { type Message, message } from '../../messaging/message.js';
import { isAllowedFromWire } from '../../messaging/wire.js';
import { ImapMailbox, type ImapSettings } from './imap.js';
import type { Fetched } from './mailbox.js';
import { Flag, Flags } from './mime/flags.js';
import { MimeMessage } from './mime/parts.js';
import { Pop3Mailbox } from './pop3.js';
import { Reader } from './reader.js';
import { addressOf, authenticator, javaMailProperties, LONGEST_PAUSE, serverOf, Session, session } from './session.js';
import { type StoreUri, storeUri } from './store-uri.js';

/** However many are asked for, no more are held in memory ahead of their flows. */
const MOST_FETCHED = 100;

const keyword = scalar('keyword', 'The IMAP keyword that marks a mail as taken.', (text) => {
  if (/^[!-~]+$/.test(text) && !/[(){%*"\\\]]/.test(text)) return text;
  throw badValue(text, 'an IMAP keyword', 'Use letters, digits and hyphens.');
});

export const receiverAttributes = {
  'store-uri': storeUri,
  session,
  authenticator,
  'java-mail-properties': javaMailProperties,
  'should-delete-messages': required(flag(undefined, 'Whether a mail is deleted when its flow has ended.')),
  'should-mark-messages-as-read': flag(true, 'For IMAP: whether a mail is marked as read when its flow has ended.'),
  'user-flag': withDefault('spring-integration-mail-adapter', keyword),
  'max-fetch-size': integer(`For IMAP: how many mails are fetched at a time, at most ${MOST_FETCHED}.`),
  'mail-filter-expression': expression('Evaluated on each mail. One for which it is not true is left as it is.'),
  'search-term-strategy': beanWith('generateSearchTerm', 'For IMAP: gives the search for the mails to take.'),
  'header-mapper': beanWith('toHeaders', 'Gives the headers; the payload is then the content of the mail.'),
  'embedded-parts-as-bytes': flag(true, 'With a header mapper: whether a multipart or an enclosed mail becomes bytes.'),
  'auto-close-folder': flag(true, 'With false, each message has the header closeableResource.'),
  'simple-content': noEffect('It chooses between two of JavaMail’s readers. Here a mail is always read whole.'),
};

export const exclusive = [
  ['session', 'java-mail-properties'],
  ['session', 'authenticator'],
];

type Given = Values<typeof receiverAttributes>;

export const uriOf = (definition: Definition): StoreUri | undefined =>
  definition.parsed('store-uri') as StoreUri | undefined;

/** Spring's flows close the folder through this. A mail is in memory here, so there is nothing to close. */
class Closeable {
  close(): void {}
}

/** A mail on its way. */
export interface Arrival {
  /** With a `failure`, its payload is the bytes of the mail. */
  readonly message: Message;
  readonly failure?: Error;
  /** @param isDone Whether its flow, or the context's own error flow, has dealt with it. */
  settle(isDone: boolean): void;
  /** For one that was never sent. */
  release(): void;
}

function readerFor(uri: StoreUri, values: Given, context: BuildContext, onOutage: (error: Error) => void): Reader {
  const { runtime, definition, options } = context;
  const given = values.session ?? new Session(values['java-mail-properties'], values.authenticator);
  const server = serverOf(uri, given, context);
  const strategy = values['search-term-strategy'];
  const settings: ImapSettings = {
    server,
    folder: uri.folder ?? 'INBOX',
    largest: options.maxBodySize ?? HTTP_DEFAULTS.maxBodySize,
    userFlag: values['user-flag'],
    marksAsRead: values['should-mark-messages-as-read'],
    search: strategy && ((...args) => strategy.generateSearchTerm(...args)),
  };
  const isImap = uri.protocol.startsWith('imap');
  const link = linkTo(addressOf(server), context, LONGEST_PAUSE);
  const digest = createHash('sha256')
    .update(JSON.stringify([uri, given.properties, server.tls]))
    .digest('hex');
  const carried = context.carry(
    `${isImap ? 'IMAP' : 'POP3'} folder ${settings.folder} of ${server.user} at ${addressOf(server)}`,
    () => ({
      digest,
      reader: new Reader(isImap ? new ImapMailbox(settings) : new Pop3Mailbox(settings), link),
    }),
  );
  const { state } = carried;
  const { reader } = state;
  carried.onTakeOver(() => {
    reader.onOutage = onOutage;
    reader.reset(() => {
      reader.mailbox.settings = settings;
      if (state.digest !== digest) reader.mailbox.drop();
      state.digest = digest;
    });
  });
  context.onDestroy(async () => {
    if (!carried.inCharge || (await reader.close())) return;
    runtime.log.warn({}, `${definition.label} could not reach its server as it stopped; some mails may come again`);
  });
  return reader;
}

export class Receiver {
  readonly reader: Reader;
  readonly #fetchSize: number;

  /** @param usualFetchSize For when `max-fetch-size` is not given. Below 1 for as many as may be. */
  constructor(
    uri: StoreUri,
    private readonly values: Given,
    private readonly context: BuildContext,
    usualFetchSize: number,
    onOutage: (error: Error) => void,
  ) {
    this.reader = readerFor(uri, values, context, onOutage);
    const size = values['max-fetch-size'] ?? usualFetchSize;
    this.#fetchSize = size > 0 ? Math.min(size, MOST_FETCHED) : MOST_FETCHED;
  }

  /** The next mail that the filter accepts. See `Reader.take`. */
  async next(looks: boolean, isWanted: () => boolean): Promise<Arrival | undefined> {
    const { reader } = this;
    while (isWanted()) {
      let fetched = await reader.take(this.#fetchSize, false);
      // Only once: if many mails are rejected, the first may be due again by the time of the last.
      if (fetched === undefined && looks) [fetched, looks] = [await reader.take(this.#fetchSize, true), false];
      if (fetched === undefined) break;
      const arrival = await this.#read(fetched).catch((error: unknown) => this.#broken(fetched, toError(error)));
      if (arrival !== undefined) return arrival;
      reader.rest(fetched);
    }
    return undefined;
  }

  /** At a reload the next version goes on, and an outage still counts. */
  stop(): void {
    if (this.context.runtime.standing !== 'retired') this.reader.reset(() => this.reader.link.release());
  }

  async #read(fetched: Fetched): Promise<Arrival | undefined> {
    const { bytes, refusal } = fetched;
    if (bytes === undefined) throw refusal ?? new RangeError('it is larger than --max-body-size');
    const mail = new MimeMessage(bytes, { ...fetched, isOnServer: this.values['header-mapper'] !== undefined });
    const filter = this.values['mail-filter-expression'];
    if (filter !== undefined && !toBoolean((await filter(mail)) ?? false)) return undefined;
    // A flow sees the flags that the mail is going to have, as it does in Spring.
    mail.flags.add(this.#marks(fetched));
    return this.#arrival(fetched, await this.#toMessage(mail), mail.flags);
  }

  async #toMessage(mail: MimeMessage): Promise<Message> {
    const { 'header-mapper': mapper, 'embedded-parts-as-bytes': asBytes, 'auto-close-folder': closes } = this.values;
    // Read in any case, so that a broken mail is known as one before its flow.
    const { content } = mail;
    const closeable = closes ? {} : { closeableResource: new Closeable() };
    if (mapper === undefined) return message(mail, closeable);
    const given = ((await mapper.toHeaders(mail)) ?? {}) as object;
    const mapped = (given instanceof Map ? [...(given as Map<string, unknown>)] : Object.entries(given)).filter(
      ([name]) => isAllowedFromWire(name),
    );
    const payload = asBytes && typeof content !== 'string' && !Buffer.isBuffer(content) ? content.raw : content;
    const contentType =
      typeof payload === 'string' ? 'text/plain' : Buffer.isBuffer(payload) && 'application/octet-stream';
    return message(payload, { ...Object.fromEntries(mapped), ...(contentType && { contentType }), ...closeable });
  }

  #broken(fetched: Fetched, cause: Error): Arrival {
    const failed = message(fetched.bytes ?? Buffer.alloc(0));
    const text = `${this.context.definition.label} cannot read ${fetched.name}: ${explanation(cause)}`;
    const arrival = this.#arrival(fetched, failed, new Flags([...(fetched.flags ?? []), ...this.#marks(fetched)]));
    const failure = new MessageConversionException(text, failed, cause);
    // No error flow can have dealt with a mail that nobody has seen.
    return {
      ...arrival,
      failure,
      ...(fetched.bytes === undefined && { settle: () => this.reader.rest(fetched, fetched.refusal === undefined) }),
    };
  }

  #marks({ marks }: Fetched): string[] {
    return this.values['should-delete-messages'] ? [...marks, Flag.DELETED] : [...marks];
  }

  /** @param flags As the flow leaves them, they are what the server gets. */
  #arrival(fetched: Fetched, made: Message, flags: Flags): Arrival {
    const { reader } = this;
    const settle = (isDone: boolean): void => {
      if (!isDone) return reader.rest(fetched);
      const before = new Flags(fetched.flags);
      return reader.acknowledge(fetched, {
        add: [...flags].filter((each) => !before.contains(each)),
        remove: [...before].filter((each) => !flags.contains(each) && each !== Flag.RECENT),
        deletes: this.values['should-delete-messages'] && flags.contains(Flag.DELETED),
      });
    };
    return { message: made, settle, release: () => reader.release(fetched) };
  }
}
