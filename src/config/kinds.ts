// The kinds of attribute that elements and built-in classes are declared with.
import {
  describe,
  type Expression,
  ExpressionSyntaxError,
  File,
  javaRegex,
  JavaType,
  type ParsedExpression,
  parseExpression,
  toText,
} from '../expression/index.js';
import { MessageChannel } from '../messaging/channel.js';
import { type Charset, findCharset } from '../messaging/charset.js';
import { after } from '../messaging/pending.js';
import { DEFAULT_TIMEOUT } from '../messaging/runtime.js';
import { type Attribute, attribute, type Needs, withDefault } from './attribute.js';
import { Problem } from './diagnostics.js';
import { suggest } from './suggest.js';

const same = <T>(value: T): T => value;

/** A value that needs nothing from the context: `read` checks it and gives it. */
export function scalar<T>(kind: string, summary: string, read: (text: string) => T): Attribute<T | undefined> {
  return attribute(kind, summary, { parse: read, resolve: same<T> });
}

export function badValue(value: string, wanted: string, fix: string): Problem {
  return new Problem('SI2003', `"${value}" is not ${wanted}`, fix);
}

export function text(summary: string): Attribute<string | undefined> {
  return scalar('text', summary, same);
}

/** Text whose spaces count, and which may be empty. */
export function verbatim(summary: string): Attribute<string | undefined> {
  return { ...text(summary), verbatim: true };
}

/** Text, or whatever object `#{…}`, a reference or an inner bean gives. */
export function anyValue(summary: string): Attribute<unknown> {
  return { ...verbatim(summary), kind: 'value', accept: same };
}

export function flag(fallback: boolean, summary: string): Attribute<boolean>;
export function flag(fallback: undefined, summary: string): Attribute<boolean | undefined>;
export function flag(fallback: boolean | undefined, summary: string): Attribute<boolean | undefined> {
  const base = scalar('boolean', summary, (value) => {
    if (/^(true|on|yes|1)$/i.test(value)) return true;
    if (/^(false|off|no|0)$/i.test(value)) return false;
    throw badValue(value, 'true or false', suggest(value, ['true', 'false']));
  });
  return fallback === undefined ? base : withDefault(String(fallback), base);
}

export function integer(summary: string, { min = -Infinity, max = Infinity } = {}): Attribute<number | undefined> {
  return scalar('integer', summary, (value) => {
    if (!/^([+-]?\d+|0x[\da-f]+)$/i.test(value)) {
      throw badValue(value, 'a whole number', 'Write digits only, with no unit or separator.');
    }
    if (Number(value) < min) throw badValue(value, 'large enough', `Use ${min} or more.`);
    if (Number(value) > max) throw badValue(value, 'small enough', `Use ${max} or less.`);
    return Number(value);
  });
}

export function decimal(summary: string): Attribute<number | undefined> {
  return scalar('number', summary, (value) => {
    if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?[df]?$/i.test(value)) return Number.parseFloat(value);
    throw badValue(value, 'a number', 'Write it like 1.5.');
  });
}

/** Milliseconds, 30 seconds unless another default is given; negative waits for ever. */
export function timeout(summary: string, fallback = DEFAULT_TIMEOUT): Attribute<number> {
  return withDefault(fallback, { ...integer(summary), kind: 'milliseconds' });
}

export function pick<const C extends readonly string[]>(choices: C, value: string): C[number] {
  const found = choices.find((each) => each.toLowerCase() === value.toLowerCase());
  if (found === undefined) throw badValue(value, `one of ${choices.join(', ')}`, suggest(value, choices));
  return found;
}

/** One of a fixed set, in any case. */
export function choice<const C extends readonly string[]>(
  choices: C,
  summary: string,
): Attribute<C[number] | undefined> {
  return { ...scalar('choice', summary, (value) => pick(choices, value)), choices };
}

export function splitList(value: string, separator: string | RegExp = ','): string[] {
  return value
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);
}

/** Several values of one kind, separated by commas. */
export function listOf<T>(item: Attribute<T>, separator?: RegExp): Attribute<Exclude<T, undefined>[] | undefined> {
  type Items = Exclude<T, undefined>[];
  return attribute(`list of ${item.kind}`, item.summary, {
    choices: item.choices,
    parse: (value, needs) => splitList(value, separator).map((each) => item.parse(each, needs)),
    async resolve(parsed, context, position) {
      const values = [];
      for (const each of parsed) values.push(await item.resolve(each, context, position));
      return values as Items;
    },
    async accept(given, context, position) {
      const values = [];
      for (const each of Array.isArray(given) || given instanceof Set ? given : [given]) {
        values.push(await context.convert(item, each, position));
      }
      return values as Items;
    },
  });
}

export function list(summary: string): Attribute<string[] | undefined> {
  return listOf(text(summary));
}

export function charset(summary: string): Attribute<Charset | undefined> {
  return scalar('charset', summary, (name) => {
    const found = findCharset(name);
    if (found === undefined) throw badValue(name, 'a known charset', 'Use a name such as UTF-8 or ISO-8859-1.');
    return found;
  });
}

/** A Java regular expression, which has to match the whole of a text. */
export function wholeMatch(pattern: string): RegExp {
  try {
    return javaRegex(pattern);
  } catch (error) {
    throw badValue(pattern, 'a regular expression', `${(error as Error).message.split('\n')[0]}.`);
  }
}

export function regex(summary: string): Attribute<RegExp | undefined> {
  return scalar('regular expression', summary, wholeMatch);
}

/** A syntax error, with how far into the attribute's value it lies. */
export class ExpressionProblem extends Problem {
  readonly offset: number;

  constructor(error: ExpressionSyntaxError) {
    super('SI2008', `bad expression: ${error.message}`, 'Correct it; "si-run eval" tries an expression by itself.');
    this.offset = error.offset;
  }
}

export function addExpressionNeeds(parsed: ParsedExpression, needs: Needs, late: boolean): void {
  for (const name of parsed.types) needs({ kind: 'type', name });
  for (const name of parsed.beans) needs({ kind: 'bean', name, late });
  for (const name of parsed.functions) needs({ kind: 'bean', name: `#${name}`, late });
}

export function expression(summary: string): Attribute<Expression | undefined> {
  return attribute('expression', summary, {
    parse(value, needs) {
      try {
        const parsed = parseExpression(value);
        addExpressionNeeds(parsed, needs, true);
        return parsed;
      } catch (error) {
        throw error instanceof ExpressionSyntaxError ? new ExpressionProblem(error) : error;
      }
    },
    resolve: (parsed, context, position) => context.compile(parsed, position),
    accept: (value, context, position) =>
      typeof value === 'function' ? (value as Expression) : context.compile(parseExpression(toText(value)), position),
  });
}

export function asChannel(value: unknown, what = 'this'): MessageChannel {
  if (value instanceof MessageChannel) return value;
  throw new Problem('SI2012', `${what} is ${describe(value)}, not a channel`, 'Name a channel here.');
}

function channel(
  summary: string,
  direction: 'input' | 'output',
  creates: boolean,
): Attribute<MessageChannel | undefined> {
  return attribute(`${direction} channel`, summary, {
    parse: (name, needs) => (needs({ kind: 'channel', name, direction, creates }), name),
    resolve: (name, context) => after(context.bean(name), (found) => asChannel(found, `"${name}"`)),
    accept: (value) => asChannel(value),
  });
}

/** A channel that the element takes messages from. Unless told otherwise, naming it is enough to create it. */
export function inputChannel(summary: string, { creates = true } = {}): Attribute<MessageChannel | undefined> {
  return channel(summary, 'input', creates);
}

/** A channel that the element sends to. */
export function outputChannel(summary: string): Attribute<MessageChannel | undefined> {
  return channel(summary, 'output', false);
}

/** The name of a bean, or of a module that stands in for one. */
export function bean(summary: string): Attribute<unknown> {
  return beanOf('a bean', (value): value is unknown => value !== undefined, summary);
}

/**
 * The name of a bean that must pass a test.
 * @param wanted What it has to be, with its article: "an executor".
 */
export function beanOf<T>(
  wanted: string,
  is: (value: unknown) => value is T,
  summary: string,
): Attribute<T | undefined> {
  const check = (value: unknown, what: string): T => {
    if (is(value)) return value;
    throw new Problem('SI2012', `${what} is ${describe(value)}, not ${wanted}`, `Name ${wanted} here.`);
  };
  return attribute('bean', summary, {
    parse: (name, needs) => (needs({ kind: 'bean', name }), name),
    resolve: (name, context) => after(context.bean(name), (found) => check(found, `"${name}"`)),
    accept: (value) => check(value, 'this'),
  });
}

export function instanceOf<T>(Class: abstract new (...args: never[]) => T): (value: unknown) => value is T {
  return (value): value is T => value instanceof Class;
}

/** A Java class name: a built-in type, or a class in the user's modules. */
export function javaType(summary: string): Attribute<JavaType | undefined> {
  return attribute('type', summary, {
    parse: (name, needs) => (needs({ kind: 'type', name }), name),
    resolve: (name, context) => context.type(name),
    accept(value) {
      if (value instanceof JavaType) return value;
      throw new Problem('SI2012', `this is ${describe(value)}, not a type`, 'Write a class name here.');
    },
  });
}

/** A file that must exist, by a `classpath:`, `file:` or bare location. Gives its absolute path. */
export function resource(summary: string): Attribute<string | undefined> {
  return attribute('resource', summary, {
    parse: (name, needs) => (needs({ kind: 'resource', name }), name),
    resolve: (name, context) => context.resources.require(name),
    accept: (value, context) => (value instanceof File ? value.absolutePath : context.resources.require(toText(value))),
  });
}
