// An account's connection, across outages and reloads, and the stanzas that wait for the adapters that share it.
import type { Element } from '@xmpp/client';
import { IllegalStateException } from '../../messaging/exceptions.js';
import type { Link } from '../../messaging/link.js';
import type { MaybePromise } from '../../messaging/pending.js';
import { OnDemand } from '../../protocols/on-demand.js';
import { Presence, tag } from './stanzas.js';
import { type Account, Stream } from './stream.js';

/** With this many waiting for one adapter, the socket is no longer read. */
const MOST_WAITING = 100;

export const SUBSCRIPTION_MODES = ['accept_all', 'manual', 'reject_all'] as const;
export type SubscriptionMode = (typeof SUBSCRIPTION_MODES)[number];

/** One adapter's stanzas, which it takes one at a time. */
export class Inbox {
  readonly waiting: Element[] = [];
  /** Never fails. */
  take: (stanza: Element) => MaybePromise<unknown> = () => undefined;
  isLeaving = false;
  #isBusy = false;

  constructor(readonly kind: 'message' | 'presence') {}

  async add(stanza: Element, onTaken: () => void): Promise<void> {
    this.waiting.push(stanza);
    if (this.#isBusy) return;
    this.#isBusy = true;
    for (let next = this.waiting.shift(); next !== undefined; next = this.waiting.shift()) {
      onTaken();
      await this.take(next);
    }
    this.#isBusy = false;
  }
}

export class Session {
  mode: SubscriptionMode = 'reject_all';
  readonly #inboxes = new Set<Inbox>();
  #running: { readonly streams: OnDemand<Stream>; readonly stop: AbortController } | undefined;
  #presence = new Presence();
  #mayAnnounce = false;
  /** For each stream that has shown presence, whether that invited messages. */
  readonly #invited = new WeakMap<Stream, boolean>();

  constructor(
    private readonly account: Account,
    private readonly link: Link,
  ) {}

  /** Resolves after the first try, whatever came of it. */
  async start(): Promise<void> {
    if (this.#running !== undefined) return;
    const stop = new AbortController();
    const open = async (): Promise<Stream> => {
      const stream = await Stream.open(this.account, (stanza, from) => this.#receive(stanza, from), stop.signal);
      if (stop.signal.aborted) await stream.close();
      else this.#announce(stream);
      return stream;
    };
    this.#running = { streams: new OnDemand(open, this.link, stop.signal), stop };
    await this.#running.streams.get().catch(() => undefined);
  }

  async stop(): Promise<void> {
    const stream = this.#stream;
    this.#running?.stop.abort();
    this.#running = undefined;
    this.link.release();
    await stream?.close();
  }

  /** Presence makes the server send what it has stored, so it waits until the adapters listen. */
  appear(): void {
    this.#mayAnnounce = true;
    this.#announce(this.#stream);
  }

  async send(xml: string): Promise<void> {
    await (await this.#connected()).write(xml);
  }

  async show(presence: Presence): Promise<void> {
    const xml = presence.toXML();
    if (presence.to != null || !/^(un)?available$/.test(presence.type)) return this.send(xml);
    const stream = await this.#connected();
    this.#presence = presence;
    if (this.#mayAnnounce) await stream.write(this.#ownPresence());
  }

  attach(inbox: Inbox): void {
    inbox.isLeaving = false;
    this.#inboxes.add(inbox);
    this.#announce(this.#stream);
  }

  /** What the server sent before it heard of this still goes to the inbox. */
  async detach(inbox: Inbox): Promise<void> {
    if (!this.#inboxes.has(inbox)) return;
    inbox.isLeaving = true;
    this.#announce(this.#stream);
    this.#regulate();
    await this.catchUp();
    if (inbox.isLeaving) this.#inboxes.delete(inbox);
    this.#regulate();
  }

  async catchUp(): Promise<void> {
    await this.#stream?.catchUp();
  }

  get #stream(): Stream | undefined {
    return this.#running?.streams.now;
  }

  get #invites(): boolean {
    return [...this.#inboxes].some(({ kind, isLeaving }) => kind === 'message' && !isLeaving);
  }

  #connected(): Promise<Stream> {
    if (this.#running === undefined) throw new IllegalStateException('the XMPP connection is not started');
    return this.#running.streams.get();
  }

  /** A negative priority has the server keep the account's messages, or give them to its other clients. */
  #ownPresence(): string {
    return Object.assign(Presence.of(this.#presence), this.#invites ? {} : { priority: -1 }).toXML();
  }

  #announce(stream: Stream | undefined): void {
    const invites = this.#invites;
    if (stream === undefined || !this.#mayAnnounce || this.#invited.get(stream) === invites) return;
    // Some servers send stored messages only to a client that has just become available.
    const leave = invites && this.#invited.has(stream) ? tag('presence', { type: 'unavailable' }) : '';
    this.#invited.set(stream, invites);
    stream.socket.write(leave + this.#ownPresence());
  }

  #receive(stanza: Element, stream: Stream): void {
    const { type = 'available', from = '' } = stanza.attrs;
    if (stanza.name === 'presence') {
      if (type === 'subscribe' && this.mode !== 'manual') {
        const answer = this.mode === 'accept_all' ? 'subscribed' : 'unsubscribed';
        return void stream.socket.write(tag('presence', { to: from, type: answer }));
      }
      const isChange = /^(available|unavailable|error)$/.test(type) && stream.contacts.has(from.replace(/\/.*/s, ''));
      if (!isChange && type !== 'subscribe') return;
    }
    for (const inbox of this.#inboxes) if (inbox.kind === stanza.name) void inbox.add(stanza, () => this.#regulate());
    this.#regulate();
  }

  #regulate(): void {
    const inboxes = [...this.#inboxes];
    const isFull = inboxes.some(({ waiting }) => waiting.length >= MOST_WAITING);
    // One that leaves waits for an answer, which lies behind the rest.
    if (isFull && !inboxes.some(({ isLeaving }) => isLeaving)) this.#stream?.socket.pause();
    else this.#stream?.socket.resume();
  }
}
