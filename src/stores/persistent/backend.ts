// All that a database has to do for the persistent stores. Batching, retries, dead letters, leases, timers and the encoding
// of messages are built on this, once. See docs/stores.md.
//
// - Each method is atomic, and its change is durable when it resolves.
// - A backend covers one region. Nothing of one region shows in another.
// - Names (of queues, spaces, keys, owners and holders) are 1 to 190 printable ASCII characters with no space; case counts.
// - Bodies are text of any length, with no NUL and no lone surrogate. They come back exactly.
// - Times are whole milliseconds since 1970 by the caller's clock. Only leases go by the server's.

/** The layout of the stored data. A backend writes it down at first use, and passes what it finds to `checkFormat`. */
export const FORMAT_VERSION = 1;

export interface Backend {
  /** For an operator, with no secret. */
  readonly label: string;
  /** Tells it from others in the same database. */
  readonly region: string;
  /** Creates what is missing and checks the format. It has resolved before any other call; after a failure it is called again. */
  open(): Promise<void>;
  readonly leases: Leases;
  readonly queues: Queues;
  readonly groups: Groups;
  readonly values: Values;
  readonly locks: Locks;
  /** Only where calls join the transaction of the flow that makes them. */
  readonly transactions?: BackendTransactions;
}

export interface BackendTransactions {
  /** The flow's transaction on this database: the same object for as long as it lasts. */
  current(): StoreTransaction | undefined;
  /** Runs work whose calls join no transaction. */
  apart<T>(work: () => T): T;
  /** Whether the database gave up a transaction for the sake of another, so that it may well work next time. */
  isConflict(error: Error): boolean;
}

export interface StoreTransaction {
  /** Whether it has sent anything to the database. */
  readonly isUsed: boolean;
  onEnd(listener: (committed: boolean) => void): void;
}

/**
 * A holder is a running process. What it has claimed or locked stays its own until it is evicted. `renew` and `holders` must
 * not wait for anything that flows can use up.
 */
export interface Leases {
  /** Starts or extends a lease, to end this long from now. Gives whether it was there, lapsed or not. */
  renew(holder: string, milliseconds: number): Promise<boolean>;
  /** Whoever has a lease, a claim, an open group or a lock. One with no lease counts as lapsed. */
  holders(): Promise<{ holder: string; lapsed: boolean }[]>;
  /** Removes its lease, unless that runs by now. Gives whether it has none. */
  revoke(holder: string): Promise<boolean>;
  /** Frees its claims, adding 1 to the `interruptions` of each, and its groups and locks; then removes its lease. */
  evict(holder: string): Promise<void>;
}

export interface NewEntry {
  readonly body: string;
  /** A 32-bit integer. Higher goes first. */
  readonly priority: number;
  /** When it may be claimed; 0 is at once. For a dead letter, when it became one. */
  readonly due: number;
  /** With this, it is a dead letter from the start. */
  readonly error?: string | undefined;
}

export interface Entry extends NewEntry {
  /** Decimal digits. It rises in the order of adding, is unique in the region, and is never used again. */
  readonly id: string;
  readonly queue: string;
  /** How often its flow has failed. */
  readonly failures: number;
  /** How often its holder was evicted. */
  readonly interruptions: number;
}

export interface QueueCounts {
  readonly queue: string;
  /** Neither claimed nor dead, whether due or not. */
  readonly waiting: number;
  readonly claimed: number;
  readonly dead: number;
}

export interface Page {
  readonly offset: number;
  readonly limit: number;
}

/** An entry waits, is claimed by a holder, or is dead. A method that takes a holder leaves alone what that one does not hold. */
export interface Queues {
  add(queue: string, entries: readonly NewEntry[]): Promise<void>;
  /** The least `due` of the entries that wait, and whether any is claimed. It must be cheap however many there are. */
  peek(queue: string): Promise<{ due: number | undefined; claimed: boolean }>;
  /** In this order: entries with `due` from 1 to `now`, by `due`; then those with 0, by priority; equals by id. */
  claim(queue: string, holder: string, limit: number, now: number): Promise<Entry[]>;
  /** Deletes them, and gives how many it held. */
  remove(queue: string, holder: string, ids: readonly string[]): Promise<number>;
  /** Lets them wait again, as they were. */
  release(queue: string, holder: string, ids: readonly string[]): Promise<void>;
  /** Sets `failures`. The entry stays claimed. */
  charge(queue: string, holder: string, id: string, failures: number): Promise<void>;
  /** Sets `failures` and `due`. The entry waits again or, given an error, is dead. */
  fail(queue: string, holder: string, id: string, failures: number, due: number, error?: string): Promise<void>;

  /** Of one queue, or of all, by name. A queue with no entries is left out. */
  counts(queue?: string): Promise<QueueCounts[]>;
  /** Entries that wait: those with `due` 0 by priority, then the others by `due`; equals by id. */
  browse(queue: string, page: Page): Promise<Entry[]>;
  /** Of one queue, or of all, by id. */
  deadLetters(queue: string | undefined, page: Page): Promise<Entry[]>;
  deadLetter(id: string): Promise<Entry | undefined>;
  /** Lets a dead letter wait again under its id, with no error and 0 for `due` and both counts. Gives whether it was dead. */
  revive(id: string): Promise<boolean>;
  /** Deletes a dead letter. Gives whether it was one. */
  discard(id: string): Promise<boolean>;
}

export interface GroupState {
  /** The endpoint that started it. */
  readonly owner: string;
  /** How many messages it has. */
  readonly size: number;
  readonly created: number;
  readonly modified: number;
  readonly deadline: number | undefined;
  /** The rest of what is known of it. */
  readonly body: string;
}

export interface GroupRecord extends GroupState {
  readonly key: string;
}

export interface Member {
  /** A whole number, unique in its group. */
  readonly position: number;
  readonly body: string;
}

export interface GroupChange {
  readonly state: GroupState;
  /** The positions of members to delete, which is done first. */
  readonly dropped: readonly number[] | 'all';
  readonly added: readonly Member[];
}

/** A space keeps one set of groups apart from the others. A group is changed only between `open` and `close`. */
export interface Groups {
  /** Locks a group, which need not exist, and reads it. 'busy' if it is open already, even by this holder. */
  open(space: string, key: string, holder: string): Promise<GroupRecord | undefined | 'busy'>;
  /** Makes the change, if any, and unlocks. Gives false, with nothing changed, if the holder did not have it open. */
  close(space: string, key: string, holder: string, change?: GroupChange | 'remove'): Promise<boolean>;
  find(space: string, key: string): Promise<GroupRecord | undefined>;
  /** By position. */
  members(space: string, key: string): Promise<Member[]>;
  /** By key, from the first that is greater than `after`, which is '' at the start. */
  list(space: string, after: string, limit: number): Promise<GroupRecord[]>;
  /** An owner's groups that have a deadline, earliest first: those that have messages, or those that are empty. */
  deadlines(space: string, owner: string, empty: boolean, limit: number): Promise<{ key: string; deadline: number }[]>;
  count(space: string): Promise<{ groups: number; messages: number }>;
}

/** Text by key, for metadata and claim checks. */
export interface Values {
  get(space: string, key: string): Promise<string | undefined>;
  put(space: string, key: string, body: string): Promise<void>;
  /** Sets the key, or with no body deletes it, if it has the expected body (undefined: none). Gives whether it had. */
  swap(space: string, key: string, expected: string | undefined, body: string | undefined): Promise<boolean>;
  count(space: string): Promise<number>;
}

export interface Locks {
  /** Gives false if it is held, even by this holder. */
  acquire(key: string, holder: string): Promise<boolean>;
  /** Gives whether the holder had it. */
  release(key: string, holder: string): Promise<boolean>;
}

/** Data that a later si-run wrote. Nothing of it is changed, and trying again is of no use. */
export class NewerFormatError extends Error {
  override name = 'NewerFormatError';
}

/** For `open`, before it creates or changes anything. */
export function checkFormat(found: number, label: string): void {
  if (found <= FORMAT_VERSION) return;
  throw new NewerFormatError(
    `${label} is in version ${found} of the stored format, and this si-run reads up to ${FORMAT_VERSION}`,
  );
}
