// What the header enrichers of every namespace share.
import { type Attributes, refused, required } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { element, type ElementDefinition, many } from '../../config/element.js';
import { anyValue, bean, expression, flag, javaType, text } from '../../config/kinds.js';
import { findJavaType, isPlainObject, type JavaType } from '../../expression/index.js';
import { type Message, setOwn } from '../../messaging/message.js';
import { after, inTurn } from '../../messaging/pending.js';
import { consumer } from './consumer.js';
import { invocationChildren, type Invoked, type Processor, processor, TARGETS } from './invocation.js';
import { transforming } from './transforming.js';
import { converted } from './values.js';

/** How one header gets its value. */
export interface HeaderRule {
  readonly name: string;
  /** Undefined leaves it to the enricher's `default-overwrite`. */
  readonly overwrite: boolean | undefined;
  readonly value: Processor;
}

export const overwrite = flag(
  undefined,
  'Whether it replaces a header that the message has; by default, as the enricher says.',
);

export const enriching = {
  'default-overwrite': flag(false, 'Whether headers that the message already has are replaced.'),
  'should-skip-nulls': flag(true, 'With false, a null value removes the header that it may overwrite.'),
};

interface Enriching {
  readonly 'default-overwrite': boolean;
  readonly 'should-skip-nulls': boolean;
}

const valueAttributes = {
  value: anyValue('Its value.'),
  expression: expression('Its value, evaluated on the message.'),
  ref: bean('The bean that is its value, or whose method gives it.'),
  method: text('The method of the bean that gives its value.'),
  type: javaType('The type that the value or the expression’s result is converted to.'),
  overwrite,
};

interface HeaderValues extends Invoked {
  readonly name?: string;
  readonly value: unknown;
  readonly type: JavaType | undefined;
  readonly overwrite: boolean | undefined;
}

function declare(
  name: string,
  summary: string,
  own: Attributes,
  fixed?: { header: string; type: string | undefined },
): ElementDefinition<HeaderRule> {
  return element(name, {
    summary,
    attributes: { ...valueAttributes, ...own } as typeof valueAttributes,
    children: invocationChildren,
    oneOf: [['value', ...TARGETS]],
    exclusive: [
      ['method', 'value'],
      ['method', 'expression'],
      ['method', 'dynamic'],
      ['type', 'ref'],
      ['type', 'bean'],
    ],
    flow: { steersReplies: fixed?.header === 'replyChannel' },
    check: checkWritable,
    build: (values: HeaderValues, context): HeaderRule => ({
      name: fixed?.header ?? (values.name as string),
      overwrite: values.overwrite,
      value: valueOf(values, fixed?.type === undefined ? values.type : findJavaType(fixed.type), context),
    }),
  });
}

/** `<header name="…">` */
export const anyHeader = declare('header', 'Sets a header.', { name: required(text('The name of the header.')) });

/**
 * A child that sets one well-known header, as `<priority>` does.
 * @param type The Java type that the header always has, if it has one.
 */
export function namedHeader(
  name: string,
  header: string,
  summary: string,
  type?: string,
): ElementDefinition<HeaderRule> {
  const own: Attributes = type === undefined ? {} : { type: refused(`Remove it: this header is always a ${type}.`) };
  return declare(name, summary, own, { header, type });
}

/** For the `check` of an element whose `name` is that of a header to set. */
export function checkWritable(definition: Definition): void {
  const name = definition.text('name');
  if (name !== 'id' && name !== 'timestamp') return;
  const fix = 'Every message has its own id and timestamp; use another name.';
  throw new Problem('SI2003', `the header "${name}" cannot be set`, fix, definition.at('name'));
}

function valueOf(values: HeaderValues, type: JavaType | undefined, context: BuildContext): Processor {
  if (values.value !== undefined) {
    const value = converted(values.value, type);
    return () => value;
  }
  const target = values.ref ?? values.bean;
  const isScript = context.definition.children('bean')[0]?.element.name === 'script';
  if (target !== undefined && values.method === undefined && !isScript) return () => target;
  const evaluate = processor(values, context);
  return target === undefined ? typed(evaluate, type) : evaluate;
}

export function typed(evaluate: Processor, type: JavaType | undefined): Processor {
  if (type === undefined) return evaluate;
  return (message) => after(evaluate(message), (value) => (value == null ? null : type.convert(value)));
}

/**
 * Gives the message with its headers added. Every rule sees the message as it came, and none sees another's value.
 * @param first Gives headers that the rules may replace.
 */
export function enrichHeaders(all: readonly HeaderRule[], settings: Enriching, first?: Processor): Processor {
  const rules = [...new Map(all.map((rule) => [rule.name, rule])).values()];
  const { 'default-overwrite': overwrites, 'should-skip-nulls': skipsNulls } = settings;
  const apply = (message: Message, changes: Record<string, unknown>): ReturnType<Processor> => {
    const done = inTurn(rules, (rule) => {
      if (!(rule.overwrite ?? overwrites) && message.header(rule.name) != null) return undefined;
      return after(rule.value(message), (value) => {
        if (value != null || !skipsNulls) setOwn(changes, rule.name, value);
      });
    });
    return after(done, () => message.withHeaders(changes));
  };
  if (first === undefined) return (message) => apply(message, {});
  return (message) =>
    after(first(message), (given) => {
      const entries = given instanceof Map ? [...given] : isPlainObject(given) ? Object.entries(given) : [];
      const kept = entries.filter(([name]) => typeof name === 'string' && (overwrites || message.header(name) == null));
      return apply(message, Object.fromEntries(kept) as Record<string, unknown>);
    });
}

/** Declares the `<header-enricher>` of a namespace, from the children that `namedHeader` gives. */
export function headerEnricher(summary: string, headers: readonly ElementDefinition<HeaderRule>[]): ElementDefinition {
  return consumer('header-enricher', {
    summary,
    attributes: enriching,
    children: { headers: many(...headers) },
    handler: (values, handling) => transforming(handling, enrichHeaders(values.headers, values)),
  });
}
