import { toText } from '../expression/index.js';
import type { Clock } from '../messaging/clock.js';
import { IllegalStateException, MessagingException } from '../messaging/exceptions.js';
import type { Message } from '../messaging/message.js';
import { MessageGroupStore } from './group-store.js';
import { DefaultLockRegistry } from './lock-registry.js';
import type { MessageGroup } from './message-group.js';
import type { MessageStore } from './message-store.js';

/** What the stores of one name, in each version of a context, share. */
export class StoreContents {
  readonly messages = new Map<string, Message>();
  readonly groups = new Map<string, MessageGroup>();
  readonly locks = new DefaultLockRegistry();
}

/** Keeps messages and groups in memory. */
export class SimpleMessageStore extends MessageGroupStore implements MessageStore {
  individualCapacity = Infinity;
  groupCapacity = Infinity;
  readonly #messages: Map<string, Message>;
  readonly #groups: Map<string, MessageGroup>;

  constructor(name: string, clock: Clock, { messages, groups, locks } = new StoreContents()) {
    super(name, clock, locks);
    this.#messages = messages;
    this.#groups = groups;
  }

  find(key: string): MessageGroup | undefined {
    return this.#groups.get(key);
  }

  list(): MessageGroup[] {
    return [...this.#groups.values()];
  }

  add(group: MessageGroup, message: Message): void {
    const size = group.size();
    this.checkRoom(size);
    if (size === 0) this.#groups.set(group.key, group);
    group.append(message);
  }

  checkRoom(groupSize: number): void {
    if (groupSize < this.groupCapacity) return;
    throw new IllegalStateException(
      `the store "${this.name}" takes ${this.groupCapacity} messages in a group, no more`,
    );
  }

  update(group: MessageGroup, dropped?: readonly Message[]): void {
    if (dropped !== undefined) group.drop(dropped);
  }

  remove(group: MessageGroup): void {
    this.#groups.delete(group.key);
  }

  volatileGroups(): Iterable<MessageGroup> {
    return this.#groups.values();
  }

  addMessage(message: Message): Message {
    if (this.#messages.size >= this.individualCapacity) {
      throw new MessagingException(`the store "${this.name}" takes ${this.individualCapacity} messages, no more`);
    }
    this.#messages.set(message.id, message);
    return message;
  }

  getMessage(id: unknown): Message | null {
    return this.#messages.get(toText(id)) ?? null;
  }

  removeMessage(id: unknown): Message | null {
    const message = this.getMessage(id);
    this.#messages.delete(toText(id));
    return message;
  }

  getMessageCount(): number {
    return this.#messages.size;
  }
}
