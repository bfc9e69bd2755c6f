import type { Writable } from 'node:stream';
import type { ElementDefinition } from '../../config/element.js';
import { charset, flag } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import { toText } from '../../expression/index.js';
import type { Charset } from '../../messaging/charset.js';
import { IOException } from '../../messaging/exceptions.js';
import { causeChain } from '../../messaging/failures.js';
import type { Pending } from '../../messaging/pending.js';
import { chunkEncoder } from '../../protocols/text/encoder.js';

function writer(name: 'stdout' | 'stderr', title: string): ElementDefinition {
  return consumer(`${name}-channel-adapter`, {
    summary: `Writes each payload to ${title}, as text.`,
    shape: 'adapter',
    advised: true,
    attributes: {
      charset: charset('The encoding to write; by default UTF-8.'),
      'append-newline': flag(false, 'Ends each payload with a line feed.'),
    },
    handler(values, handling, context) {
      const send = streamWriter(context.options[name] ?? process[name], title);
      const encode = payloadEncoder(values.charset, values['append-newline']);
      return handling.consuming(({ payload }) => send(encode(payload)));
    },
  });
}

export const stdoutChannelAdapter = writer('stdout', 'standard output');
export const stderrChannelAdapter = writer('stderr', 'standard error');

export function payloadEncoder(
  encoding: Charset | undefined,
  newLine: boolean,
  atStart = true,
): (payload: unknown) => Buffer {
  const encode = chunkEncoder(encoding, atStart);
  const end = newLine ? '\n' : '';
  return (payload) => {
    if (!(payload instanceof Uint8Array)) return encode(textOf(payload) + end);
    const bytes = Buffer.concat([payload, Buffer.from(end)]);
    return (encoding?.name ?? 'UTF-8') === 'UTF-8' ? bytes : encode(bytes.toString());
  };
}

export function streamWriter(stream: Writable, title: string): (bytes: Buffer) => Pending {
  // Each failure is reported against its own message; unheard, the event would be thrown as well.
  if (!stream.listeners('error').includes(ignore)) stream.on('error', ignore);
  return (bytes) => write(stream, bytes, title);
}

function ignore(): void {}

function textOf(payload: unknown): string {
  return payload instanceof Error ? `${causeChain(payload).map(toText).join('\nCaused by: ')}\n` : toText(payload);
}

/** Ends when the stream has taken the bytes, which a file, a terminal and a pipe with room do at once. */
function write(stream: Writable, bytes: Buffer, title: string): Pending {
  const failure = (cause: Error): Error => new IOException(`cannot write to ${title}: ${cause.message}`, cause);
  let settle: ((error?: Error | null) => void) | undefined = undefined;
  const wasOpen = stream.writable;
  stream.write(bytes, (error) => settle?.(error));
  if (stream.errored) throw failure(stream.errored);
  if (wasOpen && stream.writableLength === 0) return;
  return new Promise((resolve, reject) => (settle = (error) => (error ? reject(failure(error)) : resolve())));
}
