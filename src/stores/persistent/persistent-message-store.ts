import { toText } from '../../expression/index.js';
import { IllegalStateException } from '../../messaging/exceptions.js';
import type { Message } from '../../messaging/message.js';
import type { MaybePromise, Pending } from '../../messaging/pending.js';
import { ConcurrencyFailureException } from '../concurrency.js';
import { MessageGroupStore } from '../group-store.js';
import { LastingLocks } from '../lasting-locks.js';
import type { LockRegistry } from '../lock-registry.js';
import { groupKey, type MessageGroup } from '../message-group.js';
import type { MessageStore } from '../message-store.js';
import { outermostTransaction } from '../transactions.js';
import type { GroupRecord, GroupState } from './backend.js';
import { readGroup, writeGroup } from './group-format.js';
import { storedName } from './names.js';
import { OpenGroup } from './open-group.js';
import { PersistentQueue } from './persistent-queue.js';
import type { Storage } from './storage.js';
import type { Tenure } from './tenancy.js';

/** The space of the groups of a store that the XML names, and that of its single messages. */
export const SHARED_GROUPS = 'groups';
const MESSAGES = 'messages';
const PAGE = 200;
const [MOST_KEPT, MOST_KEPT_BYTES] = [1000, 16 * 2 ** 20];

/**
 * Keeps queues, groups and single messages in a database. What a flow does to a locked group is written in one step, when
 * the flow has succeeded. So after a failure or a crash in the middle of a release, the group is as it was before its last
 * message came, and that message has not been acknowledged.
 */
export class PersistentMessageStore extends MessageGroupStore implements MessageStore {
  override readonly isPersistent = true;
  override readonly locks: LockRegistry = { executeLocked: (key, work) => this.#locked(key, work) };
  readonly space: string;
  readonly #open = new Map<string, OpenGroup>();
  /** The groups that this process wrote last, oldest first. Reading a large group again for each message would be slow. */
  readonly #kept = new Map<string, { readonly body: string; readonly open: OpenGroup; readonly bytes: number }>();
  #keptBytes = 0;
  readonly #lasting: LastingLocks;

  constructor(
    name: string,
    readonly storage: Storage,
    space = SHARED_GROUPS,
  ) {
    super(name, storage.runtime.clock);
    this.space = storedName(space);
    this.#lasting = new LastingLocks(storage.runtime);
  }

  queue(name: string, mostAhead?: number): PersistentQueue {
    const queue = new PersistentQueue(this.storage, name, mostAhead);
    this.storage.queues.add(queue);
    return queue;
  }

  override lockedBy(registry: LockRegistry): LockRegistry {
    const outer = super.lockedBy(registry);
    return { executeLocked: (key, work) => this.#locked(key, work, outer) };
  }

  find(key: string): MaybePromise<MessageGroup | undefined> {
    const open = this.#open.get(key);
    if (open !== undefined) return open.group;
    return this.storage
      .use(({ groups }) => groups.find(this.space, storedName(key)))
      .then(async (record) => (await this.#load(record)).group);
  }

  async list(): Promise<MessageGroup[]> {
    const groups = [];
    for await (const record of this.#records()) groups.push((await this.#load(record)).group as MessageGroup);
    return groups;
  }

  override has(group: MessageGroup, message: Message): boolean {
    return this.#open.get(group.key)?.has(message) === true;
  }

  /** The group gets what the store would give back, so that a flow sees the same before a restart and after. */
  add(group: MessageGroup, message: Message): void {
    const { format } = this.storage;
    const body = format.write(message);
    this.#opened(group).add(group, format.read(body), body);
  }

  update(group: MessageGroup, dropped?: readonly Message[]): void {
    this.#opened(group).update(group, dropped);
  }

  remove({ key }: MessageGroup): Pending {
    const remove = (): void => this.#open.get(key)?.remove();
    return this.#open.has(key) ? remove() : this.#locked(key, remove);
  }

  volatileGroups(): Iterable<MessageGroup> {
    return [];
  }

  override async expireMessageGroups(timeout: number): Promise<number> {
    const threshold = this.storage.runtime.clock.now() - timeout;
    let count = 0;
    for await (const record of this.#records()) {
      if ((this.timeoutOnIdle ? record.modified : record.created) > threshold) continue;
      count += await this.expireAmong([(await this.#load(record)).group as MessageGroup], threshold);
    }
    return count;
  }

  /** A queue counts as the group "store:channel", as in Spring. */
  override async messageGroupSize(groupId: unknown): Promise<number> {
    const name = storedName(groupKey(groupId));
    const queue = [...this.storage.queues].find((each) => each.name === name);
    if (queue !== undefined) return (await queue.counts()).waiting + queue.reader.claimedAhead;
    return (await this.storage.use(({ groups }) => groups.find(this.space, name)))?.size ?? 0;
  }

  override async getMessageGroupCount(): Promise<number> {
    return (await this.storage.use(({ groups }) => groups.count(this.space))).groups;
  }

  override async getMessageCountForAllMessageGroups(): Promise<number> {
    return (await this.storage.use(({ groups }) => groups.count(this.space))).messages;
  }

  async addMessage(message: Message): Promise<Message> {
    const body = this.storage.format.write(message);
    await this.storage.use(({ values }) => values.put(MESSAGES, storedName(message.id), body));
    return message;
  }

  async getMessage(id: unknown): Promise<Message | null> {
    const body = await this.storage.use(({ values }) => values.get(MESSAGES, storedName(toText(id))));
    return body === undefined ? null : this.storage.format.read(body);
  }

  removeMessage(id: unknown): Promise<Message | null> {
    const key = storedName(toText(id));
    return this.storage.use(async ({ values }) => {
      const body = await values.get(MESSAGES, key);
      const message = body === undefined ? null : this.storage.format.read(body);
      return message !== null && (await values.swap(MESSAGES, key, body, undefined)) ? message : null;
    });
  }

  /** For the end of the flow that has used it. */
  async removeMessageWithFlow(id: unknown): Promise<void> {
    const remove = async (): Promise<void> => void (await this.removeMessage(id));
    const other = this.storage.transaction === undefined ? outermostTransaction(this.storage.runtime) : undefined;
    if (other === undefined) return remove();
    other.synchronize({ beforeCommit() {}, afterCommit: remove, afterRollback() {} });
  }

  getMessageCount(): Promise<number> {
    return this.storage.use(({ values }) => values.count(MESSAGES));
  }

  #opened({ key }: MessageGroup): OpenGroup {
    const open = this.#open.get(key);
    if (open === undefined)
      throw new IllegalStateException(`a group of "${this.name}" can change only while it is locked`);
    return open;
  }

  /** Beside a transaction on another resource, what comes into a group is stored before the commit, and what leaves goes after. */
  #locked<T>(key: string, work: () => MaybePromise<T>, outer?: LockRegistry): MaybePromise<T> {
    return this.#lasting.run(key, this.storage.transaction !== undefined, {
      lock: (inside) =>
        outer === undefined
          ? this.#withGroup(key, inside)
          : outer.executeLocked(key, () => this.#withGroup(key, inside)),
      work,
      mustWait: () => this.#open.get(key)?.drops === true,
      cannotWait: () => this.#open.get(key)?.adds === true,
    });
  }

  #withGroup<T>(key: string, work: () => MaybePromise<T>): MaybePromise<T> {
    const name = storedName(key);
    return this.storage.exclusively<GroupRecord | undefined, T>(
      `the group ${name} of ${this.space}`,
      ({ groups }, holder) => groups.open(this.space, name, holder),
      (record, tenure) => this.#workOn(key, name, record, tenure, work),
    );
  }

  async #workOn<T>(
    key: string,
    name: string,
    record: GroupRecord | undefined,
    tenure: Tenure,
    work: () => MaybePromise<T>,
  ): Promise<T> {
    const { storage, space } = this;
    const stateOf = (group: MessageGroup): GroupState =>
      writeGroup(group, this.ownerOf(group) ?? group.owner, storage.format.codec);
    let result: T, open: OpenGroup, change;
    try {
      if (this.#open.has(key))
        throw new ConcurrencyFailureException('the group is still in use by a flow that lost its lock');
      const kept = this.#forget(key);
      open = kept !== undefined && kept.body === record?.body ? kept.open : await this.#load(record);
      this.#open.set(key, open);
      try {
        result = await work();
      } finally {
        this.#open.delete(key);
      }
      change = open.takeChange(stateOf);
    } catch (error) {
      await storage.as(tenure, ({ groups }, holder) => groups.close(space, name, holder)).catch(() => undefined);
      throw error;
    }
    if (!(await storage.as(tenure, ({ groups }, holder) => groups.close(space, name, holder, change)))) {
      throw new ConcurrencyFailureException('another process has taken over the group');
    }
    if (typeof change === 'object' && change.state.size > 0) this.#keep(key, change.state.body, open);
    return result;
  }

  async #load(record: GroupRecord | undefined): Promise<OpenGroup> {
    const { format, backend } = this.storage;
    const open = new OpenGroup(record && readGroup(record, format.codec));
    if (record === undefined || record.size === 0) return open;
    for (const member of await backend.groups.members(this.space, record.key))
      open.restore(format.read(member.body), member);
    return open;
  }

  async *#records(): AsyncGenerator<GroupRecord> {
    for (let after: string | undefined = ''; after !== undefined;) {
      const from: string = after;
      const page = await this.storage.use(({ groups }) => groups.list(this.space, from, PAGE));
      yield* page;
      after = page[PAGE - 1]?.key;
    }
  }

  #keep(key: string, body: string, open: OpenGroup): void {
    this.#forget(key);
    this.#kept.set(key, { body, open, bytes: open.bytes });
    this.#keptBytes += open.bytes;
    for (const oldest of this.#kept.keys()) {
      if (oldest === key || (this.#kept.size <= MOST_KEPT && this.#keptBytes <= MOST_KEPT_BYTES)) return;
      this.#forget(oldest);
    }
  }

  #forget(key: string): { body: string; open: OpenGroup } | undefined {
    const kept = this.#kept.get(key);
    this.#kept.delete(key);
    this.#keptBytes -= kept?.bytes ?? 0;
    return kept;
  }
}
