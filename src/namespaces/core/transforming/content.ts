// Reading a payload that holds text or bytes, or knows where they are.
import { readFile } from 'node:fs/promises';
import { File } from '../../../expression/index.js';
import { UTF_8 } from '../../../messaging/charset.js';
import type { MaybePromise } from '../../../messaging/pending.js';
import { isStream } from '../../../messaging/streams.js';

export async function readStream(stream: AsyncIterable<Uint8Array | string>): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of stream) chunks.push(typeof chunk === 'string' ? UTF_8.encode(chunk) : chunk);
  return Buffer.concat(chunks);
}

/** The text in a string, in bytes, in a file or in a stream. Undefined for any other payload. */
export function textIn(payload: unknown): MaybePromise<string> | undefined {
  if (typeof payload === 'string') return payload;
  if (payload instanceof Uint8Array) return UTF_8.decode(payload);
  if (payload instanceof File) return readFile(payload.absolutePath, 'utf8');
  return isStream(payload) ? readStream(payload).then(UTF_8.decode) : undefined;
}
