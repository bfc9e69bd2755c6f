import { stringifyJson } from '../../messaging/json.js';

/** An item of an event stream that has more than data. */
export class ServerSentEvent<T = unknown> {
  id: string | null;
  event: string | null;
  /** Milliseconds for the client to wait before it reconnects. */
  retry: number | null;
  comment: string | null;
  /** Text is sent as it is, anything else as JSON. */
  data: T | null;

  constructor(fields: Partial<ServerSentEvent<T>> = {}) {
    this.id = fields.id ?? null;
    this.event = fields.event ?? null;
    this.retry = fields.retry ?? null;
    this.comment = fields.comment ?? null;
    this.data = fields.data ?? null;
  }
}

/** Takes an event, or just its data. */
export function formatEvent(item: unknown): string {
  const { id, event, retry, comment, data } =
    item instanceof ServerSentEvent ? (item as ServerSentEvent) : new ServerSentEvent({ data: item });
  // A line break in a value would otherwise start a field of the sender's choosing.
  const field = (name: string, value: string | number | null): string =>
    value === null ? '' : `${name}: ${String(value).replace(/\r\n?|\n/g, `\n${name}: `)}\n`;
  const plain = data instanceof Uint8Array ? Buffer.from(data).toString() : data;
  const text = plain === null || typeof plain === 'string' ? plain : stringifyJson(plain);
  return `${field('id', id)}${field('event', event)}${field('retry', retry)}${field('', comment)}${field('data', text)}\n`;
}
