import { types } from 'node:util';
import { MessageHandlingException, MessagingException } from './exceptions.js';
import type { Message } from './message.js';

/** JavaScript can throw anything; the rest of the runtime deals in errors. */
export function toError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown;
  try {
    // One from another realm, such as a `node:vm` context, has no field that JSON would show.
    if (types.isNativeError(thrown)) {
      return Object.assign(new Error(thrown.message), { name: thrown.name, stack: thrown.stack });
    }
    return new Error(typeof thrown === 'object' && thrown !== null ? JSON.stringify(thrown) : String(thrown));
  } catch {
    return new Error('A value that is not an error was thrown');
  }
}

const origins = new WeakMap<Error, string>();

/** Notes where an error arose without changing its text, which flows may read. The error that wraps it will say. */
export function noteOrigin(error: Error, origin: string): void {
  if (!origins.has(error)) origins.set(error, origin);
}

/** The text of an error, with where it arose if that was noted. */
export const explanation = (error: Error): string =>
  origins.has(error) ? `${error.message}, ${origins.get(error)}` : error.message;

/** Makes sure that a failure carries a message: the one closest to where it happened. */
export function withFailedMessage(
  thrown: unknown,
  message: Message,
  where: string,
  Wrapper: typeof MessagingException = MessageHandlingException,
): MessagingException {
  if (thrown instanceof MessagingException && thrown.failedMessage !== undefined) return thrown;
  const cause = toError(thrown);
  const hint = isStackOverflow(cause) ? '; do channels lead back to it in a circle?' : '';
  return new Wrapper(`${where} failed: ${explanation(cause)}${hint}`, message, cause);
}

/** This runs with the stack all but full, where compiling a regular expression would end the process. */
export function isStackOverflow(thrown: unknown): boolean {
  return causeChain(thrown).some((each) => each instanceof RangeError && each.message.startsWith('Maximum call stack'));
}

/** The error and its causes, outermost first. */
export function causeChain(thrown: unknown): Error[] {
  const chain = [toError(thrown)];
  for (let cause = chain[0]?.cause; cause instanceof Error && !chain.includes(cause); cause = cause.cause) {
    chain.push(cause);
  }
  return chain;
}

/** What the causes of an error say that its own text does not. "fetch failed" is of no use without them. */
export function untoldCauses(error: Error): string | undefined {
  const told = [String(error.message)];
  for (const each of causeChain(error)) {
    for (const { message } of [
      each,
      ...(each instanceof AggregateError ? each.errors.slice(0, 10).map(toError) : []),
    ]) {
      if (!told.some((text) => text.includes(message))) told.push(String(message));
    }
  }
  return told.slice(1).join('; ') || undefined;
}

/** A frame in a bundle of modules that maps to no source is in code that the compiler added. */
const BUNDLE = /\/[\da-f]{32}\.mjs[:#]/;
const OWN_CODE = new URL('.', import.meta.url).href.replace(/^file:\/\/|messaging\/$/g, '');

/** The runtime's own errors say where in the XML they arose; a stack helps only with the user's code. */
export function userStack(error: Error): string | undefined {
  const lines = typeof error.stack === 'string' ? error.stack.split('\n') : [];
  const isFrame = (line: string): boolean => /^\s+at /.test(line);
  const isOurs = (line: string): boolean =>
    line.includes(OWN_CODE) ||
    line.includes(decodeURI(OWN_CODE)) ||
    BUNDLE.test(line) ||
    /[( ]node:|<anonymous>\)/.test(line);
  const kept = lines.filter((line) => !isFrame(line) || !isOurs(line));
  return kept.some(isFrame) ? kept.join('\n') : undefined;
}
