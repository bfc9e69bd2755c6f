import type { Message } from '../../messaging/message.js';
import type {
  GroupSummary,
  Page,
  QueueSummary,
  StoredMessage,
  StoreInspection,
} from '../../messaging/store-inspection.js';
import type { Entry } from './backend.js';
import { readGroup } from './group-format.js';
import { shownName, storedName } from './names.js';
import type { Storage } from './storage.js';

const isId = (id: string): boolean => /^\d{1,18}$/.test(id);

export class Inspection implements StoreInspection {
  /** The spaces of groups that the context uses. */
  readonly spaces = new Set<string>();

  constructor(
    readonly name: string,
    readonly storage: Storage,
  ) {}

  get location(): string {
    return this.storage.backend.label;
  }

  get tables(): string {
    return `${this.storage.backend.region} in ${this.location}`;
  }

  async queues(): Promise<QueueSummary[]> {
    const found = await this.storage.use(({ queues }) => queues.counts());
    const empty = [...this.storage.queues]
      .filter(({ name }) => !found.some(({ queue }) => queue === name))
      .map(({ name }) => ({ queue: name, waiting: 0, claimed: 0, dead: 0 }));
    return [...found, ...empty].map((counts) => ({ ...counts, queue: shownName(counts.queue) }));
  }

  async browse(queue: string, page: Page): Promise<StoredMessage[]> {
    return (await this.storage.use(({ queues }) => queues.browse(storedName(queue), page))).map(this.#show);
  }

  async deadLetters(queue: string | undefined, page: Page): Promise<StoredMessage[]> {
    const name = queue === undefined ? undefined : storedName(queue);
    return (await this.storage.use(({ queues }) => queues.deadLetters(name, page))).map(this.#show);
  }

  async deadLetter(id: string): Promise<StoredMessage | undefined> {
    const entry = isId(id) ? await this.storage.use(({ queues }) => queues.deadLetter(id)) : undefined;
    return entry && this.#show(entry);
  }

  async replay(id: string): Promise<boolean> {
    const found = isId(id) && (await this.storage.use(({ queues }) => queues.revive(id)));
    for (const { reader } of this.storage.queues) reader.wake();
    this.storage.runtime.activity.epoch++;
    return found;
  }

  async discard(id: string): Promise<boolean> {
    return isId(id) && this.storage.use(({ queues }) => queues.discard(id));
  }

  async groupCounts(): Promise<{ space: string; groups: number; messages: number }[]> {
    const count = async (space: string): Promise<{ space: string; groups: number; messages: number }> => ({
      space: shownName(space),
      ...(await this.storage.use(({ groups }) => groups.count(space))),
    });
    return Promise.all([...this.spaces].map(count));
  }

  async groups(space: string, after: string | undefined, limit: number): Promise<GroupSummary[]> {
    const records = await this.storage.use(({ groups }) => groups.list(storedName(space), after ?? '', limit));
    return records.map((record) => {
      const { groupId, owner, complete } = readGroup(record, this.storage.format.codec);
      const { key, size, created, modified, deadline } = record;
      return { key, groupId, owner, complete, size, created, modified, deadline };
    });
  }

  async groupMessages(space: string, key: string): Promise<Message[]> {
    const members = await this.storage.use(({ groups }) => groups.members(storedName(space), key));
    return members.map(({ body }) => this.storage.format.read(body));
  }

  readonly #show = ({ id, queue, body, failures, due, error }: Entry): StoredMessage => {
    const shown = { id, queue: shownName(queue), failures, time: due || undefined, error };
    try {
      return { ...shown, message: this.storage.format.read(body) };
    } catch {
      return { ...shown, message: undefined };
    }
  };
}
