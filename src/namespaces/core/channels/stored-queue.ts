import type { Clock } from '../../../messaging/clock.js';
import type { Buffering } from '../../../messaging/fifo.js';
import type { Message } from '../../../messaging/message.js';
import { priorityOf } from '../../../messaging/priority-queue.js';
import { groupKey, MessageGroup } from '../../../stores/message-group.js';
import type { SimpleMessageStore } from '../../../stores/simple-message-store.js';

/** A queue whose messages are one group of a store, where expressions can count them. Reapers leave it alone. */
export class StoredQueue implements Buffering<Message> {
  readonly keptIn: string;
  readonly #key: string;

  constructor(
    private readonly store: SimpleMessageStore,
    private readonly groupId: string,
    private readonly byPriority: boolean,
    private readonly clock: Clock,
  ) {
    this.keptIn = `${store.name}, as ${groupId}`;
    this.#key = groupKey(groupId);
    store.register(groupId);
  }

  get size(): number {
    return this.store.find(this.#key)?.size() ?? 0;
  }

  push(message: Message): void {
    if (this.byPriority) priorityOf(message);
    const now = this.clock.now();
    const group = this.store.find(this.#key) ?? new MessageGroup(this.#key, this.groupId, this.groupId, now);
    group.lastModified = now;
    this.store.add(group, message);
  }

  shift(): Message | undefined {
    const group = this.store.find(this.#key);
    if (!this.byPriority) return group?.take(0);
    const priorities = group?.messages.map(priorityOf) ?? [];
    return group?.take(priorities.indexOf(priorities.reduce((most, each) => Math.max(most, each), -Infinity)));
  }

  *[Symbol.iterator](): Iterator<Message> {
    yield* this.store.find(this.#key)?.messages ?? [];
  }
}
