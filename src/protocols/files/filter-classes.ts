// The filters that Spring has once for local files, once for FTP and once for SFTP.
import { type Attribute, required, withDefault } from '../../config/attribute.js';
import { builtin, type Builtin } from '../../config/builtin.js';
import { badValue, flag, regex, scalar, text, verbatim } from '../../config/kinds.js';
import { metadataStore } from '../../stores/kinds.js';
import { byName, FileFilter, fileFilter, type FileLike, wildcards } from './filters.js';
import { PersistentAcceptOnce } from './persistent-filter.js';

export const namePattern = scalar('pattern', 'The names to take; * and ? are wildcards.', wildcards);
export const wholeName = regex('The names to take, matched as a whole.');
export const alwaysAcceptDirectories = flag(false, 'Takes every directory, whatever its name.');

const directories = { alwaysAcceptDirectories, forRecursion: flag(false, 'The same as alwaysAcceptDirectories.') };

function age(summary: string): Attribute<number | undefined> {
  return scalar('duration', `${summary}, in seconds or as in PT30S.`, (value) => {
    const [, plain, days = 0, hours = 0, minutes = 0, seconds = 0] =
      /^(?:(\d+)|P(?=.)(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?)$/i.exec(value) ?? ['', NaN];
    const total = Number(plain ?? seconds) + Number(minutes) * 60 + Number(hours) * 3600 + Number(days) * 86_400;
    if (Number.isNaN(total)) throw badValue(value, 'a duration', 'Write seconds, as 30, or PT2M30S.');
    return total * 1000;
  });
}

const leastAge = age('How long ago it must last have been written');

/**
 * @param kind What the names of the classes start with.
 * @param nameOf What follows the prefix in the key of the persistent filter.
 */
export function filterClasses(kind: '' | 'Ftp' | 'Sftp', nameOf: (file: FileLike) => string): Builtin[] {
  return [
    builtin(`${kind}SimplePatternFileListFilter`, {
      summary: 'Takes the files whose names match a pattern.',
      arguments: { [kind === '' ? 'path' : 'pattern']: required(namePattern) } as { path: Attribute<RegExp> },
      properties: directories,
      create: (values) =>
        byName(
          values.path ?? (values as { pattern?: RegExp }).pattern,
          values.alwaysAcceptDirectories || values.forRecursion,
        ),
    }),
    builtin(`${kind}RegexPatternFileListFilter`, {
      summary: 'Takes the files whose names match a regular expression.',
      arguments: { pattern: required(wholeName) },
      properties: directories,
      create: (values) => byName(values.pattern, values.alwaysAcceptDirectories || values.forRecursion),
    }),
    builtin(`${kind}LastModifiedFileListFilter`, {
      summary: 'Takes the files that have not been written for some time. A younger one is looked at again.',
      arguments: { age: leastAge },
      properties: { age: withDefault(60, leastAge) },
      create: (values, { runtime }) =>
        new FileFilter((all) => all.filter((file) => file.lastModified() + values.age < runtime.clock.now()), [], true),
    }),
    builtin(`${kind}RecentFileListFilter`, {
      summary: 'Takes the files that were written lately.',
      arguments: { age: withDefault('P1D', age('How long ago it may last have been written')) },
      create: (values, { runtime }) =>
        new FileFilter((all) => all.filter((file) => file.lastModified() + values.age > runtime.clock.now())),
    }),
    builtin(`${kind || 'File'}SystemMarkerFilePresentFileListFilter`, {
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
    builtin(`${kind || 'FileSystem'}PersistentAcceptOnceFileListFilter`, {
      summary:
        'Takes a file once for each time of modification, by a metadata store. remove(file) makes it forget one.',
      arguments: {
        store: required(metadataStore('Holds the time of each file that was sent.')),
        prefix: required(verbatim('What its keys start with.')),
      },
      properties: { ...directories, flushOnUpdate: flag(false, 'Has the store write each change down at once.') },
      create: (values, context) =>
        new PersistentAcceptOnce(
          { ...values, alwaysAcceptDirectories: values.alwaysAcceptDirectories || values.forRecursion, nameOf },
          context,
        ),
    }),
  ];
}
