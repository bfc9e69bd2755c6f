import type { Readable } from 'node:stream';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { charset, flag } from '../../config/kinds.js';
import { source } from '../../container/build/source.js';
import type { Charset } from '../../messaging/charset.js';
import { LineReader } from './line-reader.js';
import { lineSource, readers } from './line-source.js';

export const stdinChannelAdapter = source('stdin-channel-adapter', {
  summary: 'Sends each line of standard input, without its line end.',
  attributes: {
    charset: charset('The encoding of the input, unless it has a byte-order mark; by default UTF-8.'),
    'detect-eof': flag(false, 'Makes a poll wait for the next line, and publishes a StreamClosedEvent at the end.'),
  },
  source: (values, context) => lineSource(standardInputReader(values.charset, context), values['detect-eof'], context),
});

export function standardInputReader(encoding: Charset | undefined, context: BuildContext): LineReader {
  const stream = context.service(standardInput);
  const settings = { source: 'standard input', charset: encoding, maxLineLength: context.options.maxLineLength };
  const reader = readers.get(stream) ?? new LineReader(stream, settings);
  readers.set(stream, reader);
  const [has, wants] = [reader.settings.charset, encoding].map((each) => each?.name.toUpperCase() ?? 'UTF-8');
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
