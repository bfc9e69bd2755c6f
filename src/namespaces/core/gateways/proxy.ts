// The bean of a gateway: an object on which any method can be called, since the Java interface is seldom there to list them.
import { deriveGraph } from '../../../config/graph/derive.js';
import { type Reach, reaches } from '../../../config/graph/reach.js';
import type { BuildContext } from '../../../config/build-context.js';
import { Problem } from '../../../config/diagnostics.js';
import type { Position } from '../../../config/source.js';
import { ANY_METHOD, type Method } from '../../../container/build/methods.js';
import type { MessageChannel } from '../../../messaging/channel.js';
import type { Executor } from '../../../messaging/executor.js';
import { Message } from '../../../messaging/message.js';
import { after, attempt } from '../../../messaging/pending.js';
import { type CallValue, GatewayMethod } from './mapping.js';
import { gatewayMethod, type Invoke, type MethodSettings } from './method.js';
import { EXCHANGER, type MethodOverrides, readDecorator, type ServiceInterface } from './service-interface.js';

export interface ProxySettings {
  readonly service: ServiceInterface;
  readonly defaults: MethodOverrides;
  readonly methods?: ReadonlyMap<string, MethodOverrides>;
  readonly errorChannel: MessageChannel | undefined;
  readonly errorOnTimeout?: boolean;
  readonly mapper: CallValue | undefined;
  readonly executor: Executor | undefined;
}

/** Names that JavaScript and its libraries look for on any object. Above all, `then` would make it a promise. */
const PROBED = new Set(['then', 'toJSON', 'inspect', 'asymmetricMatch', 'prototype']);
const NOTHING: MethodOverrides = { headers: [], readsArguments: false };

export async function gatewayProxy(settings: ProxySettings, context: BuildContext): Promise<object> {
  const { service, executor } = settings;
  const decorators = new Map<string, MethodOverrides>();
  for (const [name, options] of service.methods) decorators.set(name, await readDecorator(name, options, context));
  const known = [...new Set([...decorators.keys(), ...(settings.methods?.keys() ?? [])])];
  const reachOf = context.service(channelReaches);
  const invokerOf = memoize((name: string): Invoke => {
    const invoke = gatewayMethod(combine(name, settings, decorators.get(name)), reachOf, context);
    return executor === undefined ? invoke : onExecutor(executor, invoke);
  });
  const methodOf = memoize(
    (name: string) =>
      async (...args: unknown[]) =>
        invokerOf(name)(args),
  );

  // An endpoint calls a bean with (payload, message); a gateway takes the one that its Java method would have.
  const asHandler = (given: string | undefined, position?: Position): Method => {
    if (given === undefined && known.length > 1) {
      const fix = `Add method="…" with one of: ${known.join(', ')}.`;
      throw new Problem('SI3004', `it is not clear which method of ${context.definition.label} to call`, fix, position);
    }
    const name = given ?? known[0] ?? 'handle';
    const invoke = invokerOf(name);
    const wantsMessage = decorators.get(name)?.returns === 'message';
    return (...args) => invoke(wantsMessage && args[1] instanceof Message ? [args[1]] : args.slice(0, 1));
  };

  const target = Object.create(new (class Gateway {})(), {
    [ANY_METHOD]: { value: asHandler },
    toString: { value: () => context.definition.label, configurable: true },
  }) as Record<string, unknown>;
  for (const name of known) {
    if (name !== 'then') Object.defineProperty(target, name, { value: methodOf(name), enumerable: true });
  }
  const isMethod = (name: string | symbol): name is string =>
    typeof name === 'string' && !(name in target) && !PROBED.has(name);
  return new Proxy(target, {
    get: (_, name) => (isMethod(name) ? methodOf(name) : Reflect.get(target, name)),
    has: (_, name) => isMethod(name) || name in target,
  });
}

/** A decorator wins over a `<method>`, and both over the gateway's defaults. */
function combine(name: string, settings: ProxySettings, decorator = NOTHING): MethodSettings {
  const { service, defaults, errorChannel, mapper, errorOnTimeout = false } = settings;
  const element = settings.methods?.get(name) ?? NOTHING;
  const replyChannel = decorator.replyChannel ?? element.replyChannel;
  const replyTimeout = decorator.replyTimeout ?? element.replyTimeout;
  const awaitsReply = replyChannel !== undefined || replyTimeout !== undefined;
  return {
    method: new GatewayMethod(name, { name: service.name, simpleName: service.name.replace(/.*[.$#]/, '') }),
    requestChannel: decorator.requestChannel ?? element.requestChannel ?? defaults.requestChannel,
    replyChannel: replyChannel ?? defaults.replyChannel,
    requestTimeout: decorator.requestTimeout ?? element.requestTimeout ?? defaults.requestTimeout,
    replyTimeout: replyTimeout ?? defaults.replyTimeout,
    // In Spring a default payload expression outranks an annotation's, though not a <method>'s.
    payload: element.payload ?? defaults.payload ?? decorator.payload,
    headers: [...element.headers, ...decorator.headers],
    defaultHeaders: defaults.headers,
    readsArguments: decorator.readsArguments || element.readsArguments || defaults.readsArguments,
    returns: decorator.returns ?? (awaitsReply ? 'payload' : undefined),
    throwsMessagingException: service.name === EXCHANGER,
    errorChannel,
    errorOnTimeout,
    mapper,
  };
}

function onExecutor(executor: Executor, invoke: Invoke): Invoke {
  return (args) =>
    new Promise((resolve, reject) => {
      void executor.execute(() => attempt(() => after(invoke(args), resolve), reject));
    });
}

function channelReaches(context: BuildContext): (channel: MessageChannel) => Reach {
  const graph = deriveGraph({ definitions: context.definitions, byName: { get: (name) => context.find(name) } });
  const reachOf = reaches(graph);
  return (channel) => reachOf(graph.find(channel.name));
}

function memoize<K, V>(compute: (key: K) => V): (key: K) => V {
  const values = new Map<K, V>();
  return (key) => values.get(key) ?? (values.set(key, compute(key)).get(key) as V);
}
