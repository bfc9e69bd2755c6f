import { required, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { choice, expression, flag, integer, listOf, text } from '../../config/kinds.js';
import { File } from '../../expression/index.js';
import type { Message } from '../../messaging/message.js';
import { nameGenerator } from '../../protocols/files/file-names.js';
import {
  alwaysAcceptDirectories,
  filterClasses,
  namePattern,
  wholeName,
} from '../../protocols/files/filter-classes.js';
import {
  AcceptOnce,
  chain,
  composite,
  each,
  FileFilter,
  fileFilter,
  notHidden,
  standardFilter,
} from '../../protocols/files/filters.js';
import { DirectoryScanner } from '../../protocols/files/scanners.js';
import { fileLocker, NioFileLocker } from './lockers.js';

const scannerFilter = { filter: fileFilter('By default, each path once, and no hidden files.'), locker: fileLocker() };

const usual = (context: BuildContext): FileFilter => chain([new AcceptOnce(context), notHidden]);
const locked = (filter: FileFilter, locker: FileFilter | undefined): FileFilter =>
  locker === undefined ? filter : chain([filter, locker]);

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
  ...filterClasses('', (file) => (file instanceof File ? file.canonicalPath : file.path)),
  builtin('ExpressionFileListFilter', {
    summary: 'Takes the files for which an expression is true.',
    arguments: { expression: required(expression('Evaluated on each file.')) },
    create: (values) => new FileFilter(each((file) => values.expression(file))),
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
      filenamePattern: namePattern,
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
  builtin('NioFileLocker', {
    summary: 'Takes the system’s lock on each file, and holds it until unlock(file) or until the file has gone.',
    create: (_values, context) => new NioFileLocker(context),
  }),
  builtin('DefaultDirectoryScanner', {
    summary: 'Lists one directory.',
    properties: scannerFilter,
    create: (values, context) => new DirectoryScanner(locked(values.filter ?? usual(context), values.locker)),
  }),
  builtin('HeadDirectoryScanner', {
    summary: 'Lists one directory, and again after a number of files.',
    arguments: { maxNumberOfFiles: required(integer('How many files go between two listings.', { min: 1 })) },
    properties: { filter: fileFilter('By default every file is taken, at every scan.'), locker: fileLocker() },
    create: (values) =>
      new DirectoryScanner(locked(values.filter ?? chain([]), values.locker), { depth: 1 }, values.maxNumberOfFiles),
  }),
  builtin('RecursiveDirectoryScanner', {
    summary: 'Lists a directory and those inside it.',
    properties: {
      ...scannerFilter,
      maxDepth: integer('How many levels it lists; by default all.', { min: 1 }),
      fileVisitOptions: choice(['FOLLOW_LINKS'], 'Makes it enter directories by symbolic links too.'),
    },
    create: ({ filter, locker, maxDepth = Infinity, fileVisitOptions }, context) =>
      new DirectoryScanner(locked(filter ?? usual(context), locker), {
        depth: maxDepth,
        followLinks: fileVisitOptions !== undefined,
      }),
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
