import { MailProtocolException } from './errors.js';
import type { Change, Fetched, Mailbox } from './mailbox.js';
import { Flag } from './mime/flags.js';
import { Pop3Connection } from './pop3-connection.js';
import type { Server } from './session.js';

export interface Pop3Settings {
  readonly server: Server;
  readonly largest: number;
}

const LONGEST_LISTING = 2 ** 26;
const INBOX = { name: 'INBOX', fullName: 'INBOX' };

/** A session sees the mailbox as it was at the login, locks it, and deletes nothing unless it ends with QUIT. */
export class Pop3Mailbox implements Mailbox {
  #connection: Pop3Connection | undefined;
  /** By unique id, in this session. */
  #numbers = new Map<string, number>();
  /** The acknowledged mails that stay, and those that are yet to be deleted. */
  readonly #kept = new Set<string>();
  readonly #doomed = new Set<string>();
  openingTime = 0;

  constructor(public settings: Pop3Settings) {}

  async list(): Promise<string[]> {
    await this.commit();
    await this.#open();
    const keys = [...this.#numbers.keys()].filter((key) => !this.#kept.has(key));
    if (keys.length === 0) await this.commit();
    return keys;
  }

  async fetch([key = '']: readonly string[]): Promise<{ taken: number; mails: Fetched[] }> {
    const connection = await this.#open();
    const number = this.#numbers.get(key);
    if (number === undefined) return { taken: 1, mails: [] };
    const bytes = await connection.askForLines(`RETR ${number}`, this.settings.largest);
    // Spring flags its own copy, though POP3 keeps no flags.
    const marks = [Flag.FLAGGED];
    const mail = { key, name: `the mail with the id ${key}`, bytes, marks, folder: INBOX, messageNumber: number };
    return { taken: 1, mails: [mail] };
  }

  /** DELE counts only at QUIT, so it can wait until then. */
  acknowledge(keys: readonly string[], { deletes }: Change): Promise<void> {
    for (const key of keys) (deletes ? this.#doomed : this.#kept).add(key);
    return Promise.resolve();
  }

  async commit(): Promise<void> {
    if (this.#doomed.size === 0 && !this.#connection?.isOpen) return;
    const connection = await this.#open();
    await connection.askAll([...this.#doomed].flatMap((key) => this.#numbers.get(key) ?? []).map((at) => `DELE ${at}`));
    await connection.ask('QUIT');
    this.#doomed.clear();
    this.drop();
  }

  close(): Promise<void> {
    return this.commit();
  }

  drop(): void {
    this.#connection?.close();
    this.#connection = undefined;
  }

  async #open(): Promise<Pop3Connection> {
    if (this.#connection?.isOpen) return this.#connection;
    this.drop();
    const connection = (this.#connection = new Pop3Connection(this.settings.server));
    const began = performance.now();
    await connection.open();
    const listing = await connection.askForLines('UIDL', LONGEST_LISTING);
    if (listing === undefined) throw new MailProtocolException('the list of mails is too long');
    this.#numbers = new Map();
    for (const [, number, id = ''] of listing.toString('latin1').matchAll(/^(\d+) +(\S+)/gm)) {
      // Two copies of a mail may have one id. The second then waits for the first to go.
      if (!this.#numbers.has(id)) this.#numbers.set(id, Number(number));
    }
    for (const key of this.#kept) if (!this.#numbers.has(key)) this.#kept.delete(key);
    this.openingTime = performance.now() - began;
    return connection;
  }
}
