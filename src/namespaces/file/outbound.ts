import { type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { bean, charset, choice, expression, flag, integer, timeout, verbatim, wholeMatch } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import type { Handling } from '../../container/build/handling.js';
import type { Processor } from '../../container/build/invocation.js';
import { chooseMethod } from '../../container/build/methods.js';
import { describe, File, toText } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { Message } from '../../messaging/message.js';
import { after } from '../../messaging/pending.js';
import { directory, requireDirectory } from '../../protocols/files/directory.js';
import { directoryChecker, naming } from '../../protocols/files/file-names.js';
import { chmod, MODES } from '../../protocols/files/writing.js';
import { FileWriter } from './file-writer.js';
import { OpenFiles } from './open-files.js';

const attributes = {
  directory: directory('The directory to write to.'),
  'directory-expression': expression('Gives the directory for each message.'),
  'auto-create-directory': flag(true, 'Creates the directory if it is missing.'),
  'filename-generator': bean('A bean with generateFileName(payload, message).'),
  'filename-generator-expression': expression(
    'Gives the name; by default the file_name header, the name of a File payload, or the id and ".msg".',
  ),
  mode: withDefault('REPLACE', choice(MODES, 'What to do if the file exists.')),
  'temporary-file-suffix': withDefault(
    '.writing',
    verbatim('Added to the name until the file is whole. Empty writes in place.'),
  ),
  charset: charset('The encoding of text; by default UTF-8.'),
  'append-new-line': flag(false, 'Ends each payload with a line feed.'),
  'delete-source-files': flag(
    false,
    'Deletes the File that was the payload, or is in the file_originalFile header, once it is written.',
  ),
  'preserve-timestamp': flag(false, 'Gives the file the time of a File payload, or of the file_setModified header.'),
  chmod,
  'buffer-size': withDefault(8192, integer('With APPEND_NO_FLUSH, how many bytes are kept back.', { min: 1 })),
  'flush-interval': timeout('With APPEND_NO_FLUSH, how long a file stays open.'),
  'flush-when-idle': flag(true, 'Counts flush-interval from the last write; otherwise from the first.'),
  'flush-predicate': bean(
    'A bean with shouldFlush(path, firstWrite, lastWrite, message), which the handler’s trigger method asks.',
  ),
};

const shared = {
  advised: true,
  oneOf: [['directory', 'directory-expression']],
  exclusive: [['filename-generator', 'filename-generator-expression']],
};

export const outboundChannelAdapter = consumer('outbound-channel-adapter', {
  summary: 'Writes each payload to a file. It may be text, bytes, a File or a stream.',
  shape: 'adapter',
  ...shared,
  attributes,
  handler: (values, handling, context) => handling.consuming(writing(values, handling, context)),
});

export const outboundGateway = consumer('outbound-gateway', {
  summary: 'Writes each payload to a file, and replies with that File.',
  shape: 'gateway',
  ...shared,
  attributes: { ...attributes, 'requires-reply': flag(true, 'Makes it a failure if advice leaves no reply.') },
  handler(values, handling, context) {
    const write = writing(values, handling, context);
    const reply: Processor = (request) =>
      after(write(request), (file) => {
        const isOriginal = request.payload instanceof File && request.header('file_originalFile') === undefined;
        return isOriginal ? new Message(file, { file_originalFile: request.payload }) : file;
      });
    return handling.replying(reply, { required: values['requires-reply'] });
  },
});

function writing(values: Values<typeof attributes>, handling: Handling, context: BuildContext): Processor {
  const { runtime, definition } = context;
  if (values.directory !== undefined)
    requireDirectory(values.directory, values['auto-create-directory'], 'write', context);
  const open = new OpenFiles(runtime, {
    bufferSize: values['buffer-size'],
    interval: values['flush-interval'],
    whenIdle: values['flush-when-idle'],
  });
  context.onDestroy(() => open.closeIf(() => true));
  // What the version before has buffered goes into the files ahead of what this one appends.
  const carried = context.carry('open files', () => ({ open }));
  carried.onTakeOver(() => {
    carried.state.open.closeIf(() => true);
    carried.state.open = open;
  });
  handling.operations.trigger = trigger(open, values['flush-predicate']);
  const writer = new FileWriter(values, open, runtime.log);
  const checkDirectory = directoryChecker(definition.text('directory-expression') ?? '');
  const nameFor = naming(values['filename-generator'], values['filename-generator-expression']);
  return (message) =>
    after(nameFor(message), (name) => {
      if (typeof name !== 'string') throw new IllegalArgumentException(`the file name is ${describe(name)}, not text`);
      const folder = values.directory ?? after(values['directory-expression']?.(message), checkDirectory);
      return after(folder, (known) => writer.write(known, name, message));
    });
}

/** Without a predicate, the payload is a regular expression for the paths to flush. */
function trigger(open: OpenFiles, predicate: unknown): (payload: unknown, message?: Message) => void {
  const ask = predicate === undefined ? undefined : chooseMethod(predicate, undefined, undefined, ['shouldFlush']);
  return (payload, given) => {
    const message = given ?? (payload instanceof Message ? payload : new Message(payload, {}));
    open.closeIf((file, first, last) =>
      ask ? ask(file, first, last, message) : wholeMatch(toText(message.payload)).test(file),
    );
  };
}
