// What IMAP and POP3 have in common, as the reader sees them.
import type { Origin } from './mime/parts.js';

export interface Fetched extends Origin {
  /** The same in every connection. */
  readonly key: string;
  /** For an operator. */
  readonly name: string;
  /** Undefined if it is too large to read, or if the server refuses to give it. */
  readonly bytes: Buffer | undefined;
  readonly refusal?: Error;
  /** The flags that say that it has been taken. */
  readonly marks: readonly string[];
}

export interface Change {
  readonly add: readonly string[];
  readonly remove: readonly string[];
  readonly deletes: boolean;
}

/** Calls come one at a time. Each connects if it has to. */
export interface Mailbox {
  /** Milliseconds that it took to connect, if each commit ends the connection. */
  readonly openingTime?: number;
  /** The keys of the mails that are to be taken, oldest first. */
  list(): Promise<string[]>;
  /** Takes as many keys from the start as it sees fit, at least one, and gives those mails that are still to be taken. */
  fetch(keys: readonly string[]): Promise<{ taken: number; mails: Fetched[] }>;
  acknowledge(keys: readonly string[], change: Change): Promise<void>;
  /** Makes deletions final. */
  commit(): Promise<void>;
  /** Commits, and says goodbye. */
  close(): Promise<void>;
  /** Breaks the connection off, and with it any call under way. The next call makes a new one. */
  drop(): void;
  /** Resolves when there may be something new since `list`, or when told to. */
  changed?(enough: AbortSignal): Promise<void>;
}
