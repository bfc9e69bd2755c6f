import type { FetchMessageObject, ImapFlow, MailboxObject, SearchObject } from 'imapflow';
import { describe, isPlainObject } from '../../expression/index.js';
import { IllegalArgumentException, IllegalStateException } from '../../messaging/exceptions.js';
import { toIOException } from '../../protocols/network-errors.js';
import { AuthenticationFailedException, MailProtocolException } from './errors.js';
import type { Change, Fetched, Mailbox } from './mailbox.js';
import { Flag, Flags } from './mime/flags.js';
import { type Login, loginRefused, noLogin, type Server } from './session.js';

export interface ImapSettings {
  readonly server: Server;
  readonly folder: string;
  readonly largest: number;
  readonly userFlag: string;
  readonly marksAsRead: boolean;
  readonly search: ((supported: Flags, folder: object) => unknown) | undefined;
}

/** A fetch ends with the mail that takes it past this many bytes. More is faster, but outlives the young heap and adds up. */
const BATCH_BYTES = 2 ** 17;

type DriverError = Error & { authenticationFailed?: boolean; responseText?: string; code?: unknown };

function explained(error: DriverError, login: Login): Error {
  if (error.authenticationFailed) return loginRefused(login, error.responseText ?? error.message);
  return error.responseText === undefined ? toIOException(error) : new MailProtocolException(error.responseText);
}

/** A server that lists no permanent flags keeps all. */
const supportedIn = ({ permanentFlags }: MailboxObject): Flags => new Flags(permanentFlags ?? Object.values(Flag));

/** Spring's choice of mails: not answered, deleted or read, and not yet marked as taken. */
export function usualSearch(supported: Flags, userFlag: string): SearchObject {
  return {
    ...(supported.contains(Flag.ANSWERED) && { answered: false }),
    ...(supported.contains(Flag.DELETED) && { deleted: false }),
    ...(supported.contains(Flag.SEEN) && { seen: false }),
    ...(supported.contains(Flag.USER) ? { unKeyword: userFlag } : { flagged: false }),
  };
}

export class ImapMailbox implements Mailbox {
  #client: ImapFlow | undefined;
  #criteria: SearchObject = {};
  /** Flagged as deleted, and yet to be expunged. */
  #deleted: string[] = [];
  #hasChanged = false;
  #wake: (() => void) | undefined;

  constructor(public settings: ImapSettings) {}

  async list(): Promise<string[]> {
    await this.commit();
    const [client, box] = await this.#open();
    // A server tells of new mail only in answer to a command, and may search before it does.
    await client.noop();
    this.#hasChanged = false;
    this.#criteria = await this.#criteriaFor(box);
    return (await this.#search(client, this.#criteria)).map((uid) => `${box.uidValidity}:${uid}`);
  }

  async fetch(keys: readonly string[]): Promise<{ taken: number; mails: Fetched[] }> {
    const [client, box] = await this.#open();
    const { largest, userFlag, marksAsRead } = this.settings;
    const asked = uidsIn(box, keys);
    // The list may be old, and someone else may have dealt with these since.
    const still = asked.length === 0 ? [] : await this.#search(client, { or: [this.#criteria], uid: asked.join(',') });
    if (still.length === 0) return { taken: keys.length, mails: [] };
    const outlines = await client.fetchAll(still, { size: true, flags: true, internalDate: true }, { uid: true });
    let bytes = 0;
    const chosen = outlines
      .filter(({ uid, size }) => size !== undefined && still.includes(uid))
      .sort((a, b) => a.uid - b.uid)
      .filter(({ size = 0 }) => bytes < BATCH_BYTES && (bytes += size > largest ? 0 : size) >= 0);
    const readable = chosen.filter(({ size = 0 }) => size <= largest).map(({ uid }) => uid);
    const whole = readable.length === 0 ? [] : await client.fetchAll(readable, { source: true }, { uid: true });
    const sources = new Map(whole.flatMap(({ uid, source }) => (source ? [[uid, source] as const] : [])));
    const marks = [supportedIn(box).contains(Flag.USER) ? userFlag : Flag.FLAGGED, ...(marksAsRead ? [Flag.SEEN] : [])];
    const fetched = ({ uid, seq, flags, internalDate }: FetchMessageObject): Fetched => ({
      key: `${box.uidValidity}:${uid}`,
      name: `the mail with the UID ${uid} in ${box.path}`,
      bytes: sources.get(uid),
      marks,
      flags,
      receivedDate: internalDate instanceof Date ? internalDate : null,
      folder: folderOf(box),
      messageNumber: seq,
      isImap: true,
    });
    const mails = chosen.filter(({ uid, size = 0 }) => size > largest || sources.has(uid)).map(fetched);
    const taken = bytes < BATCH_BYTES ? keys.length : keys.indexOf(`${box.uidValidity}:${chosen.at(-1)?.uid}`) + 1;
    return { taken, mails };
  }

  async acknowledge(keys: readonly string[], { add, remove, deletes }: Change): Promise<void> {
    const [client, box] = await this.#open();
    const uids = uidsIn(box, keys);
    if (uids.length === 0) return;
    const options = { uid: true, silent: true };
    if (remove.length > 0) succeeded(await client.messageFlagsRemove(uids, [...remove], options), 'change flags');
    if (add.length > 0) succeeded(await client.messageFlagsAdd(uids, [...add], options), 'mark a mail');
    if (deletes) this.#deleted.push(...keys);
  }

  async commit(): Promise<void> {
    if (this.#deleted.length === 0) return;
    const [client, box] = await this.#open();
    while (this.#deleted.length > 0) {
      // Servers limit the length of a command.
      const uids = uidsIn(box, this.#deleted.slice(0, 500));
      if (uids.length > 0) succeeded(await client.messageDelete(uids, { uid: true }), 'delete mail');
      this.#deleted = this.#deleted.slice(500);
    }
    // That ended any IDLE.
    this.#wake?.();
  }

  async close(): Promise<void> {
    await this.commit();
    if (this.#client?.usable) await this.#client.logout();
  }

  drop(): void {
    this.#client?.close();
    this.#client = undefined;
    this.#wake?.();
  }

  async changed(enough: AbortSignal): Promise<void> {
    const client = this.#client;
    if (this.#hasChanged || enough.aborted || !client?.usable) return;
    let wake!: () => void;
    const woken = new Promise<void>((resolve) => (wake = this.#wake = resolve));
    enough.addEventListener('abort', wake);
    // The next command ends it. If it fails, the connection closes or the caller's timer is left.
    client.idle().catch(() => undefined);
    await woken;
    enough.removeEventListener('abort', wake);
  }

  async #criteriaFor(box: MailboxObject): Promise<SearchObject> {
    const { search, userFlag } = this.settings;
    if (search === undefined) return usualSearch(supportedIn(box), userFlag);
    const given = (await search(supportedIn(box), folderOf(box))) ?? {};
    if (isPlainObject(given)) return Object.keys(given).length === 0 ? { all: true } : given;
    throw new IllegalArgumentException(
      `generateSearchTerm gave ${describe(given)}; give a map such as { seen: false }`,
    );
  }

  async #search(client: ImapFlow, criteria: SearchObject): Promise<number[]> {
    const found = await client.search(criteria, { uid: true });
    succeeded(Array.isArray(found), 'search');
    return (found as number[]).sort((a, b) => a - b);
  }

  async #open(): Promise<[ImapFlow, MailboxObject]> {
    if (this.#client?.usable && this.#client.mailbox) return [this.#client, this.#client.mailbox];
    const { server, folder, largest } = this.settings;
    const { host, port, security, mechanisms, tls, localAddress } = server;
    const [{ ImapFlow }, login] = await Promise.all([import('imapflow'), server.login()]);
    if (login === undefined) throw noLogin();
    const [mechanism] = mechanisms ?? [];
    const secret =
      mechanism === 'XOAUTH2'
        ? { accessToken: login.password }
        : { pass: login.password, loginMethod: mechanism && `AUTH=${mechanism}` };
    const client = new ImapFlow({
      ...{ host, port, tls: { ...tls, ...(localAddress && { localAddress }) } },
      secure: security === 'tls',
      doSTARTTLS: security === 'starttls if offered' ? undefined : security === 'starttls',
      auth: { user: login.user, ...secret },
      connectionTimeout: server.connectTimeout,
      greetingTimeout: server.readTimeout,
      socketTimeout: server.readTimeout,
      // A server that understates a size cannot fill memory. Some only estimate it.
      maxLiteralSize: 2 * largest + 2 ** 16,
      clientInfo: { name: 'si-run' },
      logger: false,
      disableAutoIdle: true,
      disableCompression: true,
    });
    const stir = (): void => {
      this.#hasChanged = true;
      this.#wake?.();
    };
    this.#client?.close();
    this.#client = client.on('error', stir).on('close', stir).on('exists', stir).on('flags', stir);
    try {
      await client.connect();
    } catch (error) {
      throw explained(error as DriverError, login);
    }
    if (!client.authenticated) throw new AuthenticationFailedException('the server did not accept the login');
    const box = await client.mailboxOpen(folder).catch((error: DriverError) => {
      throw new IllegalStateException(`the folder ${folder} cannot be opened: ${error.responseText ?? error.message}`);
    });
    if (box.readOnly) throw new IllegalStateException(`the folder ${folder} is read-only, so no mail can be marked`);
    return [client, box];
  }
}

/** The client answers a failed command with false. */
function succeeded(result: boolean, what: string): void {
  if (!result) throw new MailProtocolException(`the server did not ${what}`);
}

/** A folder that has been made anew may use old UIDs for other mails. */
function uidsIn({ uidValidity }: MailboxObject, keys: readonly string[]): number[] {
  const prefix = `${uidValidity}:`;
  return keys.filter((key) => key.startsWith(prefix)).map((key) => Number(key.slice(prefix.length)));
}

function folderOf({ path, delimiter }: MailboxObject): { name: string; fullName: string } {
  return { name: delimiter ? (path.split(delimiter).at(-1) as string) : path, fullName: path };
}
