// Reading a request's body, within a limit that holds before and after it is decompressed.
import type { Readable, Transform } from 'node:stream';
import type { Call } from './call.js';
import { Refusal, tooLarge } from './refusal.js';

const NOTHING = Buffer.alloc(0);

export function isCompressed({ request }: Call): boolean {
  const encoding = request.headers['content-encoding'];
  return encoding !== undefined && !/^(identity)?$/i.test(encoding);
}

function admit(call: Call, limit: number): void {
  if (Number(call.request.headers['content-length']) > limit) throw tooLarge(limit);
  call.invite();
}

/** Hands the whole body to `next`, whose failure becomes the response. If the client goes first, `next` never runs. */
export function readBody(call: Call, next: (body: Buffer) => unknown): void {
  if (call.body !== undefined) return call.run(next, call.body);
  const limit = call.host.maxBodySize;
  if (isCompressed(call)) {
    return call.run(async (chunks) => next((call.body = await gather(chunks, limit))), bodyChunks(call, limit));
  }
  admit(call, limit);
  const chunks: Buffer[] = [];
  let size = 0;
  call.reading = true;
  call.request.on('data', (chunk: Buffer) => {
    size += chunk.length;
    if (size <= limit) chunks.push(chunk);
    else if (call.reading) call.fail(tooLarge(limit));
  });
  call.request.on('end', () => {
    if (call.response.headersSent) return;
    call.reading = false;
    call.run(next, (call.body = chunks.length > 1 ? Buffer.concat(chunks, size) : (chunks[0] ?? NOTHING)));
  });
}

export async function gather(source: AsyncIterable<Buffer>, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of source) {
    if ((size += chunk.length) > limit) throw tooLarge(limit);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}

/**
 * The body as it arrives; the client is held back while nothing asks for more.
 * @throws Refusal if it is too large, corrupt or cut off.
 */
export async function* bodyChunks(call: Call, limit: number): AsyncGenerator<Buffer, void> {
  const { request } = call;
  const decoder = isCompressed(call) ? await decoderFor(request.headers['content-encoding'] as string) : undefined;
  admit(call, limit);
  const source: Readable = decoder === undefined ? request : request.pipe(decoder);
  let size = 0;
  let sent = 0;
  let wake = (): void => undefined;
  const onEvent = (): void => wake();
  const count = (chunk: Buffer): void => void ((sent += chunk.length) > limit && wake());
  if (decoder !== undefined) request.on('data', count);
  source.on('readable', onEvent).on('end', onEvent).on('error', onEvent);
  call.response.on('close', onEvent);
  try {
    while (!source.readableEnded) {
      if (decoder?.errored) throw new Refusal(400, 'The body is not in the encoding that Content-Encoding names.');
      if (call.isAbandoned) throw new Refusal(400, 'The body was cut off.');
      const chunk = source.read() as Buffer | null;
      size += chunk?.length ?? 0;
      if (size > limit || sent > limit) throw tooLarge(limit);
      call.reading = chunk === null;
      if (chunk === null) await new Promise<void>((resolve) => (wake = resolve));
      else yield chunk;
    }
  } finally {
    call.reading = false;
    call.response.off('close', onEvent);
    source.off('readable', onEvent);
    if (decoder !== undefined) request.off('data', count).unpipe(decoder.destroy());
  }
}

async function decoderFor(encoding: string): Promise<Transform> {
  const zlib = await import('node:zlib');
  if (/^(x-)?gzip$/i.test(encoding)) return zlib.createGunzip();
  if (/^deflate$/i.test(encoding)) return zlib.createInflate();
  if (/^br$/i.test(encoding)) return zlib.createBrotliDecompress();
  throw new Refusal(415, 'The Content-Encoding is not supported.', ['Accept-Encoding', 'gzip, deflate, br']);
}
