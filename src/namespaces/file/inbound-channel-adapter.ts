import { required, type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { type Linker, optional } from '../../config/element.js';
import { bean, choice, expression, flag, integer, listOf, regex, scalar } from '../../config/kinds.js';
import { asComparator } from '../../container/build/comparator.js';
import { source, SourceBean } from '../../container/build/source.js';
import type { File } from '../../expression/index.js';
import { directory, requireDirectory } from '../../protocols/files/directory.js';
import { byPath, FileSource, UnderWay } from '../../protocols/files/file-source.js';
import { chain, each, FileFilter, fileFilter, standardFilter, wildcards } from '../../protocols/files/filters.js';
import { asScanner, DirectoryScanner, type Scanner } from '../../protocols/files/scanners.js';
import { WATCH_EVENTS, WatchScanner } from '../../protocols/files/watch-scanner.js';
import { fileLocker, locker, nioLocker } from './lockers.js';

const FILTERS = ['filter', 'filter-expression', 'filename-pattern', 'filename-regex'];

const attributes = {
  directory: required(directory('The directory to read.')),
  'auto-create-directory': flag(true, 'Creates the directory at the start, if it is missing.'),
  'filename-pattern': scalar('pattern', 'Takes only names that match; * and ? are wildcards.', wildcards),
  'filename-regex': regex('Takes only names that match, as a whole.'),
  filter: fileFilter('A built-in filter, or a bean with accept(file) or filterFiles(files).'),
  'filter-expression': expression('Evaluated on each file; takes those for which it is true.'),
  'ignore-hidden': flag(true, 'Passes over names that start with a dot.'),
  'prevent-duplicates': flag(
    undefined,
    'Sends each path once; by default true, unless there is a filter or filter-expression.',
  ),
  comparator: bean('A bean with compare(a, b), which orders the files; by default they go by path.'),
  'scan-each-poll': flag(false, 'Lists the directory before every file, so that a new one can go first.'),
  'queue-size': integer('Lists the directory again after this many files.', { min: 1 }),
  scanner: bean('A built-in scanner, or a bean with listFiles(directory). It does its own filtering.'),
  'use-watch-service': flag(
    false,
    'Hears of files from the operating system, in subdirectories too, instead of listing.',
  ),
  'watch-events': withDefault(
    'CREATE',
    listOf(choice(WATCH_EVENTS, 'The events to act on. DELETE makes the filter forget the file.')),
  ),
};

export const inboundChannelAdapter = source('inbound-channel-adapter', {
  summary: 'Sends each file that appears in a directory, as a File.',
  attributes,
  children: { locker: optional(locker, nioLocker) },
  exclusive: [
    FILTERS,
    ...[...FILTERS, 'ignore-hidden', 'prevent-duplicates', 'locker'].map((name) => ['scanner', name]),
  ],
  flow: { backlog: true },
  check(definition) {
    definition.anchor = definition.text('directory');
    const watches = definition.parsed('use-watch-service');
    if (watches === true && definition.has('scanner')) {
      throw new Problem(
        'SI2006',
        'the watch service is itself a scanner',
        'Keep one of them.',
        definition.at('scanner'),
      );
    }
  },
  link(definition, linker) {
    definition.flow.acknowledges = remembersForGood(definition, linker);
  },
  source: directorySource,
});

export const fileReadingMessageSource = builtin('FileReadingMessageSource', {
  summary: 'Gives each file of a directory to a plain inbound-channel-adapter.',
  arguments: { receptionOrderComparator: attributes.comparator },
  properties: {
    directory: attributes.directory,
    autoCreateDirectory: attributes['auto-create-directory'],
    filter: fileFilter('By default, each path once, and no hidden files.'),
    locker: fileLocker(),
    scanner: attributes.scanner,
    scanEachPoll: attributes['scan-each-poll'],
    useWatchService: attributes['use-watch-service'],
    watchEvents: attributes['watch-events'],
  },
  create(values, context) {
    if (values.scanner !== undefined && (values.filter ?? values.locker ?? values.useWatchService) !== false) {
      const fix = 'Give the filter and the locker to the scanner.';
      throw new Problem('SI2006', 'a scanner excludes filter, locker and useWatchService', fix);
    }
    const settings = {
      ...values,
      comparator: values.receptionOrderComparator,
      'auto-create-directory': values.autoCreateDirectory,
      'ignore-hidden': values.filter === undefined,
      'scan-each-poll': values.scanEachPoll,
      'use-watch-service': values.useWatchService,
      'watch-events': values.watchEvents,
    };
    return new SourceBean(directorySource(settings, context));
  },
});

type Given = Values<typeof attributes> & { readonly locker: FileFilter | undefined };
type Settings = Partial<Given> & Pick<Given, 'directory' | 'auto-create-directory' | 'ignore-hidden' | 'watch-events'>;

function directorySource(values: Settings, context: BuildContext): FileSource {
  const test = values['filter-expression'];
  const chosen = standardFilter(
    {
      own: test === undefined ? values.filter : new FileFilter(each((file) => test(file))),
      name: values['filename-pattern'] ?? values['filename-regex'],
      ignoreHidden: values['ignore-hidden'],
      preventDuplicates: values['prevent-duplicates'],
    },
    context,
  );
  const filter = values.locker === undefined ? chosen : chain([chosen, values.locker]);
  const own = values['use-watch-service']
    ? new WatchScanner(filter, values['watch-events'], context)
    : new DirectoryScanner(filter);
  const scanner: Scanner = values.scanner === undefined ? own : asScanner(values.scanner);
  const batch = values['scan-each-poll'] ? 1 : (values['queue-size'] ?? scanner.batch ?? Infinity);
  const compare = values.comparator === undefined ? byPath : asComparator<File>(values.comparator);
  const underWay = context.carry('files under way', () => new UnderWay()).state;
  return new FileSource(values.directory, scanner, { compare, batch }, underWay, () =>
    requireDirectory(values.directory, values['auto-create-directory'], 'read', context),
  );
}

/** Whether a persistent filter is among the beans that it names, so that a file does not come again after a crash. */
function remembersForGood(definition: Definition, linker: Linker): boolean {
  const reached = new Set(definition.walk());
  for (const { needs } of reached) {
    for (const { kind, name } of needs)
      if (kind === 'bean') for (const part of linker.find(name)?.walk() ?? []) reached.add(part);
  }
  const has = (name: string): boolean => [...reached].some((part) => part.text('class')?.endsWith(`.${name}`));
  return has('FileSystemPersistentAcceptOnceFileListFilter') && !has('SimpleMetadataStore');
}
