// The part that decorators play in which method an element calls, and with what.
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import type { Position } from '../../config/source.js';
import { parseExpression } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { marksOf } from '../../messaging/marks.js';
import type { Message } from '../../messaging/message.js';
import { after, mapInTurn } from '../../messaging/pending.js';
import type { Argument } from './decorator-options.js';
import { chooseMethod, defaultMethodName, type Method, reserveMethod } from './methods.js';

/** The decorator for the part that an element, or one of its attributes, has a bean play. */
const DECORATORS: Readonly<Record<string, string>> = {
  'service-activator': 'ServiceActivator',
  'outbound-channel-adapter': 'ServiceActivator',
  'inbound-channel-adapter': 'InboundChannelAdapter',
  transformer: 'Transformer',
  filter: 'Filter',
  router: 'Router',
  splitter: 'Splitter',
  aggregator: 'Aggregator',
  gatherer: 'Aggregator',
  'correlation-strategy': 'CorrelationStrategy',
  'release-strategy': 'ReleaseStrategy',
};

export function methodsFor(part: string, bean: unknown): string[] {
  const decorator = DECORATORS[part];
  return decorator === undefined ? [] : [...new Set(marksOf(bean, decorator).map(({ member }) => member))];
}

export interface Wanted {
  /** The name of the element or the attribute. */
  readonly part: string;
  readonly name: string | undefined;
  readonly position: Position;
  readonly conventional?: readonly string[] | undefined;
}

/**
 * The one method that is decorated for this part, if any is.
 * @throws Problem if several are.
 */
export function decoratedMethodName(bean: unknown, part: string, position?: Position): string | undefined {
  // A strategy is never taken for the only method.
  for (const each of ['correlation-strategy', 'release-strategy'].flatMap((name) => methodsFor(name, bean))) {
    reserveMethod(bean as object, each);
  }
  const decorated = methodsFor(part, bean);
  if (decorated.length <= 1) return decorated[0];
  const message = `several methods of ${(bean as object).constructor.name} have @${DECORATORS[part]}`;
  throw new Problem('SI3004', message, `Name the method: one of ${decorated.join(', ')}.`, position);
}

/** As `chooseMethod`, but the method that is decorated for this part comes before the others, and `args` are bound. */
export function methodFor(bean: unknown, wanted: Wanted, context: BuildContext): Method {
  const { part, position } = wanted;
  const name = wanted.name ?? decoratedMethodName(bean, part, position);
  const method = chooseMethod(bean, name, position, wanted.conventional);
  const bound = marksOf(bean).filter(({ options }) => options.args !== undefined);
  if (bound.length === 0) return method;
  const chosen = name ?? defaultMethodName(bean, position, wanted.conventional);
  const args = bound.findLast(({ member }) => member === chosen)?.options.args as readonly Argument[] | undefined;
  if (args === undefined) return method;
  const readers = args.map((each) => reader(each, position, context));
  return (_, message) =>
    after(
      mapInTurn(readers, (read) => read(message as Message)),
      (values) => method(...values),
    );
}

function reader(argument: Argument, position: Position, context: BuildContext): (message: Message) => unknown {
  if (argument === 'message') return (message) => message;
  if (typeof argument === 'string') return (message) => message[argument];
  if ('payload' in argument) {
    const evaluate = context.compile(parseExpression(context.placeholders.resolve(argument.payload)), position);
    return ({ payload }) => evaluate(payload);
  }
  const { header, required = true } = argument;
  return (message) => {
    const value = message.header(header) ?? undefined;
    if (value === undefined && required) throw new IllegalArgumentException(`the message has no header "${header}"`);
    return value;
  };
}
