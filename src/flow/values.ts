// The types of the values that options take.
import type { Message } from '../messaging/message.js';

/** Text with `${…}` or `#{…}`, which may stand for a value of any kind. */
export type Placeholder = `${string}${'$' | '#'}{${string}`;

/** SpEL. Where it is evaluated on a message of the flow, a function of that message will do. */
export type Expression<T> = [T] extends [never] ? string : string | ((message: Message<T>) => unknown);

/** The name of a bean, or the object or function itself. */
export type Bean = string | object;

export type OneOrMore<T> = T | readonly T[];
