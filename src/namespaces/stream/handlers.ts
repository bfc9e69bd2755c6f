// The handlers that a plain outbound-channel-adapter or service-activator calls.
import { builtin, type Builtin } from '../../config/builtin.js';
import { charset, flag } from '../../config/kinds.js';
import { describe } from '../../expression/index.js';
import { MessagingException } from '../../messaging/exceptions.js';
import type { Pending } from '../../messaging/pending.js';
import { bufferSize, Output, output, standardOutput } from './io.js';
import { payloadEncoder } from './writers.js';

const properties = { shouldAppendNewLine: flag(false, 'Ends each payload with a line feed.') };

function characterHandler({ to, charset: encoding }: Output, newLine: boolean): object {
  const [first, later] = [true, false].map((atStart) => payloadEncoder(encoding, newLine, atStart));
  return {
    handleMessage(payload: unknown): Pending {
      const bytes = (to.isEmpty ? first : later)?.(payload) as Buffer;
      to.isEmpty &&= bytes.length === 0;
      return to.write(bytes);
    },
  };
}

function standard(name: 'stdout' | 'stderr', title: string): Builtin {
  return builtin(name, {
    summary: `Writes each payload to ${title}, as text.`,
    arguments: { charsetName: charset('The encoding to write; by default UTF-8.') },
    properties,
    create: (values, context) =>
      characterHandler(new Output(standardOutput(name, context), values.charsetName), values.shouldAppendNewLine),
  });
}

export const handlerClasses = [
  builtin('ByteStreamWritingMessageHandler', {
    summary: 'Writes each payload, which has to be bytes or text, to a stream.',
    arguments: { stream: output, bufferSize },
    create: ({ stream }) => ({
      handleMessage(payload: unknown): Pending {
        if (typeof payload === 'string' || payload instanceof Uint8Array) return stream.to.write(Buffer.from(payload));
        throw new MessagingException(`cannot write ${describe(payload)} to a stream of bytes: give bytes or text`);
      },
    }),
  }),
  builtin('CharacterStreamWritingMessageHandler', {
    summary: 'Writes each payload to a stream, as text.',
    arguments: { writer: output, bufferSize },
    properties,
    factories: [standard('stdout', 'standard output'), standard('stderr', 'standard error')],
    create: (values) => characterHandler(values.writer, values.shouldAppendNewLine),
  }),
];
