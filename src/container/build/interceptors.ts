import { type Attribute, attribute, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { BEAN, type Built, element, later, many, optional, VALUE } from '../../config/element.js';
import { bean, integer, list, text } from '../../config/kinds.js';
import type { Position } from '../../config/source.js';
import { beanReference } from './advice.js';
import { hasMethod, namedMethod } from './methods.js';
import { INTEGRATION } from '../../config/xml.js';
import { describe } from '../../expression/index.js';
import { type ChannelInterceptor, MessageChannel, NullChannel } from '../../messaging/channel.js';
import { FixedSubscriberChannel } from '../../messaging/direct-channel.js';
import { matchesPatterns } from '../../messaging/patterns.js';
import { after, attempt } from '../../messaging/pending.js';
import { buildWireTap, innerWireTap, WireTap, wireTapAttributes } from './wire-tap.js';

const COMPLETIONS = ['afterSendCompletion', 'afterReceiveCompletion'];
const HOOKS = ['preSend', 'postSend', 'preReceive', 'postReceive', ...COMPLETIONS];

/** Spring's `Ordered`, as a method or a field. */
function orderOf(given: unknown): number | undefined {
  const order = hasMethod(given, 'getOrder') ? given.getOrder() : (given as { order?: unknown } | undefined)?.order;
  return order === undefined ? undefined : Number(order);
}

function asInterceptor(given: unknown, { runtime }: BuildContext, position: Position): ChannelInterceptor {
  if (given instanceof WireTap) return given;
  const hooks = HOOKS.filter((name) => hasMethod(given, name));
  if (hooks.length === 0) {
    const fix = `Give it one of the methods ${HOOKS.join(', ')}.`;
    throw new Problem('SI2012', `this is ${describe(given)}, not an interceptor`, fix, position);
  }
  const hook = (name: string): ((...args: unknown[]) => unknown) => {
    const method = namedMethod(given, name);
    if (!COMPLETIONS.includes(name)) return method;
    // The outcome is settled by now, and the other interceptors must still hear of it.
    return (...args) =>
      attempt(
        () => method(...args),
        (error) => runtime.logError(error, `The ${name} of an interceptor failed`),
      );
  };
  return Object.fromEntries(hooks.map((name) => [name, hook(name)]));
}

/** The name of a bean that is an interceptor. */
export function interceptorBean(summary: string): Attribute<ChannelInterceptor | undefined> {
  return attribute('bean', summary, {
    parse: (name, needs) => (needs({ kind: 'bean', name }), name),
    resolve: (name, context, position) => after(context.bean(name), (found) => asInterceptor(found, context, position)),
    accept: asInterceptor,
  });
}

// A broker's channel has <interceptors> under its own prefix, but what is inside is the core's.
const OF_THE_CORE = [beanReference, innerWireTap].map((each) => ({ ...each, namespace: INTEGRATION }));

export const interceptors = element('interceptors', {
  summary: 'What sees each message of this channel, in turn.',
  attributes: {},
  children: { all: many(beanReference, innerWireTap, ...OF_THE_CORE, BEAN, VALUE) },
  build: ({ all }, context) =>
    all
      .map((each, index) => ({
        order: orderOf(each) ?? Number.MAX_VALUE,
        interceptor: asInterceptor(
          each,
          context,
          (context.definition.children('all')[index] ?? context.definition).position,
        ),
      }))
      .sort((a, b) => a.order - b.order)
      .map(({ interceptor }) => interceptor),
});

/** The children of a channel of any kind. An interceptor may send to this very channel, or to one whose own do. */
export const channelChildren = { interceptors: later(optional(interceptors)) };

export function addInterceptors<T extends MessageChannel>(
  channel: T,
  values: Built<typeof channelChildren>,
  context: BuildContext,
): T {
  context.wire(async () => {
    for (const each of (await values.interceptors()) ?? []) channel.intercept(each);
  });
  return channel;
}

const globally = {
  pattern: withDefault(
    '*',
    list('Patterns for the names of the channels. The first that matches decides; ! excludes.'),
  ),
  order: integer('Lower comes first. A negative one comes before the channel’s own interceptors; by default it is 0.'),
};

function notePatterns(definition: Definition): void {
  definition.flow.intercepts = (definition.parsed('pattern') as string[] | undefined) ?? ['*'];
}

function interceptAll(interceptor: ChannelInterceptor, patterns: string[], order: number, context: BuildContext): void {
  context.wire(() => {
    const channels = new Set(Array.from(context.beans(), ([, each]) => each));
    for (const each of channels) {
      if (!(each instanceof MessageChannel) || each instanceof NullChannel) continue;
      if (each instanceof FixedSubscriberChannel) continue;
      if (matchesPatterns(patterns, each.name)) each.intercept(interceptor, order);
    }
  });
}

export const channelInterceptor = element('channel-interceptor', {
  summary: 'Puts an interceptor on every channel whose name matches.',
  attributes: { id: text('Its name.'), ref: bean('The interceptor.'), ...globally },
  children: { inner: optional(beanReference, innerWireTap, BEAN, VALUE) },
  oneOf: [['ref', 'inner']],
  check: notePatterns,
  build(values, context) {
    const given = values.ref ?? values.inner;
    const interceptor = asInterceptor(given, context, context.definition.at(values.ref ? 'ref' : 'inner'));
    interceptAll(interceptor, values.pattern, values.order ?? orderOf(given) ?? 0, context);
    return given;
  },
});

export const globalWireTap = element('wire-tap', {
  summary: 'Copies the messages of every channel whose name matches to another channel.',
  attributes: { ...wireTapAttributes, ...globally },
  flow: { pattern: 'wire tap' },
  check: notePatterns,
  build(values, context) {
    const tap = buildWireTap(values, context);
    interceptAll(tap, values.pattern, values.order ?? 0, context);
    return tap;
  },
});
