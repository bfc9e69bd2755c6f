import { setMaxListeners } from 'node:events';
import { hostname } from 'node:os';
import type { BuildContext } from '../../config/build-context.js';
import { linkTo } from '../../container/build/link.js';
import { IllegalStateException } from '../../messaging/exceptions.js';
import { toError } from '../../messaging/failures.js';
import type { Link } from '../../messaging/link.js';
import { pick } from '../../config/kinds.js';
import { type Draft, fromDraft } from './compose.js';
import {
  AuthenticationFailedException,
  MailAuthenticationException,
  MailParseException,
  MailSendException,
} from './errors.js';
import { isMailbox, members, parseAddresses } from './mime/addresses.js';
import { MimeMessage } from './mime/parts.js';
import { asciiMailbox, toBytes } from './mime/writing.js';
import { type Account, addressOf, LONGEST_PAUSE, type Server, serverOf, type Session } from './session.js';
import { type Envelope, Smtp } from './smtp.js';

export const TRANSPORTS = ['smtp', 'smtps'] as const;

/** Spring's JavaMailSenderImpl. */
export class MailSender {
  readonly #server: Server;
  readonly #link: Link;
  readonly #defaultFrom: string;
  readonly #ended = new AbortController();
  #isRecovering = false;

  constructor(
    account: Omit<Account, 'protocol'> & { readonly protocol?: string | undefined },
    session: Session,
    context: BuildContext,
    readonly defaultEncoding?: string,
  ) {
    const protocol = pick(TRANSPORTS, account.protocol ?? session.getProperty('mail.transport.protocol') ?? 'smtp');
    this.#server = serverOf({ ...account, protocol }, session, context);
    this.#link = linkTo(addressOf(this.#server), context, LONGEST_PAUSE);
    const local = session.getProperty('mail.user') ?? context.placeholders.lookup('user.name') ?? 'si-run';
    this.#defaultFrom =
      session.getProperty('mail.from') ?? `${local}@${session.getProperty('mail.host') ?? hostname()}`;
    // Each mail under way listens for it.
    setMaxListeners(0, this.#ended.signal);
    context.onDestroy(() => this.#ended.abort());
  }

  get host(): string {
    return this.#server.host;
  }

  get port(): number {
    return this.#server.port;
  }

  /** Resolves once the server has taken the mail. */
  async send(given: MimeMessage | Draft): Promise<void> {
    const mail = given instanceof MimeMessage ? given : await fromDraft(given, this.defaultEncoding);
    const envelope = this.#envelopeOf(mail);
    const headers = mail.allHeaders.filter(({ name }) => !/^(bcc|content-length)$/i.test(name));
    try {
      await (await this.#open()).send(envelope, toBytes({ headers, body: mail.rawInputStream }));
    } catch (error) {
      const Failure = error instanceof AuthenticationFailedException ? MailAuthenticationException : MailSendException;
      throw new Failure(`sending through ${addressOf(this.#server)} failed: ${toError(error).message}`, error);
    }
  }

  #envelopeOf(mail: MimeMessage): Envelope {
    const to = members(mail.allRecipients ?? []).map(({ address }) => asciiMailbox(address));
    if (to.length === 0) throw new IllegalStateException('the mail has no recipient; set the header mail_to');
    const written = this.#server.setting('from') ?? mail.from?.[0]?.address ?? this.#defaultFrom;
    const from = asciiMailbox(parseAddresses(written)[0]?.address ?? '');
    const bad = [...to, ...(from === '' ? [] : [from])].find((address) => !isMailbox(address));
    if (bad !== undefined) throw new MailParseException(`${JSON.stringify(bad.slice(0, 200))} is not a mail address`);
    return { from, to: [...new Set(to)] };
  }

  async #open(): Promise<Smtp> {
    try {
      const smtp = await Smtp.open(this.#server, this.#ended.signal);
      this.#link.up();
      return smtp;
    } catch (error) {
      void this.#recover(error);
      throw error;
    }
  }

  /** Readiness has to come back though nothing more is sent. */
  async #recover(reason: unknown): Promise<void> {
    const { signal } = this.#ended;
    if (signal.aborted) return;
    this.#link.down(reason);
    if (this.#isRecovering) return;
    this.#isRecovering = true;
    await this.#link.pause(signal);
    await this.#link.retry(async () => this.#link.problem && (await Smtp.open(this.#server, signal)).quit(), signal);
    this.#isRecovering = false;
  }
}
