import type { Message } from '../../messaging/message.js';
import type { MessageGroup } from '../message-group.js';
import type { GroupChange, Member } from './backend.js';

/** A group while it is locked. Its changes are kept here, and written all at once when the lock is given up. */
export class OpenGroup {
  /** About how much memory its messages take. */
  bytes = 0;
  readonly #positions = new Map<Message, number>();
  readonly #ids = new Set<string>();
  #next = 0;
  #added = new Map<Message, Member>();
  #dropped: number[] | 'all' = [];
  #isChanged = false;
  #drops = false;

  constructor(public group: MessageGroup | undefined) {}

  /** Whether messages have left it since it was last written. */
  get drops(): boolean {
    return this.#drops;
  }

  get adds(): boolean {
    return this.#added.size > 0;
  }

  has({ id }: Message): boolean {
    return this.#ids.has(id);
  }

  /** For a message that is in the store already. */
  restore(message: Message, { position, body }: Member): void {
    this.group?.append(message);
    this.#positions.set(message, position);
    this.#ids.add(message.id);
    this.#next = position + 1;
    this.bytes += body.length;
  }

  add(group: MessageGroup, message: Message, body: string): void {
    const member = { position: this.#next, body };
    this.group = group;
    this.restore(message, member);
    this.#added.set(message, member);
    this.#isChanged = true;
  }

  update(group: MessageGroup, dropped: readonly Message[] = []): void {
    // The flow downstream has removed it meanwhile.
    if (group !== this.group) return;
    this.#isChanged = true;
    if (dropped.length === 0) return;
    this.#drops = true;
    if (dropped.length === group.size()) this.#dropAll();
    for (const message of dropped) {
      const position = this.#positions.get(message);
      if (position !== undefined && !this.#added.delete(message) && this.#dropped !== 'all')
        this.#dropped.push(position);
      this.#positions.delete(message);
      this.#ids.delete(message.id);
    }
    group.drop(dropped);
  }

  remove(): void {
    this.#dropAll();
    this.group = undefined;
    this.#isChanged = true;
  }

  /** What there is to write. After this, it stands for what the store has. */
  takeChange(stateOf: (group: MessageGroup) => GroupChange['state']): GroupChange | 'remove' | undefined {
    if (!this.#isChanged) return undefined;
    const change = this.group && {
      state: stateOf(this.group),
      dropped: this.#dropped,
      added: [...this.#added.values()],
    };
    this.#added = new Map();
    this.#dropped = [];
    this.#isChanged = this.#drops = false;
    return change ?? 'remove';
  }

  #dropAll(): void {
    this.#dropped = 'all';
    this.#drops = true;
    this.#added.clear();
    this.#positions.clear();
    this.#ids.clear();
    this.bytes = 0;
  }
}
