// Exceptions as types and as values.
import * as runtime from '../../messaging/exceptions.js';
import { causeChain } from '../../messaging/failures.js';
import { Message } from '../../messaging/message.js';
import * as expression from '../errors.js';
import * as library from './exceptions.js';
import type { LibraryClass } from './library.js';
import { toText } from './to-text.js';
import { JavaType } from './type.js';

type ThrowableClass = typeof runtime.Throwable;

const isForeign = (value: unknown): boolean => value instanceof Error && !(value instanceof runtime.Throwable);

/** Java's constructors take a text, a cause and a failed message in several orders. */
function construct(Class: ThrowableClass, args: readonly unknown[]): Error {
  const cause = args.find((each) => each instanceof Error);
  const failed = args.find((each) => each instanceof Message);
  const given = args.find((each) => each !== cause && each !== failed) ?? cause;
  const text = given == null ? undefined : toText(given);
  const ofMessaging = Class === runtime.MessagingException || Class.prototype instanceof runtime.MessagingException;
  return ofMessaging ? new (Class as typeof runtime.MessagingException)(text, failed, cause) : new Class(text, cause);
}

export function exceptionType(Class: ThrowableClass): JavaType {
  const takesForeign = Class === runtime.RuntimeException || runtime.RuntimeException.prototype instanceof Class;
  return new JavaType(Class.javaName, {
    is: (value) => value instanceof Class || (takesForeign && isForeign(value)),
    construct: (...args: unknown[]) => construct(Class, args),
    exported: Class,
    prototype: Class.prototype,
  });
}

export const EXCEPTION_TYPES: JavaType[] = [library, expression, runtime]
  .flatMap((module): unknown[] => Object.values(module))
  .filter((each): each is ThrowableClass => typeof each === 'function' && Object.hasOwn(each, 'javaName'))
  .map(exceptionType);

export const THROWABLE: LibraryClass = {
  names: [],
  classes: [Error],
  methods: {
    'getMessage|getLocalizedMessage()': (self: Error) =>
      Object.hasOwn(self, 'message') || self.message !== '' ? self.message : null,
    'getCause()': (self: Error) => self.cause,
    'getRootCause()': (self: Error) => causeChain(self).slice(1).at(-1),
    'getMostSpecificCause()': (self: Error) => causeChain(self).at(-1),
    'contains(Class)': (self: Error, type: JavaType) => causeChain(self).some((each) => type.is(each)),
    'getStackTrace()': (self: Error) => [...(self.stack ?? '').matchAll(/^\s+at (.*)/gm)].map((frame) => frame[1]),
  },
};
