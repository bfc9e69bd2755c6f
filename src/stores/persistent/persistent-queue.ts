import type { Message } from '../../messaging/message.js';
import type { NewEntry } from './backend.js';
import { Batcher } from './batcher.js';
import { storedName } from './names.js';
import { QueueReader } from './queue-reader.js';
import type { Storage } from './storage.js';
import { StoredFeed } from './stored-feed.js';

/** Messages that wait in a store, for a channel or a delayer. Any number of processes may add to it and take from it. */
export class PersistentQueue {
  readonly name: string;
  readonly reader: QueueReader;
  /** For `runtime.activity.feeds`, while something reads it. */
  readonly feed: StoredFeed;
  readonly #additions: Batcher<NewEntry>;

  /** @param mostAhead How many messages a process may claim before it needs them. */
  constructor(
    readonly storage: Storage,
    name: string,
    mostAhead?: number,
  ) {
    this.name = storedName(name);
    this.reader = new QueueReader(storage, this.name, mostAhead);
    this.#additions = new Batcher(
      (entries) => this.#write(entries).then(() => this.reader.wake()),
      ({ body }) => body.length,
    );
    this.feed = new StoredFeed(storage, async () => {
      const { due, claimed } = await storage.backend.queues.peek(this.name);
      return due === undefined && !claimed;
    });
  }

  /** Resolves once it is safe, or is part of the flow's transaction. */
  async add(message: Message, priority = 0, due = 0): Promise<void> {
    const entry = { body: this.storage.format.write(message), priority, due };
    const { transaction } = this.storage;
    if (transaction === undefined) return this.#additions.add(entry);
    await this.#write([entry]);
    transaction.onEnd(() => this.reader.wake());
  }

  async counts(): Promise<{ waiting: number; claimed: number }> {
    const [counts] = await this.storage.use(({ queues }) => queues.counts(this.name));
    return counts ?? { waiting: 0, claimed: 0 };
  }

  #write(entries: readonly NewEntry[]): Promise<void> {
    return this.storage.use(({ queues }) => queues.add(this.name, entries));
  }
}
