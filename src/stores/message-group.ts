import { isPlainObject, toText } from '../expression/index.js';
import type { Message } from '../messaging/message.js';

const NONE: readonly Message[] = Object.freeze([]);
const TYPED = '\u0001';

export const sequenceNumber = ({ shared }: Message): number => Number(shared.sequenceNumber ?? 0);
export const sequenceSize = ({ shared }: Message): number => Number(shared.sequenceSize ?? 0);

/** The text under which a group is stored. Equal lists and maps share one; 1 and "1" do not. */
export function groupKey(groupId: unknown): string {
  return typeof groupId === 'string' && !groupId.startsWith(TYPED) ? groupId : TYPED + canonical(groupId);
}

function canonical(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Uint8Array) return `bytes(${Buffer.from(value).toString('base64')})`;
  if (value instanceof Date) return `date(${value.getTime()})`;
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`;
  if (value instanceof Set) return `set(${[...value].map(canonical).sort().join()})`;
  if (!(value instanceof Map) && !isPlainObject(value)) return `${value.constructor.name}(${canonical(toText(value))})`;
  const entries = (value instanceof Map ? [...value] : Object.entries(value)).map(canonical);
  return `{${entries.sort().join()}}`;
}

/**
 * Messages that wait together, and all that is known about them. It is plain data, so that a store can write it down and
 * another version of the context can take it over. Its member names are those that expressions use in Spring.
 */
export class MessageGroup {
  messages = NONE;
  lastModified: number;
  /** A complete group has no messages: it is only a marker, which turns late ones away. */
  complete = false;
  lastReleasedMessageSequenceNumber = 0;
  condition: unknown = null;
  /** When its owner must next act on it. */
  deadline: number | undefined;
  /** How often its release has failed. */
  failures = 0;
  /** Built when first asked for, so that resequencing a long sequence does not search it for each message. */
  #index: { readonly numbers: Set<number>; lowest: number } | undefined;

  /** @param owner Names the endpoint that started it, the same from one run to the next. */
  constructor(
    readonly key: string,
    readonly groupId: unknown,
    readonly owner: string,
    readonly timestamp: number,
  ) {
    this.lastModified = timestamp;
  }

  size(): number {
    return this.messages.length;
  }

  get one(): Message | null {
    return this.messages[0] ?? null;
  }

  get sequenceSize(): number {
    const first = this.messages[0];
    return first === undefined ? 0 : sequenceSize(first);
  }

  get lowestSequenceNumber(): number {
    return this.#indexed().lowest;
  }

  containsSequence(number: number): boolean {
    return this.#indexed().numbers.has(number);
  }

  /** For stores. */
  append(message: Message): void {
    if (this.messages === NONE) this.messages = [message];
    else (this.messages as Message[]).push(message);
    if (this.#index === undefined) return;
    this.#index.numbers.add(sequenceNumber(message));
    this.#index.lowest = Math.min(this.#index.lowest, sequenceNumber(message));
  }

  /** For stores. */
  drop(messages: readonly Message[]): void {
    const gone = messages.length === this.messages.length ? undefined : new Set(messages);
    this.messages = gone === undefined ? NONE : this.messages.filter((each) => !gone.has(each));
    this.#index = undefined;
  }

  /** For stores. */
  take(index: number): Message | undefined {
    if (this.size() === 0) return undefined;
    this.#index = undefined;
    const messages = this.messages as Message[];
    return index === 0 ? messages.shift() : messages.splice(index, 1)[0];
  }

  #indexed(): { numbers: Set<number>; lowest: number } {
    if (this.#index !== undefined) return this.#index;
    const numbers = this.messages.map(sequenceNumber);
    const lowest = numbers.reduce((least, each) => Math.min(least, each), Infinity);
    return (this.#index = { numbers: new Set(numbers), lowest });
  }
}
