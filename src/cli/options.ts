// The options that several commands share.
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { LoadOptions, RunOptions } from '../config/options.js';
import { parseJson } from '../messaging/json.js';
import { LOG_LEVELS, type LogLevel } from '../messaging/log.js';
import { type Message, message } from '../messaging/message.js';
import { DEFAULT_TIMEOUT } from '../messaging/runtime.js';
import { LOG_FORMATS, type LogFormat } from './log.js';

type Pairs = Record<string, string>;

export interface LoadFlags {
  readonly define?: Pairs;
  readonly profile?: string[];
  readonly classpath?: string[];
  readonly workers?: number;
  readonly durable?: boolean;
}

export interface RunFlags extends LoadFlags, Omit<RunOptions, keyof LoadOptions> {
  readonly entries?: LoadOptions['entries'];
  readonly logLevel: LogLevel;
  readonly logFormat?: LogFormat;
  readonly shutdownTimeout: number;
  readonly trace?: boolean;
}

export interface MessageFlags {
  readonly payload?: string;
  readonly json?: unknown;
  readonly header?: Pairs;
}

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function pair(value: string, earlier: Pairs = {}): Pairs {
  const split = value.indexOf('=');
  if (split <= 0) throw new InvalidArgumentError('Write it as NAME=VALUE.');
  return { ...earlier, [value.slice(0, split)]: value.slice(split + 1) };
}

export function wholeNumber(max: number): (value: string) => number {
  return (value) => {
    if (!/^\d+$/.test(value) || Number(value) > max) throw new InvalidArgumentError(`Use a number from 0 to ${max}.`);
    return Number(value);
  };
}

export function workerCount(value: string): number {
  if (!/^[1-9]\d{0,2}$/.test(value)) throw new InvalidArgumentError('Use a number from 1 to 999.');
  return Number(value);
}

export const milliseconds = wholeNumber(2 ** 31 - 1);

export function period(value: string): number {
  if (/^0+$/.test(value)) throw new InvalidArgumentError('Use 1 or more.');
  return milliseconds(value);
}

function size(value: string): number {
  const [, digits, unit = ''] = /^(\d{1,15})([KMG]?)B?$/.exec(value.toUpperCase()) ?? [];
  if (digits === undefined) throw new InvalidArgumentError('Write it like 500, 64KB, 10MB or 2GB.');
  return Number(digits) * 1024 ** ['', 'K', 'M', 'G'].indexOf(unit);
}

function json(value: string): unknown {
  let parsed: unknown;
  try {
    parsed = parseJson(value);
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message);
  }
  if (parsed === null) throw new InvalidArgumentError('A payload cannot be null.');
  return parsed;
}

export function addLoadOptions(command: Command): Command {
  return command
    .option('-D, --define <KEY=VALUE>', 'a property; wins over the environment and properties files', pair)
    .option('--profile <NAME>', 'activate <beans profile>; repeatable', collect)
    .option('--classpath <DIR>', 'another root for modules and classpath: resources; repeatable', collect);
}

export function addRunOptions(command: Command, logLevel: LogLevel): Command {
  return addLoadOptions(command)
    .option('--port <N>', 'the port of HTTP endpoints; 0 takes a free one (default: 8080)', wholeNumber(65_535))
    .option(
      '--host <H>',
      'the address of HTTP endpoints, and of TCP and UDP ones that name none (default: all interfaces)',
    )
    .option('--base-path <P>', 'a prefix for every HTTP path')
    .option('--max-body-size <SIZE>', 'the largest HTTP body that is read into memory (default: 10MB)', size)
    .option('--max-upload-size <SIZE>', 'the largest multipart or streamed HTTP body (default: 2GB)', size)
    .option('--max-line-length <SIZE>', 'the most characters in a line of a file or a stream (default: 16M)', size)
    .option('--client-timeout <MS>', 'how long an HTTP client may keep the server waiting (default: 60000)', period)
    .option('--tls-cert <FILE>', 'serve HTTPS with this PEM certificate chain')
    .option('--tls-key <FILE>', 'the PEM key of that certificate')
    .option('--tls-client-ca <FILE>', 'ask clients for a certificate from this PEM authority')
    .addOption(
      new Option('--tls-client-auth <MODE>', 'whether they must have one (default: need)').choices(['need', 'want']),
    )
    .option('--durable', 'keep each queue, aggregator and delayer that names no store in an embedded database')
    .option('--data-dir <DIR>', 'where embedded state is kept (default: .si-run beside the first file)')
    .option('--max-attempts <N>', 'how often a stored message is tried before it is a dead letter (default: 5)', period)
    .option(
      '--retry-delay <MS>',
      'the pause before its second try, which doubles with each (default: 1000)',
      milliseconds,
    )
    .option('--shutdown-timeout <MS>', 'how long messages get to finish at shutdown', milliseconds, DEFAULT_TIMEOUT)
    .option('--trace', 'show each step of each message on standard error, with what changed and how it ended')
    .addOption(new Option('--log-level <L>', 'the least that is logged').choices(LOG_LEVELS).default(logLevel))
    .addOption(new Option('--log-format <F>', 'pretty on a terminal, else json').choices(LOG_FORMATS));
}

export function addMessageOptions(command: Command): Command {
  return command
    .addOption(new Option('--payload <TEXT>', 'the payload, as text (default: empty text)').conflicts('json'))
    .option('--json <JSON>', 'the payload, as JSON', json)
    .option('--header <NAME=VALUE>', 'a header, as text; repeatable', pair);
}

export function loadOptions({ define, profile, classpath, workers, durable }: LoadFlags): LoadOptions {
  return { defines: define, profiles: profile, classpath, workers, durable };
}

export function messageFrom(flags: MessageFlags): Message {
  return message(flags.json ?? flags.payload ?? '', flags.header);
}

export function examples(command: Command, lines: Readonly<Record<string, string>>): Command {
  const text = Object.entries(lines).map(([what, line]) => `  # ${what}\n  ${line}`);
  return command.addHelpText('after', `\nExamples:\n${text.join('\n\n')}`);
}
