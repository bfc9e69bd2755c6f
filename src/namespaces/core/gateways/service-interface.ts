// What is known of a gateway's `service-interface`: a Java interface, which may or may not have a class here.
import { type Attribute, attribute } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { GATEWAY_OPTIONS, RETURNS } from '../../../config/decorators/gateways.js';
import { Problem } from '../../../config/diagnostics.js';
import { isClass } from '../../../config/implied.js';
import { asChannel } from '../../../config/kinds.js';
import { suggest } from '../../../config/suggest.js';
import { type GatewayOptions, gatewayOptions } from '../../../container/build/gateway-decorator.js';
import { methodsOf } from '../../../container/build/methods.js';
import { parseExpression } from '../../../expression/index.js';
import type { MessageChannel } from '../../../messaging/channel.js';
import { type CallValue, type Header, onCall } from './mapping.js';
import type { Timeout } from './method.js';

export const EXCHANGER = 'org.springframework.integration.gateway.RequestReplyExchanger';

export interface ServiceInterface {
  readonly name: string;
  /** The methods that it is known to have. It may have others. */
  readonly methods: ReadonlyMap<string, GatewayOptions>;
}

/** What a `<method>` or a `@Gateway` says. */
export interface MethodOverrides {
  readonly requestChannel?: MessageChannel | undefined;
  readonly replyChannel?: MessageChannel | undefined;
  readonly requestTimeout?: Timeout | undefined;
  readonly replyTimeout?: Timeout | undefined;
  readonly payload?: CallValue | undefined;
  readonly headers: readonly Header[];
  readonly readsArguments: boolean;
  readonly returns?: GatewayOptions['returns'];
}

const STANDARD = new Map<string, [string, GatewayOptions]>([
  [EXCHANGER, ['exchange', { returns: 'message' }]],
  ['java.util.function.Function', ['apply', { returns: 'payload' }]],
  ['java.util.function.Supplier', ['get', { returns: 'payload' }]],
  ['java.util.function.Consumer', ['accept', { returns: 'void' }]],
  ['java.util.concurrent.Callable', ['call', { returns: 'payload' }]],
  ['java.lang.Runnable', ['run', { returns: 'void' }]],
]);

export function serviceInterface(summary: string): Attribute<ServiceInterface | undefined> {
  return attribute('type', summary, {
    parse(name, needs) {
      if (!STANDARD.has(name)) needs({ kind: 'type', name, optional: true });
      return name;
    },
    resolve(name, context): ServiceInterface {
      const standard = STANDARD.get(name);
      if (standard !== undefined) return { name, methods: new Map([standard]) };
      const prototype = (classOf(name, context)?.prototype ?? {}) as Record<string, unknown>;
      return {
        name,
        methods: new Map(methodsOf(prototype).map((each) => [each, gatewayOptions(prototype[each]) ?? {}])),
      };
    },
  });
}

/** There may be no module, or one with only a TypeScript interface, which leaves no export behind. */
function classOf(name: string, context: BuildContext): { readonly prototype: unknown } | undefined {
  try {
    const { exported } = context.type(name);
    return isClass(exported) ? exported : undefined;
  } catch (error) {
    if (error instanceof Problem) return undefined;
    throw error;
  }
}

export function checkHeaderName(name: string | undefined): void {
  if (name !== 'id' && name !== 'timestamp') return;
  throw new Problem('SI2003', `the header "${name}" cannot be set`, 'Each message makes its own; use another name.');
}

export const mentionsArguments = (text: string | undefined): boolean => /\bargs\b/.test(text ?? '');

/** Its mistakes have been reported at their own lines, unless the class is in a package or made by a function. */
export async function readDecorator(
  name: string,
  options: GatewayOptions,
  context: BuildContext,
): Promise<MethodOverrides> {
  const { position } = context.definition;
  const where = `@Gateway on "${name}"`;
  const unknown = Object.keys(options).find((option) => !GATEWAY_OPTIONS.includes(option));
  if (unknown !== undefined)
    throw new Problem('SI2002', `${where} has no option "${unknown}"`, suggest(unknown, GATEWAY_OPTIONS));
  if (options.returns !== undefined && !RETURNS.includes(options.returns)) {
    throw new Problem('SI2003', `${where} cannot return "${options.returns}"`, `Use one of ${RETURNS.join(', ')}.`);
  }
  const channel = async (written: string | undefined): Promise<MessageChannel | undefined> => {
    if (written === undefined) return undefined;
    const wanted = context.placeholders.resolve(written);
    if (context.find(wanted) !== undefined) return asChannel(await context.bean(wanted), `"${wanted}"`);
    const fix = suggest(wanted, context.runtime.channels.keys(), `Declare it with <int:channel id="${wanted}"/>.`);
    throw new Problem('SI2004', `no channel named "${wanted}", which ${where} names`, fix);
  };
  let readsArguments = false;
  const compile = (text: string): CallValue => {
    readsArguments ||= mentionsArguments(text);
    try {
      return onCall(context.compile(parseExpression(context.placeholders.resolve(text)), position));
    } catch (error) {
      throw new Problem('SI2008', `bad expression in ${where}: ${(error as Error).message}`, `Correct "${text}".`);
    }
  };
  // Text has placeholders, and reaches the gateway as a <method>'s would.
  const fixed = (timeout: unknown): number | undefined => (typeof timeout === 'number' ? timeout : undefined);
  const optional = (text: string | undefined): CallValue | undefined => (text === undefined ? text : compile(text));
  return {
    requestChannel: await channel(options.requestChannel),
    replyChannel: await channel(options.replyChannel),
    requestTimeout: optional(options.requestTimeoutExpression) ?? fixed(options.requestTimeout),
    replyTimeout: optional(options.replyTimeoutExpression) ?? fixed(options.replyTimeout),
    payload: optional(options.payloadExpression),
    headers: (options.headers ?? []).map((header) => {
      checkHeaderName(header.name);
      return [header.name, 'expression' in header ? compile(header.expression) : () => header.value];
    }),
    readsArguments,
    returns: options.returns,
  };
}
