// Puts the channels and endpoints of the context in the registry, under the names that Spring gives them.
import { noEffect, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { element } from '../../config/element.js';
import { beanOf, list, text } from '../../config/kinds.js';
import { parseName, server } from '../../container/build/mbeans/kinds.js';
import { markedMBean } from '../../container/build/mbeans/mbean.js';
import { ObjectName } from '../../container/build/mbeans/object-name.js';
import { MBeanServer } from '../../container/build/mbeans/server.js';
import { beanWith, type Method } from '../../container/build/methods.js';
import { isMap, toText } from '../../expression/index.js';
import { MessageChannel } from '../../messaging/channel.js';
import { sleep } from '../../messaging/clock.js';
import { Managed } from '../../messaging/managed.js';
import { exposeOperations } from '../../messaging/operations.js';
import { matchesPatterns } from '../../messaging/patterns.js';
import { inTurn, type Pending } from '../../messaging/pending.js';
import { QueueChannel } from '../../messaging/queue-channel.js';

export interface ComponentSettings {
  readonly domain: string;
  readonly patterns: readonly string[];
  readonly staticProperties: object | undefined;
  readonly naming: Record<'getObjectName', Method> | undefined;
}

interface Component {
  readonly type: 'MessageChannel' | 'MessageHandler' | 'MessageSource' | 'ManagedEndpoint';
  readonly name: string;
  /** Whether the name is its own, its channel's or its chain's. */
  readonly origin?: 'endpoint' | 'anonymous' | 'handler';
  readonly bean: object;
}

export const exporterAttributes = {
  domain: withDefault('org.springframework.integration', text('The domain of their names.')),
  patterns: withDefault('*', list('Patterns for the names of those to register; the first that matches decides.')),
  naming: beanWith('getObjectName', 'Has getObjectName(bean, name), which gives another name for each.'),
};

export const mbeanExport = element('mbean-export', {
  summary: 'Puts each channel and endpoint in the registry of managed beans.',
  attributes: {
    id: text('Its name.'),
    server,
    'default-domain': exporterAttributes.domain,
    'managed-components': exporterAttributes.patterns,
    'object-naming-strategy': exporterAttributes.naming,
    'object-name-static-properties': beanOf('a map or properties', isMap, 'More keys and values for every name.'),
    'shutdown-executor': noEffect('Stopping needs no thread of its own.'),
  },
  build: (values, context) =>
    exportComponents(
      {
        domain: values['default-domain'],
        patterns: values['managed-components'],
        staticProperties: values['object-name-static-properties'],
        naming: values['object-naming-strategy'],
      },
      context,
    ),
});

const quoted = (name: string): string =>
  /^[\p{L}_$][\p{L}\d_$]*(\.[\p{L}_$][\p{L}\d_$]*)*$/u.test(name) ? name : ObjectName.quote(name);

export function exportComponents(settings: ComponentSettings, context: BuildContext): object {
  const { domain, patterns, staticProperties = {}, naming } = settings;
  const entries = staticProperties instanceof Map ? [...staticProperties] : Object.entries(staticProperties);
  const statics = entries.map(([key, value]) => `,${toText(key)}=${toText(value)}`).join('');
  const components: Component[] = [];
  context.wire(async () => {
    components.push(...componentsOf(context));
    for (const { type, name, origin, bean } of components.filter((each) => matchesPatterns(patterns, each.name))) {
      const key = `${domain}:type=${type},name=${quoted(name)}${origin ? `,bean=${origin}` : ''}${statics}`;
      const fields = ['queueSize', 'remainingCapacity', 'subscriberCount'].filter(
        (field) => type === 'MessageChannel' && field in bean,
      );
      const objectName = parseName((await naming?.getObjectName(bean, key)) ?? key);
      MBeanServer.of(context.runtime).register(objectName, markedMBean(bean, type, context, fields));
    }
  });
  return exporterBean(components, context);
}

function* componentsOf(context: BuildContext): Generator<Component> {
  const counts = new Map<string, number>();
  const afterChannel = (type: string, definition: Definition): string => {
    const channel = ['input-channel', 'request-channel', 'channel'].map((each) => definition.text(each)).find(Boolean);
    const count = (counts.get(`${type} ${channel}`) ?? 0) + 1;
    counts.set(`${type} ${channel}`, count);
    return count > 1 ? `${channel}#${count}` : String(channel);
  };
  const built = [...context.beans()];
  const place = ([definition]: (typeof built)[number]): number => context.definitions.indexOf(definition);
  for (const [definition, found] of built.sort((a, b) => place(a) - place(b))) {
    const [id] = definition.names;
    const bean = found as object;
    if (bean instanceof MessageChannel) {
      if (definition.kind !== 'alias') yield { type: 'MessageChannel', name: id ?? bean.name, bean };
    } else if (definition.parent !== undefined && id?.endsWith('.handler')) {
      yield { type: 'MessageHandler', name: id.slice(0, -'.handler'.length), origin: 'handler', bean };
    } else if (bean instanceof Managed && definition.kind === 'endpoint') {
      const isInbound = definition.flow.pattern?.startsWith('inbound');
      const isPolled = 'poller' in definition.element.children;
      const type = !isInbound ? 'MessageHandler' : isPolled ? 'MessageSource' : 'ManagedEndpoint';
      const name = id ?? afterChannel(type, definition);
      const origin = id === undefined ? 'anonymous' : 'endpoint';
      yield { type, name, origin, bean };
      if (type === 'MessageSource') yield { type: 'ManagedEndpoint', name: `${name}.adapter`, origin, bean };
    }
  }
}

function exporterBean(components: readonly Component[], { runtime }: BuildContext): object {
  const of = (type: Component['type']): Component[] => components.filter((each) => each.type === type);
  const names = (type: Component['type']): string[] => of(type).map(({ name }) => name);
  const stop = (some: Component[]): Pending => inTurn(some, ({ bean }) => (bean as Managed).stop());
  const isPushed = ({ bean }: Component): boolean => !of('MessageSource').some((each) => each.bean === bean);
  const operations = {
    getChannelCount: () => of('MessageChannel').length,
    getHandlerCount: () => of('MessageHandler').length,
    getSourceCount: () => of('MessageSource').length,
    getChannelNames: () => names('MessageChannel'),
    getHandlerNames: () => names('MessageHandler'),
    getSourceNames: () => names('MessageSource'),
    getQueuedMessageCount: () =>
      of('MessageChannel').reduce((sum, { bean }) => sum + (bean instanceof QueueChannel ? bean.queueSize : 0), 0),
    stopMessageSources: () => stop(of('MessageSource')),
    stopInboundMessageProducers: () => stop(of('ManagedEndpoint').filter(isPushed)),
    async stopActiveComponents(howLong: unknown) {
      await stop(of('ManagedEndpoint'));
      await sleep(runtime.clock, Number(howLong) || 0);
    },
  };
  return exposeOperations(operations, Object.keys(operations));
}
