// Gives out the mails of a mailbox, each to one flow at a time. It outlives a reload, and so does its connection.
import { setTimeout as pause } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { toError } from '../../messaging/failures.js';
import type { Link } from '../../messaging/link.js';
import type { Change, Fetched, Mailbox } from './mailbox.js';

/** How long a deletion stays open, and a POP3 mailbox locked, in milliseconds. */
const [SOONEST_COMMIT, LATEST_COMMIT] = [2000, 20_000];
const GOODBYE_MILLISECONDS = 5000;
const STRIKES = 3;
const [FIRST_REST, LONGEST_REST] = [1000, 3_600_000];

export class Reader<M extends Mailbox = Mailbox> {
  /** Told when the server fails, once for each outage. */
  onOutage: (error: Error) => void = () => undefined;
  /** The keys of the last look that have yet to be fetched, last first. Searching for each mail would take quadratic time. */
  #listed: string[] = [];
  #fetched: Fetched[] = [];
  readonly #inFlight = new Set<string>();
  /** Mails that stay in the mailbox unmarked, and when each is tried again. */
  readonly #resting = new Map<string, { until: number; length: number }>();
  /** Acknowledgements that the server has yet to hear. */
  readonly #owed = new Map<string, Change>();
  /** How many times in a row each mail was in a fetch that failed. */
  readonly #strikes = new Map<string, number>();
  #turn: Promise<unknown> = Promise.resolve();
  #commit: NodeJS.Timeout | undefined;
  #retryAt = 0;
  #isClosed = false;

  constructor(
    readonly mailbox: M,
    readonly link: Link,
  ) {}

  /** Milliseconds until the server may be tried again, after a failure. */
  get backOff(): number {
    return Math.max(0, this.#retryAt - Date.now());
  }

  /** Milliseconds until a resting mail is due. */
  get nextDue(): number {
    let soonest = Infinity;
    for (const { until } of this.#resting.values()) soonest = Math.min(soonest, until);
    return Math.max(0, soonest - Date.now());
  }

  /**
   * The next mail, which must be given back to `acknowledge`, `rest` or `release`. Undefined also if the server fails.
   * @param looks Whether to ask the server for more, once those of the last look have run out.
   */
  take(fetchSize: number, looks: boolean): Promise<Fetched | undefined> {
    const ready = this.#fetched.shift();
    if (ready !== undefined) return Promise.resolve((this.#inFlight.add(ready.key), ready));
    return this.#inTurn(async () => {
      if (this.backOff > 0) return undefined;
      await this.#pay();
      let mail = await this.#next(fetchSize);
      if (mail === undefined && looks) mail = await this.#look().then(() => this.#next(fetchSize));
      if (mail !== undefined || looks) this.link.up();
      if (mail !== undefined) this.#inFlight.add(mail.key);
      return mail;
    });
  }

  /**
   * The next flow does not wait for the server, so mails that end during one round trip share the next. No more is fetched
   * until the server has heard. If it is away, the mail does not come again meanwhile.
   */
  acknowledge({ key }: Fetched, change: Change): void {
    this.#owed.set(key, change);
    this.#inFlight.delete(key);
    this.#resting.delete(key);
    void this.#inTurn(async () => this.backOff > 0 || this.#pay());
  }

  /** Leaves a mail as it is, to come again after a pause that doubles each time, or not before a restart or a reload. */
  rest({ key }: Fetched, forGood = false): void {
    const length = Math.min(2 * (this.#resting.get(key)?.length ?? FIRST_REST / 2), LONGEST_REST);
    this.#resting.set(key, { until: forGood ? Infinity : Date.now() + length, length });
    this.#inFlight.delete(key);
  }

  release({ key }: Fetched): void {
    this.#inFlight.delete(key);
  }

  /** Forgets what was fetched ahead, and what rests. */
  reset(change?: () => void): void {
    this.#fetched = [];
    void this.#inTurn(() => {
      [this.#listed, this.#fetched, this.#retryAt] = [[], [], 0];
      this.#resting.clear();
      this.#strikes.clear();
      change?.();
      return Promise.resolve();
    });
  }

  /** Says whether the server has heard of every acknowledgement. */
  async close(): Promise<boolean> {
    clearTimeout(this.#commit);
    this.onOutage = () => undefined;
    const closing = this.#inTurn(() => this.#pay().then(() => this.mailbox.close().then(() => true)));
    this.#isClosed = true;
    const isClean = await Promise.race([closing, pause(GOODBYE_MILLISECONDS, false, { ref: false })]);
    this.mailbox.drop();
    this.link.release();
    return isClean === true;
  }

  async #look(): Promise<void> {
    // A flow may end while the server is searching.
    const busy = new Set([...this.#inFlight, ...this.#owed.keys()]);
    const keys = await this.mailbox.list();
    if (this.#resting.size > 0) {
      const present = new Set(keys);
      for (const key of this.#resting.keys()) if (!present.has(key)) this.#resting.delete(key);
    }
    const now = Date.now();
    const isDue = (key: string): boolean => (this.#resting.get(key)?.until ?? 0) <= now;
    this.#listed = keys.filter((key) => isDue(key) && !busy.has(key)).reverse();
  }

  async #next(fetchSize: number): Promise<Fetched | undefined> {
    while (this.#fetched.length === 0 && this.#listed.length > 0) {
      const isSuspect = this.#strikes.has(this.#listed.at(-1) as string);
      const { taken, mails } = await this.#fetch(this.#listed.slice(isSuspect ? -1 : -fetchSize).reverse());
      this.#listed.length -= taken;
      this.#fetched = mails;
      this.#commitSoon();
    }
    return this.#fetched.shift();
  }

  /** A server may fail, or hang up, at a mail that it cannot read. That one must not keep the others waiting. */
  async #fetch(keys: readonly string[]): ReturnType<Mailbox['fetch']> {
    try {
      const result = await this.mailbox.fetch(keys);
      for (const key of keys) this.#strikes.delete(key);
      return result;
    } catch (error) {
      // A failure drops the list, so between two strikes the server has been well enough to give a new one.
      for (const key of keys) this.#strikes.set(key, (this.#strikes.get(key) ?? 0) + 1);
      const [key = ''] = keys;
      if ((this.#strikes.get(key) as number) < STRIKES) throw error;
      this.mailbox.drop();
      return {
        taken: 1,
        mails: [{ key, name: `the mail ${key}`, bytes: undefined, marks: [], refusal: toError(error) }],
      };
    }
  }

  async #pay(): Promise<void> {
    for (const change of this.#owed.values()) {
      const alike = [...this.#owed].filter(([, each]) => isDeepStrictEqual(each, change)).map(([key]) => key);
      await this.mailbox.acknowledge(alike, change);
      for (const key of alike) this.#owed.delete(key);
      if (change.deletes) this.#commitSoon();
    }
  }

  #commitSoon(): void {
    if (this.#isClosed) return;
    const commit = async (): Promise<void> => {
      this.#commit = undefined;
      if (this.backOff === 0) await this.mailbox.commit();
    };
    // Connecting takes longer the fuller a mailbox is, and must not come to take most of the time.
    const delay = Math.min(Math.max(SOONEST_COMMIT, 10 * (this.mailbox.openingTime ?? 0)), LATEST_COMMIT);
    this.#commit ??= setTimeout(() => void this.#inTurn(commit), delay).unref();
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T | undefined> {
    if (this.#isClosed) return Promise.resolve(undefined);
    const done = this.#turn.then(work).catch((error: unknown) => {
      this.mailbox.drop();
      [this.#listed, this.#fetched] = [[], []];
      if (this.#isClosed) return undefined;
      const isNews = this.link.problem === undefined;
      this.link.down(error);
      this.#retryAt = Date.now() + this.link.delay;
      if (isNews) this.onOutage(toError(error));
      return undefined;
    });
    return (this.#turn = done);
  }
}
