// One login to a server, until it ends.
// eslint-disable-next-line @typescript-eslint/triple-slash-reference -- A project that uses these sources has no other way to it.
/// <reference path="./xmpp-client.d.ts" />
import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import type { TLSSocket } from 'node:tls';
import type { Client, Element } from '@xmpp/client';
import { IOException } from '../../messaging/exceptions.js';
import { toError } from '../../messaging/failures.js';
import { asBytes, scram } from './scram.js';
import { type Address, secureSocket } from './secure-socket.js';
import { tag } from './stanzas.js';

const ROSTER = 'jabber:iq:roster';
const TIMEOUT = 30_000;
const FAREWELL = 2000;

export interface Account extends Address {
  readonly username: string;
  readonly password: string;
  readonly resource: string | undefined;
  /** In characters. */
  readonly largestStanza: number;
}

type Authenticate = (credentials: object, mechanism: string | undefined) => Promise<void>;

export class Stream {
  /** The bare addresses in the account's roster. */
  readonly contacts = new Set<string>();
  readonly closed: Promise<Error>;
  readonly #answers = new Map<string | undefined, (answer: Element) => void>();
  #reason: Error | undefined;

  private constructor(
    readonly socket: TLSSocket,
    private readonly account: Account,
  ) {
    socket.on('error', (error: Error) => this.#fail(error));
    this.closed = new Promise((resolve) =>
      socket.on('close', () => resolve((this.#reason ??= new IOException('the server closed the connection')))),
    );
  }

  /** @param take Gets each message and presence. */
  static async open(
    account: Account,
    take: (stanza: Element, from: Stream) => void,
    ended: AbortSignal,
  ): Promise<Stream> {
    const { client } = await import('@xmpp/client');
    const { domain, username, password, resource } = account;
    const attempt = new AbortController();
    const giveUp = (): void => attempt.abort();
    const timer = setTimeout(giveUp, ended.aborted ? 0 : TIMEOUT);
    ended.addEventListener('abort', giveUp);
    try {
      const stream = new Stream(await secureSocket(account, attempt.signal), account);
      attempt.signal.addEventListener('abort', () => stream.#fail(new IOException('the login took too long')));
      const credentials = (authenticate: Authenticate, offered: string[]): Promise<void> => {
        const mechanism = offered.find((name) => name !== 'ANONYMOUS');
        const written = mechanism === 'PLAIN' ? asBytes : String;
        return authenticate({ username: written(username), password: written(password) }, mechanism);
      };
      await stream.#logIn(client({ domain, resource, credentials }), take);
      return stream;
    } finally {
      clearTimeout(timer);
      ended.removeEventListener('abort', giveUp);
    }
  }

  get isOpen(): boolean {
    return this.socket.writable;
  }

  /** Resolves when the system has taken it. */
  write(xml: string): Promise<void> {
    return new Promise((resolve, reject) =>
      this.socket.write(xml, (error) => (error ? reject(this.#reason ?? error) : resolve())),
    );
  }

  /** Once this resolves, the server has dealt with all that was written, and what it sent before has been read. */
  async catchUp(): Promise<void> {
    const timer = setTimeout(() => this.#fail(new IOException('the server does not answer')), TIMEOUT);
    await this.#ask(tag('ping', { xmlns: 'urn:xmpp:ping' }), this.account.domain).catch(() => undefined);
    clearTimeout(timer);
  }

  async close(): Promise<void> {
    const timer = setTimeout(() => this.socket.destroy(), FAREWELL);
    if (this.isOpen) this.socket.resume().end('</stream:stream>');
    await this.closed;
    clearTimeout(timer);
  }

  #fail(reason: Error): void {
    this.#reason ??= reason;
    this.socket.destroy();
  }

  #orClosed<T>(work: Promise<T>): Promise<T> {
    return Promise.race([work, this.closed.then((reason) => Promise.reject(reason))]);
  }

  #ask(query: string, to?: string): Promise<Element> {
    const id = randomUUID();
    this.socket.write(tag('iq', { type: 'get', id, to }, query));
    const answer = new Promise<Element>((resolve) => this.#answers.set(id, resolve));
    return this.#orClosed(answer).finally(() => this.#answers.delete(id));
  }

  async #logIn(entity: Client, take: (stanza: Element, from: Stream) => void): Promise<void> {
    const { domain, username } = this.account;
    const online = new Promise((resolve) => entity.once('online', resolve));
    const onError = (error: Error): void => {
      // The library's own deadline is short, and it goes on when the answer does come.
      if (error.name === 'TimeoutError') return;
      const what = error.name === 'SASLError' ? `the login of ${username} failed` : 'the stream failed';
      this.#fail(new IOException(`${what}: ${error.message}`));
    };
    entity.on('error', onError).on('close', () => this.socket.end());
    entity.on('stanza', (stanza: Element) => {
      if (stanza.name === 'iq') this.#answers.get(stanza.attrs.id)?.(stanza);
      else take(stanza, this);
    });
    entity.iqCallee.set(ROSTER, 'query', ({ stanza: { attrs }, element }) => {
      // Only the account itself may change its roster.
      if (attrs.from !== undefined && attrs.from !== `${username}@${domain}`.toLowerCase()) return undefined;
      this.#noteContacts(element);
      return true;
    });
    this.#attach(entity);
    entity.open({ domain }).catch(onError);
    await this.#orClosed(online);
    this.#noteContacts((await this.#ask(tag('query', { xmlns: ROSTER }))).getChild('query'));
  }

  /** Gives the library this socket, through a guard, and no way to open another. */
  #attach(entity: Client): void {
    const { socket, account } = this;
    const wire = Object.assign(new EventEmitter(), {
      secure: true,
      write: (text: string, done: () => void) => socket.write(text, done),
    });
    const Transport = entity._findTransport('xmpp://host');
    const end = (): void => this.#fail(new IOException('the server ended the stream'));
    Object.assign(entity, { Transport, Parser: Transport.prototype.Parser, disconnect: end });
    entity.saslFactory._mechs.unshift(
      ...([256, 1] as const).map((bits) => ({ name: `SCRAM-SHA-${bits}`, mech: scram(bits) })),
    );
    entity.reconnect.stop();
    entity._attachSocket(wire);
    let unfinished = 0;
    entity.prependListener('element', (element: Element) => {
      unfinished = 0;
      // A session that can be resumed goes on taking messages after a crash, which the server would otherwise store.
      if (element.getName() === 'features') element.remove('sm', 'urn:xmpp:sm:3');
    });
    socket.setEncoding('utf8').on('data', (text: string) => {
      try {
        // A lone space or line end keeps a quiet connection alive, and is no part of a stanza.
        if (!/^\s{1,2}$/.test(text)) unfinished += text.length;
        if (unfinished > account.largestStanza) throw new IOException('a stanza is larger than --max-body-size');
        wire.emit('data', text);
      } catch (error) {
        this.#fail(toError(error));
      }
    });
  }

  #noteContacts(query: Element | undefined): void {
    for (const { attrs } of query?.getChildren('item') ?? []) {
      if (attrs.subscription === 'remove') this.contacts.delete(attrs.jid ?? '');
      else this.contacts.add(attrs.jid ?? '');
    }
  }
}
