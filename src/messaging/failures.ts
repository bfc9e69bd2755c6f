import { MessageHandlingException, MessagingException } from './exceptions.js';
import type { Message } from './message.js';

/** JavaScript can throw anything; the rest of the runtime deals in errors. */
export function toError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown;
  try {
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
  return new Wrapper(`${where} failed: ${explanation(cause)}`, message, cause);
}

/** The error and its causes, outermost first. */
export function causeChain(thrown: unknown): Error[] {
  const chain = [toError(thrown)];
  for (let cause = chain[0]?.cause; cause instanceof Error && !chain.includes(cause); cause = cause.cause) {
    chain.push(cause);
  }
  return chain;
}

const OWN_CODE = new URL('.', import.meta.url).href.replace(/^file:\/\/|messaging\/$/g, '');

/** The runtime's own errors say where in the XML they arose; a stack helps only with the user's code. */
export function userStack(error: Error): string | undefined {
  const lines = error.stack?.split('\n') ?? [];
  const isFrame = (line: string): boolean => /^\s+at /.test(line);
  const isOurs = (line: string): boolean =>
    line.includes(OWN_CODE) || line.includes(decodeURI(OWN_CODE)) || /[( ]node:|<anonymous>\)/.test(line);
  const kept = lines.filter((line) => !isFrame(line) || !isOurs(line));
  return kept.some(isFrame) ? kept.join('\n') : undefined;
}
