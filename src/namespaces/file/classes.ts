import { required, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { badValue, choice, expression, flag, integer, listOf, regex, scalar, text } from '../../config/kinds.js';
import type { Message } from '../../messaging/message.js';
import { nameGenerator } from './file-names.js';
import {
  AcceptOnce,
  byName,
  chain,
  composite,
  each,
  FileFilter,
  fileFilter,
  notHidden,
  standardFilter,
  wildcards,
} from './filters.js';
import { DirectoryScanner } from './scanners.js';

const pattern = scalar('pattern', 'The names to take; * and ? are wildcards.', wildcards);
const wholeName = regex('The names to take, matched as a whole.');
const alwaysAcceptDirectories = flag(false, 'Takes every directory, whatever its name.');
const age = scalar('duration', 'How long ago it must last have been written, in seconds or as in PT30S.', (value) => {
  const [, plain, hours = 0, minutes = 0, seconds = 0] =
    /^(?:(\d+)|PT(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)$/i.exec(value) ?? ['', NaN];
  const total = Number(plain ?? seconds) + Number(minutes) * 60 + Number(hours) * 3600;
  if (Number.isNaN(total)) throw badValue(value, 'a duration', 'Write seconds, as 30, or PT2M30S.');
  return total * 1000;
});
const scannerFilter = { filter: fileFilter('By default, each path once, and no hidden files.') };

const usual = (context: BuildContext): FileFilter => chain([new AcceptOnce(context), notHidden]);

const filters = [
  builtin('AcceptAllFileListFilter', {
    summary: 'Takes every file, at every scan.',
    create: () => new FileFilter((files) => files),
  }),
  builtin('AcceptOnceFileListFilter', {
    summary: 'Takes each path once. remove(file) makes it forget one.',
    arguments: { maxCapacity: integer('How many paths it remembers; the oldest is forgotten first.', { min: 1 }) },
    create: (values, context) => new AcceptOnce(context, values.maxCapacity),
  }),
  builtin('IgnoreHiddenFileListFilter', {
    summary: 'Passes over names that start with a dot.',
    create: () => notHidden,
  }),
  builtin('SimplePatternFileListFilter', {
    summary: 'Takes the files whose names match a pattern.',
    arguments: { path: required(pattern) },
    properties: { alwaysAcceptDirectories },
    create: (values) => byName(values.path, values.alwaysAcceptDirectories),
  }),
  builtin('RegexPatternFileListFilter', {
    summary: 'Takes the files whose names match a regular expression.',
    arguments: { pattern: required(wholeName) },
    properties: { alwaysAcceptDirectories },
    create: (values) => byName(values.pattern, values.alwaysAcceptDirectories),
  }),
  builtin('ExpressionFileListFilter', {
    summary: 'Takes the files for which an expression is true.',
    arguments: { expression: required(expression('Evaluated on each file.')) },
    create: (values) => new FileFilter(each((file) => values.expression(file))),
  }),
  builtin('LastModifiedFileListFilter', {
    summary: 'Takes the files that have not been written for some time. A younger one is looked at again.',
    arguments: { age },
    properties: { age: withDefault(60, age) },
    create: (values, { runtime }) =>
      new FileFilter(
        (files) => files.filter((file) => file.lastModified() + values.age < runtime.clock.now()),
        [],
        true,
      ),
  }),
  builtin('FileSystemMarkerFilePresentFileListFilter', {
    summary: 'Takes a file once a second file, named after it, says that it is complete.',
    arguments: {
      filter: required(fileFilter('Chooses the files that hold data.')),
      suffix: withDefault('.complete', text('What the marker’s name adds to the file’s.')),
    },
    create: ({ filter, suffix }) =>
      new FileFilter(
        (files) => {
          const present = new Set(files.map(({ path }) => path));
          return filter.select(files.filter(({ path }) => present.has(path + suffix)));
        },
        [filter],
        true,
      ),
  }),
  builtin('CompositeFileListFilter', {
    summary: 'Takes the files that all of its filters take. Each sees the whole listing.',
    arguments: { fileFilters: listOf(fileFilter('The filters.')) },
    create: (values) => composite(values.fileFilters ?? []),
  }),
  builtin('ChainFileListFilter', {
    summary: 'Takes the files that all of its filters take. Each sees what the one before it took.',
    arguments: { fileFilters: listOf(fileFilter('The filters, in order.')) },
    create: (values) => chain(values.fileFilters ?? []),
  }),
  builtin('FileListFilterFactoryBean', {
    summary: 'The filter that the attributes of an inbound adapter would make.',
    properties: {
      filter: fileFilter('A filter of the user’s.'),
      filenamePattern: pattern,
      filenameRegex: wholeName,
      ignoreHidden: flag(true, 'Passes over names that start with a dot.'),
      preventDuplicates: flag(undefined, 'Takes each path once; by default true, unless there is a filter.'),
      alwaysAcceptDirectories,
    },
    create(values, context) {
      const names = [values.filenamePattern, values.filenameRegex].filter((name) => name !== undefined);
      if (names.length + Number(values.filter !== undefined) > 1) {
        throw new Problem('SI2006', 'filter, filenamePattern and filenameRegex exclude each other', 'Keep one.');
      }
      return standardFilter(
        {
          ...values,
          own: values.filter,
          name: names[0],
          anyDirectory: values.alwaysAcceptDirectories,
        },
        context,
      );
    },
  }),
];

export const classes = [
  ...filters,
  builtin('DefaultDirectoryScanner', {
    summary: 'Lists one directory.',
    properties: scannerFilter,
    create: (values, context) => new DirectoryScanner(values.filter ?? usual(context)),
  }),
  builtin('HeadDirectoryScanner', {
    summary: 'Lists one directory, and again after a number of files.',
    arguments: { maxNumberOfFiles: required(integer('How many files go between two listings.', { min: 1 })) },
    properties: { filter: fileFilter('By default every file is taken, at every scan.') },
    create: (values) => new DirectoryScanner(values.filter ?? chain([]), { depth: 1 }, values.maxNumberOfFiles),
  }),
  builtin('RecursiveDirectoryScanner', {
    summary: 'Lists a directory and those inside it.',
    properties: {
      ...scannerFilter,
      maxDepth: integer('How many levels it lists; by default all.', { min: 1 }),
      fileVisitOptions: choice(['FOLLOW_LINKS'], 'Makes it enter directories by symbolic links too.'),
    },
    create: ({ filter, maxDepth = Infinity, fileVisitOptions }, context) =>
      new DirectoryScanner(filter ?? usual(context), { depth: maxDepth, followLinks: fileVisitOptions !== undefined }),
  }),
  builtin('DefaultFileNameGenerator', {
    summary: 'Names a file by an expression or a header; else as the File payload is named; else by the message’s id.',
    properties: {
      expression: expression('Evaluated on the message.'),
      headerName: withDefault('file_name', text('The header that holds the name, if there is no expression.')),
    },
    create(values) {
      const generate = nameGenerator(values.expression ?? ((message) => message.header(values.headerName)));
      return { generateFileName: (_payload: unknown, message: Message) => generate(message) };
    },
  }),
];
