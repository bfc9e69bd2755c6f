// Declares inbound endpoints that a peer pushes messages to; `source.ts` has those that are polled.
import type { Attributes, Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import {
  type Built,
  element,
  type ElementDefinition,
  type ElementSpec,
  type NoSlots,
  type Slots,
} from '../../config/element.js';
import { outputChannel, timeout } from '../../config/kinds.js';
import { Managed } from '../../messaging/managed.js';
import type { MaybePromise } from '../../messaging/pending.js';
import { adapterChannel, lifecycle, nameAdapter, timing } from './endpoint.js';
import { gatewayAttributes } from './gateway.js';
import { Inlet, oneWay, type Route, twoWay } from './inlet.js';
import { type Listener, Listening } from './listening.js';

export interface PushSpec<A extends Attributes, C extends Slots> extends ElementSpec<A, C> {
  /** Common attributes that Spring's element does not have. */
  readonly without?: readonly string[];
  /** Runs while the context is built, so it does not connect. */
  listener(values: Values<A> & Built<C>, inlet: Inlet, context: BuildContext): MaybePromise<Listener>;
}

const adapterAttributes = {
  ...lifecycle,
  channel: outputChannel('Where its messages go; by default, a channel named by its id.'),
  'error-channel': outputChannel('Receives failures; a message whose failure its flow handles is done with.'),
  'send-timeout': timeout('How long to wait for room in a full queue; by default, until there is room.', -1),
};

/** Declares a message-driven inbound adapter. The spec says only what is its own. */
export function pushSource<A extends Attributes, C extends Slots = NoSlots>(
  name: string,
  spec: PushSpec<A, C>,
): ElementDefinition {
  return element(name, {
    ...spec,
    flow: { pattern: 'inbound adapter', ...spec.flow },
    attributes: attributesOf(adapterAttributes, spec),
    children: spec.children as NoSlots,
    check(definition, diagnostics) {
      diagnostics.guard(definition.position, () => nameAdapter(definition, 'output'));
      spec.check?.(definition, diagnostics);
    },
    async build(values, context): Promise<unknown> {
      const channel = await adapterChannel(values, context);
      const route = oneWay(context, channel, values['error-channel'], values['send-timeout'] ?? -1);
      return listen(spec, values, route, context);
    },
  });
}

/** Declares a message-driven inbound gateway: the outcome of each delivery has the reply, if one came in time. */
export function pushGateway<A extends Attributes, C extends Slots = NoSlots>(
  name: string,
  spec: PushSpec<A, C>,
): ElementDefinition {
  return element(name, {
    ...spec,
    flow: { pattern: 'inbound gateway', ...spec.flow },
    attributes: attributesOf({ ...lifecycle, ...gatewayAttributes }, spec),
    children: spec.children as NoSlots,
    check(definition, diagnostics) {
      definition.kind = 'endpoint';
      spec.check?.(definition, diagnostics);
    },
    build(values, context): Promise<unknown> {
      const route = twoWay(context, {
        requestChannel: values['request-channel'],
        replyChannel: values['reply-channel'],
        errorChannel: values['error-channel'],
        requestTimeout: values['request-timeout'],
        replyTimeout: values['reply-timeout'],
      });
      return listen(spec, values, route, context);
    },
  });
}

function attributesOf<T extends Attributes>(
  common: T,
  spec: { attributes: Attributes; without?: readonly string[] },
): T {
  const kept = Object.entries(common).filter(([name]) => !spec.without?.includes(name));
  return { ...Object.fromEntries(kept), ...spec.attributes } as T;
}

async function listen<A extends Attributes, C extends Slots>(
  spec: PushSpec<A, C>,
  values: Values<typeof lifecycle>,
  route: Route,
  context: BuildContext,
): Promise<Managed> {
  const inlet = new Inlet(context, route);
  return manageListener(await spec.listener(values as never, inlet, context), inlet, values, context);
}

/** For what listens without being declared here, such as a channel that a broker backs. */
export function manageListener(
  listener: Listener,
  inlet: Inlet,
  values: Values<typeof lifecycle>,
  context: BuildContext,
): Managed {
  const when = timing(listener.drains ? 'service' : 'source', values);
  return context.manage(new Managed(context.definition.label, when, new Listening(context, inlet, listener)));
}
