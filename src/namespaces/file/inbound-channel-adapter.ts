import { required, withDefault } from '../../config/attribute.js';
import { Problem } from '../../config/diagnostics.js';
import { optional, refusedElement } from '../../config/element.js';
import { bean, choice, expression, flag, integer, listOf, regex, scalar } from '../../config/kinds.js';
import { asComparator } from '../../container/build/comparator.js';
import { source } from '../../container/build/source.js';
import type { File } from '../../expression/index.js';
import { directory, requireDirectory } from '../../protocols/files/directory.js';
import { byPath, FileSource, UnderWay } from '../../protocols/files/file-source.js';
import { each, FileFilter, fileFilter, standardFilter, wildcards } from '../../protocols/files/filters.js';
import { asScanner, DirectoryScanner, type Scanner } from '../../protocols/files/scanners.js';
import { WATCH_EVENTS, WatchScanner } from '../../protocols/files/watch-scanner.js';

const NO_LOCKS =
  'File locks are not offered. Give each directory one reader, and have writers rename finished files into it.';

const FILTERS = ['filter', 'filter-expression', 'filename-pattern', 'filename-regex'];

export const inboundChannelAdapter = source('inbound-channel-adapter', {
  summary: 'Sends each file that appears in a directory, as a File.',
  attributes: {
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
  },
  children: { locker: optional(refusedElement('locker', NO_LOCKS), refusedElement('nio-locker', NO_LOCKS)) },
  exclusive: [FILTERS, ...[...FILTERS, 'ignore-hidden', 'prevent-duplicates'].map((name) => ['scanner', name])],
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
  source(values, context) {
    const test = values['filter-expression'];
    const filter = standardFilter(
      {
        own: test === undefined ? values.filter : new FileFilter(each((file) => test(file))),
        name: values['filename-pattern'] ?? values['filename-regex'],
        ignoreHidden: values['ignore-hidden'],
        preventDuplicates: values['prevent-duplicates'],
      },
      context,
    );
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
  },
});
