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
  /** The acknowledged mails that the server still has, and whether each is to be deleted. */
  readonly #done = new Map<string, boolean>();
  #owesDeletions = false;

  constructor(public settings: Pop3Settings) {}

  async list(): Promise<string[]> {
    await this.commit();
    await this.#open();
    const keys = [...this.#numbers.keys()].filter((key) => !this.#done.has(key));
    if (keys.length === 0) await this.commit();
    return keys;
  }

  async fetch([key = '']: readonly string[]): Promise<{ taken: number; mails: Fetched[] }> {
    const connection = await this.#open();
    const { largest } = this.settings;
    const number = this.#numbers.get(key);
    if (number === undefined) return { taken: 1, mails: [] };
    // Spring flags its own copy, though POP3 keeps no flags.
    const known = {
      key,
      name: `the mail with the id ${key}`,
      marks: [Flag.FLAGGED],
      folder: INBOX,
      messageNumber: number,
    };
    const size = Number((await connection.ask(`LIST ${number}`)).split(' ')[2]);
    // Stuffing adds at most one byte to a line of three.
    const bytes = size > largest ? undefined : await connection.askForLines(`RETR ${number}`, 2 * largest);
    return { taken: 1, mails: [{ ...known, size, bytes }] };
  }

  async acknowledge(keys: readonly string[], { deletes }: Change): Promise<void> {
    for (const key of keys.filter((each) => !this.#done.has(each))) {
      this.#done.set(key, deletes);
      this.#owesDeletions ||= deletes;
      const number = this.#numbers.get(key);
      // Otherwise the next session does it.
      if (deletes && number !== undefined && this.#connection?.isOpen) await this.#connection.ask(`DELE ${number}`);
    }
  }

  async commit(): Promise<void> {
    if (!this.#owesDeletions && !this.#connection?.isOpen) return;
    await (await this.#open()).ask('QUIT');
    for (const [key, deletes] of this.#done) if (deletes) this.#done.delete(key);
    this.#owesDeletions = false;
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
    await connection.open();
    const listing = await connection.askForLines('UIDL', LONGEST_LISTING);
    if (listing === undefined) throw new MailProtocolException('the list of mails is too long');
    this.#numbers = new Map();
    for (const [, number, id = ''] of listing.toString('latin1').matchAll(/^(\d+) +(\S+)/gm)) {
      // Two copies of a mail may have one id. The second then waits for the first to go.
      if (!this.#numbers.has(id)) this.#numbers.set(id, Number(number));
    }
    for (const [key, deletes] of this.#done) {
      const number = this.#numbers.get(key);
      if (number === undefined) this.#done.delete(key);
      else if (deletes) await connection.ask(`DELE ${number}`);
    }
    return connection;
  }
}
