import { noEffect, required, withDefault } from '../../../config/attribute.js';
import { Problem } from '../../../config/diagnostics.js';
import { element } from '../../../config/element.js';
import { charset, flag, integer, outputChannel, text } from '../../../config/kinds.js';
import { runsUnsharedSources } from '../../../config/options.js';
import { filePath } from '../../../config/resources.js';
import { adapterChannel, lifecycle, nameAdapter, timing } from '../../../container/build/endpoint.js';
import { Inlet, oneWay } from '../../../container/build/inlet.js';
import { File } from '../../../expression/index.js';
import { Managed } from '../../../messaging/managed.js';
import { Follower } from './follower.js';
import { nativeOptions } from './native-options.js';
import { Tailing, type TailState } from './tailing.js';

const NO_THREAD = 'Following a file takes no thread.';
const milliseconds = (summary: string): ReturnType<typeof integer> => ({
  ...integer(summary, { min: 1 }),
  kind: 'milliseconds',
});

export const tailInboundChannelAdapter = element('tail-inbound-channel-adapter', {
  summary: 'Sends each line that is added to a file, across rotation and truncation.',
  attributes: {
    ...lifecycle,
    channel: outputChannel('Where its messages go; by default, a channel named by its id.'),
    'error-channel': outputChannel('Receives failures, which are otherwise logged.'),
    file: required(text('The file to follow, which need not exist yet.')),
    end: flag(true, 'Passes over what the file holds at the start.'),
    'native-options': nativeOptions,
    delay: withDefault(250, milliseconds('The time between two looks at the file.')),
    'file-delay': milliseconds('The time between two looks while there is no file; by default, as delay.'),
    'idle-event-interval': milliseconds('Publishes a FileTailingIdleEvent each time this passes with no line.'),
    'enable-status-reader': flag(true, 'Publishes a FileTailingEvent when the file is missing, rotated or truncated.'),
    reopen: noEffect('An open file keeps nobody from moving or deleting it.'),
    'task-executor': noEffect(NO_THREAD),
    'task-scheduler': noEffect(NO_THREAD),
  },
  flow: { pattern: 'inbound adapter' },
  check(definition, diagnostics) {
    diagnostics.guard(definition.position, () => nameAdapter(definition, 'output'));
    definition.anchor = definition.text('file');
    const isGiven = (name: string): boolean => definition.parsed(name) !== undefined;
    const other = ['delay', 'end'].find(isGiven);
    if (other === undefined || !isGiven('native-options')) return;
    throw new Problem(
      'SI2006',
      `"native-options" and "${other}" exclude each other`,
      'Keep one.',
      definition.at(other),
    );
  },
  async build(values, context) {
    const { runtime, definition, options } = context;
    const file = new File(filePath(values.file));
    const { byName = true, beginning = values.end ? { lastLines: 0 } : { fromLine: 1 } } =
      values['native-options'] ?? {};
    const reading = {
      source: file.absolutePath,
      charset: await context.convert(charset(''), options.defines?.['file.encoding'], definition.position),
      charsetSetting: '-D file.encoding',
      maxLineLength: options.maxLineLength,
    };
    const carried = context.carry<TailState>(`place in ${file.absolutePath}, by name: ${byName}`, () => ({
      follower: new Follower(file.absolutePath, reading, byName),
      isSending: false,
    }));
    const inlet = new Inlet(
      context,
      oneWay(context, await adapterChannel(values, context), values['error-channel'], -1),
    );
    const settings = {
      file,
      beginning,
      delay: values.delay,
      fileDelay: values['file-delay'] ?? values.delay,
      idleInterval: values['idle-event-interval'],
      announces: values['enable-status-reader'],
    };
    const tailing = new Tailing(settings, carried.state, inlet, context);
    const { follower } = carried.state;
    carried.onTakeOver(() => (follower.onChange = (how) => tailing.tell('info', `File ${how}: ${file.absolutePath}`)));
    context.onDestroy(() => carried.inCharge && follower.close());
    runtime.activity.feeds.add(tailing);
    const component = runsUnsharedSources(options) ? tailing : { start() {}, stop() {} };
    return context.manage(new Managed(definition.label, timing('source', values), component));
  },
});
