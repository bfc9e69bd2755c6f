import { refused, type Values } from '../../config/attribute.js';
import type { Definition } from '../../config/definition.js';
import { type Diagnostics, Problem } from '../../config/diagnostics.js';
import { badValue, bean, choice, expression, flag, scalar, splitList } from '../../config/kinds.js';
import { directory } from '../files/directory.js';
import { namePattern, wholeName } from '../files/filter-classes.js';
import { fileFilter } from '../files/filters.js';
import { filterAttributes, FILTERS } from './attributes.js';
import { checkUpload } from './outbound.js';
import { uploadAttributes } from './upload.js';

/** The options that each command heeds. */
const OPTIONS = {
  ls: ['-1', '-a', '-f', '-dirs', '-links', '-R'],
  nlst: ['-f'],
  get: ['-P', '-stream', '-D'],
  rm: [],
  mget: ['-P', '-R', '-x', '-D', '-a', '-f', '-links'],
  mv: [],
  put: [],
  mput: ['-R'],
} as const;

export type Command = keyof typeof OPTIONS;
export type Option = (typeof OPTIONS)[Command][number];

const ALL_OPTIONS = [...new Set<Option>(Object.values(OPTIONS).flat())];

function readOptions(text: string): Option[] {
  return splitList(text, /\s+/).map((given) => {
    const found = ALL_OPTIONS.find((each) => each === given);
    if (found === undefined) throw badValue(given, 'an option', `The options are ${ALL_OPTIONS.join(' ')}.`);
    return found;
  });
}

export const gatewayAttributes = {
  ...uploadAttributes,
  ...filterAttributes,
  command: choice(Object.keys(OPTIONS) as Command[], 'What it does for each message.'),
  'command-options': scalar('options', `Some of ${ALL_OPTIONS.join(' ')}, with spaces between them.`, readOptions),
  'session-callback': bean(
    'In place of a command: a bean with doInSession(session, message), whose result is the reply.',
  ),
  expression: expression('Gives the remote path; by default the payload, or for ls and nlst the login’s directory.'),
  'rename-expression': expression('For mv, gives the new path; by default the file_renameTo header.'),
  'local-directory': directory('Where get and mget put files.'),
  'local-directory-expression': expression('Gives that directory, from the message and #remoteDirectory.'),
  'auto-create-local-directory': flag(true, 'Creates local-directory at the start, if it is missing.'),
  'local-filename-generator-expression': expression('Gives the local name, from the message and #remoteFileName.'),
  'mput-pattern': namePattern,
  'mput-regex': wholeName,
  'mput-filter': fileFilter('Chooses the local files and directories that mput sends.'),
  'mput-filter-expression': expression('Evaluated on each of them; takes those for which it is true.'),
  'requires-reply': flag(true, 'Makes it a failure if a session callback, or advice, leaves no reply.'),
  channel: refused('Name the channel in request-channel.'),
};

export const workingDirectory = expression('Gives the directory that the session changes to for the command.');

export type GatewaySettings = Values<typeof gatewayAttributes>;

export function checkGateway(definition: Definition, diagnostics: Diagnostics): void {
  const command = definition.parsed('command') as Command | undefined;
  if (command === undefined) return;
  const options = (definition.parsed('command-options') ?? []) as Option[];
  const optionsKnown = definition.parsed('command-options') !== undefined || !definition.has('command-options');
  const streams = command === 'get' && options.includes('-stream');
  const heeded: readonly Option[] = streams ? ['-stream'] : OPTIONS[command];
  const where = definition.at('command-options');
  if (command === 'mget' && options.includes('-dirs')) {
    throw new Problem('SI2006', 'mget cannot fetch a directory as a file', 'Use -R for the files inside it.', where);
  }
  for (const option of options.filter((each) => !heeded.includes(each))) {
    const fix = `Remove it. The options that apply are: ${heeded.join(' ') || 'none'}.`;
    diagnostics.warning('SI5550', where, `${option} has no effect on ${command}${streams ? ' -stream' : ''}`, fix);
  }
  const filter = FILTERS.find((name) => definition.has(name));
  if (filter !== undefined && (command === 'get' || command === 'rm')) {
    throw new Problem('SI2006', `${command} takes no filter`, 'Remove it, or use ls or mget.', definition.at(filter));
  }
  if (filter !== undefined && command !== 'ls' && command !== 'mget') {
    const fix = command === 'mput' ? 'Use mput-pattern, mput-regex or mput-filter.' : 'Remove it.';
    diagnostics.warning('SI5550', definition.at(filter), `${filter} has no effect on ${command}`, fix);
  }
  const need = (name: string): void => {
    if (definition.has(name) || definition.has(`${name}-expression`)) return;
    throw new Problem('SI2005', `${command} needs "${name}"`, `Add ${name} or ${name}-expression.`);
  };
  if (command === 'mget' || (command === 'get' && optionsKnown && !streams)) need('local-directory');
  if (command === 'put' || command === 'mput') {
    need('remote-directory');
    checkUpload(definition);
  }
}
