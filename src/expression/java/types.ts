// Gathers the Java library.
import { BIG_NUMBERS } from './big-numbers.js';
import { CODECS } from './codecs.js';
import { COLLECTION_HELPERS } from './collection-helpers.js';
import { COLLECTIONS } from './collections.js';
import { DATES } from './dates.js';
import { DECIMAL_FORMAT } from './decimal-format.js';
import { File } from './file.js';
import { LOCALE } from './locale.js';
import { MAPS } from './maps.js';
import { REGEX } from './matcher.js';
import { MESSAGES } from './messages.js';
import { NUMBERS } from './number-classes.js';
import { OBJECTS } from './objects.js';
import { define, register } from './registry.js';
import { SPRING_HELPERS } from './spring-helpers.js';
import { STRINGS } from './strings.js';
import { SYSTEM } from './system.js';
import { EXCEPTION_TYPES, THROWABLE } from './throwables.js';
import { TIME_TYPES } from './time.js';
import { cannotConvert, JavaType } from './type.js';

export { arrayType, findJavaType, typeOf } from './registry.js';

[
  OBJECTS,
  STRINGS,
  NUMBERS,
  BIG_NUMBERS,
  DECIMAL_FORMAT,
  COLLECTIONS,
  MAPS,
  COLLECTION_HELPERS,
  REGEX,
  CODECS,
  DATES,
  SYSTEM,
  MESSAGES,
  SPRING_HELPERS,
  LOCALE,
  THROWABLE,
]
  .flat()
  .forEach(define);

const FILE = new JavaType('java.io.File', {
  is: (value) => value instanceof File,
  construct: (location: string | File, child?: string) => new File(location, child),
  convert: (value) => (typeof value === 'string' ? new File(value) : cannotConvert(value, 'java.io.File')),
  statics: File,
  exported: File,
  prototype: File.prototype,
});

for (const type of [FILE, ...EXCEPTION_TYPES, ...TIME_TYPES]) {
  register(type, [type.name], type.prototype === undefined ? [] : [type]);
}
