// What an operator can see of a persistent store, and do to it. Nothing here loads more than a page.
import type { Message } from './message.js';

export interface Page {
  readonly offset: number;
  readonly limit: number;
}

export interface QueueSummary {
  /** "store:channel", or with --durable the channel's name; "delayer/ID"; or "groups/ID" for an aggregator's dead letters. */
  readonly queue: string;
  readonly waiting: number;
  /** Taken by a process, and not yet ended. */
  readonly claimed: number;
  readonly dead: number;
}

export interface StoredMessage {
  /** Unique in its store. */
  readonly id: string;
  readonly queue: string;
  /** Undefined if it cannot be read. */
  readonly message: Message | undefined;
  readonly failures: number;
  /** When it falls due, or when it became a dead letter. */
  readonly time: number | undefined;
  /** Of a dead letter: its last failure, with the causes. */
  readonly error: string | undefined;
}

export interface GroupSummary {
  /** For `groupMessages`, and as `after` for the next page. */
  readonly key: string;
  readonly groupId: unknown;
  readonly owner: string;
  readonly complete: boolean;
  readonly size: number;
  readonly created: number;
  readonly modified: number;
  readonly deadline: number | undefined;
}

export interface StoreInspection {
  /** Its bean's id, or "durable". */
  readonly name: string;
  /** With no secret. */
  readonly location: string;
  /** The same for stores that see the same queues and dead letters. */
  readonly tables: string;
  /** It counts every row, so it is not for each second. */
  queues(): Promise<QueueSummary[]>;
  browse(queue: string, page: Page): Promise<StoredMessage[]>;
  /** Of one queue, or of all; oldest first. */
  deadLetters(queue: string | undefined, page: Page): Promise<StoredMessage[]>;
  deadLetter(id: string): Promise<StoredMessage | undefined>;
  /** Puts a dead letter back in its queue, with all its tries. Gives whether there was one. */
  replay(id: string): Promise<boolean>;
  /** Deletes a dead letter. Gives whether there was one. */
  discard(id: string): Promise<boolean>;
  /** A named store has one space of groups; that of --durable has one for each endpoint. */
  groupCounts(): Promise<{ space: string; groups: number; messages: number }[]>;
  groups(space: string, after: string | undefined, limit: number): Promise<GroupSummary[]>;
  groupMessages(space: string, key: string): Promise<Message[]>;
}
