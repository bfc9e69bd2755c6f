// What several of the elements take.
import { noEffect, required, type Values, withDefault } from '../../config/attribute.js';
import { expression, text, verbatim } from '../../config/kinds.js';
import type { Expression } from '../../expression/index.js';
import { namePattern, wholeName } from '../files/filter-classes.js';
import { byName, each, FileFilter, fileFilter } from '../files/filters.js';
import { sessionFactory } from './factory-classes.js';

export const common = {
  'session-factory': required(sessionFactory('Opens sessions with the server.')),
  'remote-file-separator': withDefault('/', verbatim('What the server has between a directory and a name.')),
};

export const temporarySuffix = withDefault('.writing', text('Added to a name until the file is whole.'));

export const cacheSessions = noEffect('Sessions are kept open by a CachingSessionFactory around the factory.');

export const filterAttributes = {
  'filename-pattern': namePattern,
  'filename-regex': wholeName,
  filter: fileFilter('A built-in filter, or a bean with accept(file) or filterFiles(files), for remote files.'),
  'filter-expression': expression('Evaluated on each remote file; takes those for which it is true.'),
};

export const FILTERS = Object.keys(filterAttributes);

export function anyFilter(
  own: FileFilter | undefined,
  test: Expression | undefined,
  name: RegExp | undefined,
): FileFilter | undefined {
  return own ?? (test && new FileFilter(each((file) => test(file)))) ?? (name && byName(name));
}

export function remoteFilter(values: Values<typeof filterAttributes>): FileFilter | undefined {
  return anyFilter(values.filter, values['filter-expression'], values['filename-pattern'] ?? values['filename-regex']);
}
