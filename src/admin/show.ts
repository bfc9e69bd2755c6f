// Messages and errors as an operator gets to see them: as text, cut short, and with their secrets masked.
import { isUtf8 } from 'node:buffer';
import { isPlainObject, toText } from '../expression/index.js';
import { MessageChannel } from '../messaging/channel.js';
import { toError, untoldCauses } from '../messaging/failures.js';
import type { Message } from '../messaging/message.js';
import { isSecretName, MASK, maskSecrets } from '../messaging/secrets.js';
import type { ShownMessage } from './api.js';

export const LONGEST_PAYLOAD = 4000;
const LONGEST_HEADER = 500;
const MOST_HEADERS = 100;
/** Text is masked this far past the cut, which might part a password from the sign that it is one. */
const MARGIN = 500;

export function showMessage(message: Message, longest = LONGEST_PAYLOAD): ShownMessage {
  const { text, truncated } = showValue(message.payload, longest);
  const headers = Object.entries(message.shared)
    .slice(0, MOST_HEADERS)
    .map(([name, value]): [string, string] => [name, isSecretName(name) ? MASK : shortText(value)]);
  return {
    id: message.id,
    timestamp: message.header('timestamp') as number,
    type: typeOf(message.payload),
    payload: text,
    truncated,
    headers: Object.fromEntries(headers),
  };
}

export function shortText(value: unknown, longest = LONGEST_HEADER): string {
  const { text, truncated } = showValue(value, longest);
  return truncated ? `${text}…` : text;
}

/** An error with its causes. */
export function errorText(thrown: unknown): string {
  const error = toError(thrown);
  return shortText([error.message, untoldCauses(error)].filter(Boolean).join('; '), LONGEST_PAYLOAD);
}

/** Never throws, and reads little more of a large value than it shows. */
export function showValue(value: unknown, longest: number): { text: string; truncated: boolean } {
  let whole: string;
  try {
    whole = textOf(value, longest + MARGIN);
  } catch {
    whole = '(cannot be shown)';
  }
  return { text: maskSecrets(whole.slice(0, longest + MARGIN)).slice(0, longest), truncated: whole.length > longest };
}

function typeOf(payload: unknown): string {
  if (typeof payload !== 'object' || payload === null) return typeof payload === 'string' ? 'text' : typeof payload;
  if (payload instanceof Uint8Array) return 'bytes';
  if (Array.isArray(payload)) return 'list';
  return isPlainObject(payload) || payload instanceof Map ? 'map' : String(payload.constructor?.name);
}

function textOf(value: unknown, room: number): string {
  const simple = simpleText(value, room);
  if (simple !== undefined) return simple;
  let left = room;
  // Every value takes some room, so this ends even in a circle.
  const json = (item: unknown, depth: number): string => {
    left--;
    if (item == null) return 'null';
    if (typeof item === 'number' || typeof item === 'bigint' || typeof item === 'boolean') return String(item);
    const text = depth > 20 ? '…' : simpleText(item, room);
    if (text !== undefined) return ((left -= text.length), JSON.stringify(maskSecrets(text.slice(0, room))));
    const isList = Array.isArray(item) || item instanceof Set;
    const parts = [];
    for (const [key, each] of isList || item instanceof Map ? item.entries() : Object.entries(item)) {
      if (left < 0) break;
      const name = isList ? undefined : String(key);
      const shown = name !== undefined && isSecretName(name) ? `"${MASK}"` : json(each, depth + 1);
      parts.push(name === undefined ? shown : `${JSON.stringify(name)}:${shown}`);
      left -= name?.length ?? 0;
    }
    return isList ? `[${parts.join()}]` : `{${parts.join()}}`;
  };
  return json(value, 0);
}

/** Undefined for what has parts. */
function simpleText(value: unknown, room: number): string | undefined {
  if (typeof value !== 'object' || value === null) return typeof value === 'function' ? '(function)' : String(value);
  if (value instanceof MessageChannel) return value.name;
  if (value instanceof Error) return `${value.name}: ${value.message}`;
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) {
    const start = Buffer.from(value.buffer, value.byteOffset, Math.min(value.length, 4 * room));
    return isUtf8(value) ? start.toString() : start.toString('hex');
  }
  if (Array.isArray(value) || isPlainObject(value) || value instanceof Map || value instanceof Set) return undefined;
  // A file or a decimal says what it is; a stream or a socket has no fields worth showing.
  if ('pipe' in value || Symbol.asyncIterator in value) return `(${value.constructor.name})`;
  return value.toString === Object.prototype.toString ? undefined : toText(value);
}
