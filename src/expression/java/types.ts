import * as exceptions from '../../messaging/exceptions.js';
import { Message } from '../../messaging/message.js';
import { SpelEvaluationException } from '../errors.js';
import { whole } from '../numbers.js';
import { toBoolean } from '../operators.js';
import { File } from './file.js';
import { toText } from './to-text.js';
import { isPlainObject, JavaType, type TypeMembers } from './type.js';

const TYPES = new Map<string, JavaType>();

function define(name: string, members: TypeMembers, ...aliases: string[]): void {
  for (const each of [name, ...aliases]) TYPES.set(each, new JavaType(name, members));
}

function toNumber(pattern: RegExp, read: (text: string) => unknown): (value: unknown) => unknown {
  return (value) => {
    if (pattern.test(toText(value).trim())) return read(toText(value).trim());
    throw new exceptions.IllegalArgumentException(`"${toText(value)}" is not a number of that kind`);
  };
}

const toWhole = toNumber(/^[+-]?\d+$/, (text) => whole(BigInt(text)));
const toDouble = toNumber(/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i, Number);
const isWhole = (value: unknown): boolean => Number.isInteger(value) || typeof value === 'bigint';
const isNumber = (value: unknown): boolean => typeof value === 'number' || typeof value === 'bigint';
const text = (value: unknown = ''): string => (Buffer.isBuffer(value) ? value.toString() : toText(value));

define('java.lang.Object', { is: () => true });
define('java.lang.String', { is: (value) => typeof value === 'string', construct: text, convert: text });
define('java.lang.Boolean', { is: (value) => typeof value === 'boolean', convert: toBoolean }, 'boolean');
define('java.lang.Integer', { is: isWhole, convert: toWhole, statics: { parseInt: toWhole, valueOf: toWhole } }, 'int');
define('java.lang.Long', { is: isWhole, convert: toWhole }, 'long');
define('java.lang.Double', { is: (value) => typeof value === 'number', convert: toDouble }, 'double');
define('java.lang.Number', { is: isNumber, convert: toDouble });
define('byte[]', { is: (value) => value instanceof Uint8Array, convert: (value) => Buffer.from(text(value)) }, '[B');
define('java.util.List', { is: Array.isArray }, 'java.util.Collection', 'java.util.ArrayList');
define('java.util.Map', { is: (value) => isPlainObject(value) || value instanceof Map }, 'java.util.HashMap');
define('java.lang.System', { is: () => false, statics: { currentTimeMillis: Date.now } });
define('java.lang.Math', { is: () => false, statics: Math });
TYPES.set('java.io.File', JavaType.of('java.io.File', File));
TYPES.set('java.util.Date', JavaType.of('java.util.Date', Date));
TYPES.set('org.springframework.messaging.Message', JavaType.of('org.springframework.messaging.Message', Message));
for (const Class of [...Object.values(exceptions), SpelEvaluationException]) {
  TYPES.set(Class.javaName, JavaType.of(Class.javaName, Class));
}

/** A built-in type by its Java name. `java.lang.` may be left out. */
export function findJavaType(name: string): JavaType | undefined {
  return TYPES.get(name) ?? TYPES.get(`java.lang.${name}`);
}
