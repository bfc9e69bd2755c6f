import { randomUUID } from 'node:crypto';

export type HeaderValues = Readonly<Record<string, unknown>>;

export interface MessageHeaders extends HeaderValues {
  readonly id: string;
  readonly timestamp: number;
}

export const NO_HEADERS: HeaderValues = Object.freeze({});

/** An immutable payload with headers. Make one with `message()`. */
export class Message<T = unknown> {
  // Only declared, here and below: a field would be written twice for each message, first as undefined.
  declare readonly payload: T;
  /**
   * Every header but `id` and `timestamp`. Messages that differ only in payload share this object: never change it.
   * @internal
   */
  declare readonly shared: HeaderValues;
  #timestamp = Date.now();
  #id: string | undefined;
  #headers: MessageHeaders | undefined;

  /** @internal */
  constructor(payload: T, shared: HeaderValues) {
    this.payload = payload;
    this.shared = shared;
  }

  /**
   * Gives back a message that was stored or serialized, under its own id and timestamp.
   * @internal
   */
  static restore<T>(
    payload: T,
    headers: MessageHeaders,
    make = (shared: HeaderValues): Message<T> => new Message(payload, shared),
  ): Message<T> {
    const restored = make(mergeHeaders(NO_HEADERS, headers));
    restored.#id = headers.id;
    restored.#timestamp = headers.timestamp;
    return restored;
  }

  /** @internal */
  get id(): string {
    return (this.#id ??= randomUUID());
  }

  get headers(): MessageHeaders {
    return (this.#headers ??= Object.freeze({ ...this.shared, id: this.id, timestamp: this.#timestamp }));
  }

  /**
   * One header, without building `headers`.
   * @internal
   */
  header(name: string): unknown {
    const value = this.shared[name];
    // All that a plain object inherits is functions and `__proto__`, so the dearer test is seldom needed.
    if (
      value !== undefined &&
      ((typeof value !== 'function' && name !== '__proto__') || Object.hasOwn(this.shared, name))
    )
      return value;
    if (name === 'id') return this.id;
    return name === 'timestamp' ? this.#timestamp : undefined;
  }

  /** A new message with the same headers. */
  withPayload<P>(payload: P): Message<P> {
    return new Message(checked(payload), this.shared);
  }

  /** A new message with these headers added or replaced. A null or undefined value removes the header. */
  withHeaders(headers: HeaderValues): Message<T> {
    return new Message(this.payload, mergeHeaders(this.shared, headers));
  }

  toJSON(): { payload: T; headers: MessageHeaders } {
    return { payload: this.payload, headers: this.headers };
  }
}

/** What an error channel carries. The payload is the failure, usually with `failedMessage` and `cause`. */
export class ErrorMessage<T = Error> extends Message<T> {
  /** The message as it entered the flow that failed, where that is known. */
  readonly originalMessage: Message | undefined;

  /** @internal */
  constructor(payload: T, shared: HeaderValues, originalMessage?: Message) {
    super(payload, shared);
    this.originalMessage = originalMessage;
  }
}

/** Makes a message. `id` and `timestamp` are always its own, so those of `headers` are left out. */
export function message<T>(payload: T, headers?: HeaderValues): Message<T> {
  return new Message(checked(payload), headers === undefined ? NO_HEADERS : mergeHeaders(NO_HEADERS, headers));
}

/** A copy to add to. On Node 20, adding to one made by spreading takes ten times as long, and fills the old heap. */
export function copyHeaders(headers: HeaderValues): Record<string, unknown> {
  return Object.hasOwn(headers, '__proto__') ? { ...headers } : Object.assign({}, headers);
}

export function mergeHeaders(base: HeaderValues, changes: HeaderValues): HeaderValues {
  const merged = copyHeaders(base);
  for (const name of Object.keys(changes)) {
    if (name === 'id' || name === 'timestamp') continue;
    const value = changes[name];
    if (value == null) delete merged[name];
    else setOwn(merged, name, value);
  }
  return merged;
}

/** Assigns under a key that came from outside: `__proto__` becomes an ordinary entry. */
export function setOwn(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== '__proto__') target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

function checked<T>(payload: T): T {
  if (payload == null) throw new TypeError(`A message needs a payload, but got ${String(payload)}`);
  return payload;
}
