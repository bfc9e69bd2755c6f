import type { Readable } from 'node:stream';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { charset, flag } from '../../config/kinds.js';
import { source } from '../../container/build/source.js';
import type { Charset } from '../../messaging/charset.js';
import { type Message, message } from '../../messaging/message.js';
import { LineReader } from './line-reader.js';

/** How long a poll that has run out of lines waits for the next piece, rather than leave it to the next poll. */
const REFILL_MILLISECONDS = 50;

/** A reader outlives its context, so that what it has buffered is there for the next one. */
const readers = new WeakMap<Readable, LineReader>();

export const stdinChannelAdapter = source('stdin-channel-adapter', {
  summary: 'Sends each line of standard input, without its line end.',
  attributes: {
    charset: charset('The encoding of the input, unless it has a byte-order mark; by default UTF-8.'),
    'detect-eof': flag(false, 'Makes a poll wait for the next line, or for the end of the input.'),
  },
  source(values, context) {
    const reader = readerFor(values.charset, context);
    const waiting = new Set<() => void>();
    let flowing = true;
    const take = (): Message | undefined => {
      const line = reader.take();
      flowing = line !== undefined;
      return line === undefined ? undefined : message(line);
    };
    const arrival = (): Promise<boolean> =>
      new Promise((resolve) => {
        const finish = (wanted: boolean): void => {
          reader.waiters.delete(wake);
          waiting.delete(giveUp);
          cancel?.();
          resolve(wanted);
        };
        const wake = (): void => finish(true);
        const giveUp = (): void => finish(false);
        const cancel = values['detect-eof'] ? undefined : context.runtime.clock.schedule(REFILL_MILLISECONDS, wake);
        reader.waiters.add(wake);
        waiting.add(giveUp);
      });
    return {
      start: () => reader.open(),
      stop() {
        reader.release();
        for (const giveUp of waiting) giveUp();
      },
      receive() {
        const worthWaiting = flowing || values['detect-eof'];
        const found = take();
        if (found !== undefined || reader.ended || !worthWaiting) return found;
        return arrival().then((wanted) => (wanted ? take() : undefined));
      },
      isExhausted: () => reader.ended,
      hasEnded: () => reader.ended,
    };
  },
});

function readerFor(encoding: Charset | undefined, context: BuildContext): LineReader {
  const stream = context.service(standardInput);
  const reader = readers.get(stream) ?? new LineReader(stream, encoding);
  readers.set(stream, reader);
  const [has, wants] = [reader.charset, encoding].map((each) => each?.name.toUpperCase() ?? 'UTF-8');
  if (has === wants) return reader;
  throw new Problem('SI2006', `standard input is already read as ${has}`, 'Give its adapters the same charset.');
}

function standardInput(context: BuildContext): Readable {
  const stream = context.options.stdin ?? process.stdin;
  const carried = context.carry('reading', () => stream, 'standard input');
  context.onDestroy(() => {
    const count = carried.inCharge ? (readers.get(stream)?.buffered ?? 0) : 0;
    if (count > 0) context.runtime.log.warn({ count }, `Standard input had ${count} more lines that were not sent`);
  });
  return stream;
}
